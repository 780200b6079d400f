import cocotb

from dopplerfx.cost import timing

from .harness import (
    CONFIG,
    JOB,
    STREAMS,
    cycle,
    cycle_of_next,
    golden,
    new_bench,
    reset_in_mid_symbol,
    tell,
)

__all__ = ["golden", "reset_in_mid_symbol"]

if JOB.ours:

    @cocotb.test
    async def cycle_counts(dut):
        """The latency and the period hold to the cycle. Silence takes as long as any symbol."""
        bench = new_bench(dut)
        source, sink = bench.sources["input"], bench.sinks["result"]
        silence = [0] * (CONFIG.pilots - 1) + [1 << STREAMS["input"].width]
        await bench.reset()
        cocotb.start_soon(sink.run())
        await bench.clock.cycles(timing.longest_wait(CONFIG))
        await source.send(silence)
        sent = cycle()
        cocotb.start_soon(source.send(silence * (timing.BURST - 1)))
        symbols = range(timing.BURST)
        measured = [await cycle_of_next(sink.port, sink.port.tvalid) - sent for _ in symbols]
        formula = [timing.result_cycle(CONFIG, symbol) for symbol in symbols]
        assert measured == formula, f"results came at cycles {measured}, not at {formula}"
        tell("compared", len(measured))
