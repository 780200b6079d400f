import cocotb
import numpy as np

from .harness import (
    CONFIG,
    RNG,
    against_model,
    any_size,
    golden,
    reset_in_mid_symbol,
    some_flags,
    tell_reached,
)

__all__ = ["golden", "reset_in_mid_symbol"]


@cocotb.test
async def every_rank(dut):
    """A step at each place in the diagonal, from too small to count to plain; then any values."""
    size, form = CONFIG.max_rank, CONFIG.formats.diag
    rank = np.resize(np.arange(size), max(4 * size, 96))[:, None]
    floor = 1 + any_size(form.word // 2 - 1, rank.shape)
    step = np.where(np.arange(size) < rank, 2 ** (form.word // 2 * RNG.random(rank.shape)), 1)
    diag = [floor * step, any_size(form.word, (32, size)), [[0] * size, [form.max] * size]]
    diag = np.concatenate([np.asarray(part).astype(np.int64) for part in diag])
    flags = some_flags(len(diag), "HELD", "SATURATED")
    words = await against_model(dut, {"diag": {"diag": diag, "flags": flags}})
    tell_reached(words["rank"], "rank")
