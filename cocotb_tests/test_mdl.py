import cocotb
import numpy as np

from .harness import (
    CONFIG,
    RNG,
    against_model,
    any_size,
    golden,
    modelled,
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


@cocotb.test
async def close_decisions(dut):
    """The lowest step that gives each rank, and one LSB less, while the snapshots count up."""
    size, form, count = CONFIG.max_rank, CONFIG.formats.diag, 32
    rank = np.resize(np.arange(size - 1, 0, -1), (count, 1))
    floor = RNG.integers(1, 1 << form.word - 8, (count, 1))
    floor[1::3] = (1 << form.word - 8) - 1  # its logarithm rounds up to the next octave

    def with_step(step):
        diag = np.where(np.arange(size) < rank, step, floor)
        return {"diag": {"diag": diag, "flags": np.zeros(count, int)}}

    low, high = floor, np.full_like(floor, form.max)
    while (high - low).max() > 1:
        middle = (low + high) // 2
        enough = modelled(with_step(middle))["rank"]["rank"][:, None] >= rank
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    await against_model(dut, with_step(low), with_step(high))
