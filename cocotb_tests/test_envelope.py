from functools import partial

import cocotb
import numpy as np

from dopplerfx import Flag
from dopplerfx.methods.envelope.rules import FIRST_CREDIT, MOST_CREDIT, NO_ROW, PENALTY

from .harness import CONFIG, RNG, against_model, golden, modelled, reset_in_mid_symbol, some_flags

__all__ = ["golden", "reset_in_mid_symbol"]

H, PILOTS = CONFIG.formats.h, CONFIG.pilots
LOUDEST = min(H.max, int(np.sqrt(H.max << H.frac)))  # of one part, if the power is not to saturate
# Coarser words cannot be put on every threshold. They are still compared, wherever they fall.
HAS_FINE_STEPS = (LOUDEST // 4) ** 2 >> H.frac >= 64
SQUELCHED = Flag.HELD | Flag.NO_SIGNAL
DRAINING = FIRST_CREDIT // PENALTY + 1  # rows that use up the first credit, if no two are alike


def wires(words, flags=0):
    """`words` is [re/im, symbol, pilot]. As from LS, a symbol of zeros is flagged as silent."""
    words = np.clip(np.rint(words), H.min, H.max).astype(int)
    flags = flags | np.where(words.any(axis=(0, 2)), 0, int(Flag.SILENCE))
    return {"ls": {"h_re": words[0], "h_im": words[1], "flags": flags}}


def real(rows):
    return wires(np.array([rows, np.zeros_like(rows)]))


def flags_of(run):
    return modelled(run)["envelope"]["flags"].tolist()


def steady(symbols):
    return np.full((symbols, PILOTS), LOUDEST // 2)


def flickering(symbols):
    """Half of the pilots at a time, so that no row is like the one before."""
    return steady(symbols) * ((np.arange(symbols)[:, None] + np.arange(PILOTS)) % 2)


def either_side(make, low, high):
    """The two runs, 1 apart in x, at which the flags stop being those of `low`."""
    at_low = flags_of(make(low))
    assert flags_of(make(high)) != at_low or not HAS_FINE_STEPS
    while high - low > 1:
        x = (low + high) // 2
        low, high = (x, high) if flags_of(make(x)) == at_low else (low, x)
    return make(low), make(high)


def spread(lsbs):
    """Over the pilots, as evenly as they go."""
    return (lsbs + np.arange(PILOTS)) // PILOTS


@cocotb.test
async def any_words(dut):
    """Of every size, with gaps of every length, and with symbols that LS has flagged."""
    sizes = H.min * 2 ** -RNG.uniform(0, RNG.choice([1, H.frac]), (150, 1))
    words = sizes * RNG.uniform(-1, 1, (2, 150, PILOTS)) * (RNG.random((150, 1)) < 0.6)
    words[:, :4] = np.array([[H.min, H.max, LOUDEST, LOUDEST + 1], [H.min, H.max, 0, 0]])[..., None]
    await against_model(dut, wires(words, some_flags(150, "FRAMING", "SATURATED")))


@cocotb.test
async def ties_and_single_saturations(dut):
    """Coarse words put their powers on ties. Then one power at a time is too large."""
    step = 1 << ((H.frac - 1) // 2)
    coarse = step * RNG.integers(-7, 8, (2, 24, PILOTS))
    coarse[:, [18, 20, 22], [0, PILOTS // 2, -1]] = H.min
    await against_model(dut, wires(coarse))


@cocotb.test
async def the_credit_runs_out_and_comes_back(dut):
    """From its first value and from its cap, and with an odd and an even credit."""
    unlike = MOST_CREDIT // PENALTY + 2
    parts = [flickering(DRAINING + 1), steady(MOST_CREDIT + 4), flickering(unlike + 1)]
    rows = np.concatenate([*parts, steady(4), flickering(4), steady(5), flickering(5)])
    if HAS_FINE_STEPS:
        assert flags_of(real(rows))[DRAINING - 2 : DRAINING] == [0, SQUELCHED]
    await against_model(dut, real(rows), idle=0, stall=0)


@cocotb.test
async def rows_on_the_thresholds_of_the_squelch(dut):
    """Half of the pilots at a time are dimmed ever more, or all of them are."""
    even = steady(DRAINING)

    def dimmed(lsbs):
        return real(even - spread(lsbs) * (flickering(DRAINING) > 0))

    def faint(lsbs):
        return real(0 * even + 1 + spread(lsbs))

    runs = [*either_side(dimmed, 0, even[0].sum()), *either_side(faint, 0, 2 * even[0].sum())]
    await against_model(dut, *runs)


def dropping(before, gap, lsbs):
    return real(np.vstack([before, 0 * steady(gap), before[-1] - spread(lsbs)]))


@cocotb.test
async def steps_on_the_threshold(dut):
    """After each length of gap, down and up, and with rows that moved slowly or fast before."""
    runs = []
    for gap in (*range(NO_ROW), *range(NO_ROW)):
        symbols, scatter = RNG.integers(3, 80), RNG.choice([0, 0.03, 0.06]) / (1 + gap)
        before = 2 * steady(symbols) * (1 - 2 * scatter * RNG.random((symbols, 1)))
        before[: symbols // 3] *= RNG.choice([0.6, 1]) if symbols > 40 else 1
        runs += either_side(partial(dropping, before, gap), 0, 3 * LOUDEST * PILOTS // 4)
    rise = np.concatenate([steady(8) // 2, 0 * steady(NO_ROW), steady(1), 2 * steady(1)])
    if HAS_FINE_STEPS:
        assert flags_of(real(rise))[-2:] == [0, Flag.HELD]
    await against_model(dut, *runs, real(rise), idle=0, stall=0)
