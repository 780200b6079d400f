import itertools

import cocotb
import numpy as np

from dopplerfx.config.timed import TIME_BITS
from dopplerfx.fixed.framer import frame
from dopplerfx.methods import model_of

from .harness import (
    CONFIG,
    FACTS,
    JOB,
    RNG,
    STREAMS,
    any_size,
    golden,
    new_bench,
    reset_in_mid_symbol,
    tell,
)

__all__ = ["golden", "reset_in_mid_symbol"]


async def against_ls(dut, words):
    expected = model_of(CONFIG).ls(*frame(STREAMS["input"], words))["ls"]
    tell("compared", await new_bench(dut).run({"input": words, "ls": STREAMS["ls"].pack(expected)}))


@cocotb.test
async def extreme_words(dut):
    """Every mix of the extremes, zero, one LSB and the halves that make ties."""
    stream = STREAMS["input"]
    choices = [[f.min, f.min // 2, -1, 0, 1, -f.min // 4, f.max] for _, f, _ in stream.fields[:4]]
    rows = np.resize(list(itertools.product(*choices)), (2401 // stream.beats + 1, stream.beats, 4))
    values = {f.name: rows[..., i] for i, f in enumerate(stream.fields[:4])}
    await against_ls(dut, stream.pack(values | {"time": any_size(TIME_BITS, len(rows))}))


@cocotb.test
async def wrong_lengths(dut):
    """Each is followed by a good symbol. The random words fill the padding bits too."""
    size, stream, words = CONFIG.pilots, STREAMS["input"], []
    for length in (1, 2, size - 1, size + 1, size + 2, 2 * size, 3 * size + 1):
        for count in (length, size):
            time = int.from_bytes(RNG.bytes(stream.user_bits // 8), "little") << stream.data_bits
            for _ in range(count):
                words.append(time | int.from_bytes(RNG.bytes(stream.data_bits // 8), "little"))
            words[-1] |= 1 << stream.width
    await against_ls(dut, words)


if FACTS.longest_gap:

    @cocotb.test
    async def words_near_the_rails(dut):
        """One in each symbol, in each part and at any place. LS itself clamps none of them."""
        stream, rx = STREAMS["input"], CONFIG.formats.rx
        sizes = [rx.max - (1 << bit) + up for bit in range(rx.frac) for up in (0, 1)]
        words = np.array([*sizes, *(~size for size in sizes)])
        parts = np.zeros((2, 2 * len(words), stream.beats), int)
        symbols, places = np.arange(2 * len(words)), RNG.integers(0, stream.beats, 2 * len(words))
        parts[symbols // len(words), symbols, places] = np.tile(words, 2)
        values = {"rx_re": parts[0], "rx_im": parts[1], "pilot_re": 1 + 0 * parts[0]}
        await against_ls(dut, stream.pack(values | {"pilot_im": 0 * parts[0]}))


if JOB.ours:

    @cocotb.test
    async def not_ready_in_reset(dut):
        """A source that is not reset with the core must lose no word to it."""
        bench = new_bench(dut)
        await bench.reset()
        dut.rst.value = 1
        await bench.clock.cycles(1)
        for _ in range(3):
            await bench.clock.cycles(1)
            assert dut.s_axis_tready.value == 0, "s_axis_tready is not low in a reset"
        tell("compared", 3)
