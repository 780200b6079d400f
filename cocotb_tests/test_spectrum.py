import cocotb
import numpy as np

from .harness import CONFIG, RNG, against_model, golden, reset_in_mid_symbol

__all__ = ["golden", "reset_in_mid_symbol"]

Z, WINDOW = CONFIG.formats.z, CONFIG.window


def wires(words, lengths):
    """`words` is [symbol, re/im, lag]. The tracker leaves zeros past a mode's length."""
    lengths = np.asarray(lengths)
    words = np.asarray(words) * (np.arange(WINDOW) < lengths[:, None, None])
    column = RNG.integers(0, CONFIG.max_rank, len(lengths)) * (lengths != 0)
    modes = {"mode_re": words[:, 0], "mode_im": words[:, 1], "length": lengths, "column": column}
    return {"modes": modes}


@cocotb.test
async def extreme_modes(dut):
    """The corners of the square add up in one point, where the transform comes nearest overflow."""
    turn = 2 * np.pi * (np.arange(WINDOW) + 0.5) / 8
    corners = np.where([np.cos(turn) > 0, np.sin(turn) > 0], Z.max, Z.min)
    steady = [np.full((2, WINDOW), word) for word in (Z.min, Z.max, -1, 0, 1)]
    await against_model(dut, wires([corners, *steady], [WINDOW] * 6))


@cocotb.test
async def every_scale_and_odd_lengths(dut):
    """Each size of mode has its own shifts, and each length its own step along the taper."""
    sizes = np.arange(Z.word)[:: 1 if WINDOW == 64 else 5]
    words = [RNG.integers(-(1 << size), 1 << size, (2, WINDOW)) for size in sizes]
    lengths = RNG.integers(3, WINDOW + 1, len(sizes))
    lengths[:4] = [WINDOW - 1, 0, 1, 2][: len(sizes)]
    await against_model(dut, wires(words, lengths))
