import cocotb

from dopplerfx.hdl import timing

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
        """The formulas in docs/rtl.md hold to the cycle. Silence takes as long as any symbol."""
        bench = new_bench(dut)
        source, sink = bench.sources["input"], bench.sinks["result"]
        silence = [0] * (CONFIG.pilots - 1) + [1 << STREAMS["input"].width]
        await bench.reset()
        cocotb.start_soon(sink.run())
        await bench.clock.cycles(timing.longest_wait(CONFIG))
        await source.send(silence)
        sent = cycle()
        latency = await cycle_of_next(sink.port, sink.port.tvalid) - sent
        cocotb.start_soon(source.send(silence * 6))
        times = [await cycle_of_next(sink.port, sink.port.tvalid) for _ in range(6)]
        measured = latency, times[-1] - times[-2]
        formula = timing.latency(CONFIG), timing.tracker_cycles(CONFIG)
        message = f"latency and period are {measured} cycles; the formulas give {formula}"
        assert max(measured) < timing.longest_wait(CONFIG), message
        assert measured == formula or not timing.tracker_is_slowest(CONFIG), message
        tell("compared", len(measured))
