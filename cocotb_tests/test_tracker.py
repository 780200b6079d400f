import math

import cocotb
import numpy as np

from dopplerfx import Flag
from dopplerfx.config.timed import FAR, TIME_BITS
from dopplerfx.vectors.suite import usual_times

from .harness import CONFIG, FACTS, RNG, STREAMS, against_model, golden, reset_in_mid_symbol

__all__ = ["golden", "reset_in_mid_symbol"]

TAKEN = STREAMS[FACTS.block("tracker").inputs["s_axis"]]  # from the block before


def wires(words, time=None):
    flags = np.zeros(words.shape[1], int)
    flags[-1] = Flag.SATURATED
    time = usual_times(CONFIG, len(flags)) if time is None else time
    re, im = (field.name for field in TAKEN.fields[:2])
    return {TAKEN.name: {re: words[0], im: words[1], "flags": flags, "time": time}}


@cocotb.test
async def extreme_estimates(dut):
    """Words that LS never gives in a row: both extremes, then one LSB, then the extremes again."""
    h, symbols = CONFIG.formats.h, CONFIG.longest_lag + 4
    words = RNG.choice([h.min, h.max], (2, symbols, CONFIG.pilots))
    words[:, -4], words[:, -3], words[:, -2] = h.min, h.max, RNG.integers(-1, 2, CONFIG.pilots)
    await against_model(dut, wires(words))


@cocotb.test
async def faint_then_loud(dut):
    """The new symbol outweighs the old columns by more than the longest shift."""
    h, symbols = CONFIG.formats.h, CONFIG.longest_lag + 3
    words = RNG.choice([h.min, h.max], (2, symbols, CONFIG.pilots))
    words[:, 0] = np.arange(CONFIG.pilots) == 0
    await against_model(dut, wires(words))


@cocotb.test
async def a_weight_that_rounds_up_to_one(dut):
    """The first symbol lies outside Q, so its energy, just under a power of two, weighs most."""
    h, group = CONFIG.formats.h, FACTS.group
    words = RNG.integers(h.min // 4, h.max // 4, (2, CONFIG.longest_lag + 3 * group, CONFIG.pilots))
    words[:, :group] = 0
    words[0, :group, -1] = h.max
    words[1, :group, -1] = math.isqrt(h.min**2 - 1 - h.max**2)
    await against_model(dut, wires(words))


@cocotb.test
@cocotb.parametrize(stream=["diag", "modes"])
async def one_output_blocked(dut, stream):
    """The other output has room, and still no symbol may start on top of the last one's words."""
    h = CONFIG.formats.h
    words = RNG.integers(h.min // 4, h.max // 4, (2, 5, CONFIG.pilots))
    await against_model(dut, wires(words), idle=0, stall=0, blocked=stream)


if "decimation" not in CONFIG.foreign_settings:

    @cocotb.test
    async def unusable_symbols_in_a_group_and_in_a_round(dut):
        """Each starts both again. The first comes after a whole round."""
        h, group = CONFIG.formats.h, CONFIG.decimation
        first = group * (CONFIG.max_rank + 1) + group // 2
        run = wires(RNG.integers(h.min, h.max, (2, first + 3 * group + 3, CONFIG.pilots)))
        run[TAKEN.name]["flags"][[first, first + group + 1]] = Flag.SILENCE, Flag.FRAMING
        await against_model(dut, run)


if CONFIG.lags:

    @cocotb.test
    async def any_steps_in_time(dut):
        """Steps of a lag, of nothing and of a lag too far to count, and unusable symbols."""
        h, count, lags = CONFIG.formats.h, CONFIG.longest_lag + 32, np.array(CONFIG.lags)
        steps = RNG.choice([*lags, *np.diff(lags), 1], count)
        far = lags[0] + np.array([FAR + 1, 2 * (FAR + 1), 2 ** (TIME_BITS - 1)])
        steps[-16::2] = [0, *far, FAR - lags[0], FAR, 0, -1]
        steps[0], steps[5] = 0, 0  # the first of these follows no symbol, so it repeats none
        words = RNG.integers(h.min // 4, h.max // 4, (2, count, CONFIG.pilots))
        run = wires(words, np.cumsum(steps) % 2**TIME_BITS)
        run[TAKEN.name]["flags"][[3, -20, -18, -4]] = [Flag.SILENCE, Flag.FRAMING] * 2
        await against_model(dut, run)
