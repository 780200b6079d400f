import cocotb
import numpy as np

from dopplerfx import Flag
from dopplerfx.methods.spectral.guard.rules import LONGEST_GAP, SETTLED, SPANS
from dopplerfx.methods.spectral.notes import HELD_BACK

from .harness import (
    CONFIG,
    FACTS,
    RNG,
    STREAMS,
    against_model,
    golden,
    modelled,
    reset_in_mid_symbol,
)

__all__ = ["golden", "reset_in_mid_symbol"]

H, PILOTS = CONFIG.formats.h, CONFIG.pilots
TAKEN = STREAMS[FACTS.block("guard").inputs["s_axis"]]
LEARNING = LONGEST_GAP + 4 * SPANS[-1] + SETTLED  # symbols, after which every span can find a jump
NOTICING = LONGEST_GAP + 2 * SPANS[-1] + 1  # symbols from a jump to the last chance to notice it


def wires(words, flags=0):
    """`words` is [re/im, symbol, pilot]. As from LS, a symbol of zeros is flagged as silent."""
    words = np.clip(np.rint(words), H.min, H.max).astype(int)
    flags = flags | np.where(words.any(axis=(0, 2)), 0, int(Flag.SILENCE))
    re, im = (field.name for field in TAKEN.fields[:2])
    return {TAKEN.name: {re: words[0], im: words[1], "flags": flags}}


def any_words(symbols):
    return RNG.integers(H.min, H.max + 1, (2, symbols, PILOTS))


def jumps_in(words):
    return np.flatnonzero(modelled(wires(words))["guard"]["flags"] == HELD_BACK).tolist()


@cocotb.test
async def gaps_and_restarts(dut):
    """Each length of gap between the extremes, and then gaps and spoilt symbols at random."""
    extremes = RNG.choice([H.min, H.max], (2, 16, PILOTS))
    extremes[:, [0, 2, 4, 5, 7, 8, 9, 11, 12, 13, 14]] = 0
    words = any_words(150) * (RNG.random((150, 1)) < 0.6)
    spoilt = [Flag.FRAMING, Flag.SATURATED, Flag.HELD, Flag.HELD | Flag.NO_SIGNAL]
    flags = RNG.choice(spoilt, 150) * (RNG.random(150) < 0.12)
    await against_model(dut, wires(extremes), wires(words, flags))


@cocotb.test
async def a_gap_leaves_the_window(dut):
    words = any_words(CONFIG.window * CONFIG.decimation + 20)
    words[:, [1, 2, 3, 5, 6, 9]] = 0
    await against_model(dut, wires(words), idle=0, stall=0)


@cocotb.test
async def the_largest_change(dut):
    """From one corner to the other, in every pilot, after rows that are all alike."""
    words = np.full((2, LEARNING + 2 * NOTICING, PILOTS), H.min)
    words[:, LEARNING : LEARNING + NOTICING] = H.max
    assert len(jumps_in(words)) == 2
    await against_model(dut, wires(words))


def either_side(words, step):
    """With the most of `step` that is no jump at the end of the words, and with one LSB more."""
    lsbs = RNG.permutation(np.repeat(np.arange(2 * PILOTS), step))
    steps = np.arange(words.shape[1]) >= words.shape[1] - NOTICING

    def with_step(count):
        added = np.bincount(lsbs[:count], minlength=2 * PILOTS).reshape(2, 1, PILOTS)
        return words + added * steps[:, None]

    low, high, without = 0, len(lsbs), jumps_in(words)
    if jumps_in(with_step(high)) == without:
        return []
    while high - low > 1:
        count = (low + high) // 2
        low, high = (count, high) if jumps_in(with_step(count)) == without else (low, count)
    return [wires(with_step(low)), wires(with_step(high))]


@cocotb.test
async def jumps_on_the_threshold(dut):
    """Noise favours the longest span, and a turn the shortest. Some have had a jump before."""
    runs, size = [], min(H.max // 4, 100)
    for turn in (0, 0, 0, 0.1, 0.2, 0.4, 0.8, 1.6):
        symbols = LEARNING + NOTICING + RNG.integers(-12, 30)
        angles = turn * np.arange(symbols)[:, None] + RNG.uniform(0, 7, PILOTS)
        words = size * np.array([np.cos(angles), np.sin(angles)]) / 2
        words += RNG.choice([0, size / 8]) * RNG.normal(size=words.shape)
        words[:, : symbols - 2 * NOTICING - 6] *= RNG.choice([-1, 1])
        words[:, symbols - NOTICING - RNG.integers(-3, 9)] *= RNG.choice([0, 1, 1])
        runs += either_side(words, 2 * size)
    assert len(runs) >= 4
    await against_model(dut, *runs, idle=0, stall=0)


if FACTS.of_powers:  # among which it seeks no jumps
    the_largest_change = jumps_on_the_threshold = None
