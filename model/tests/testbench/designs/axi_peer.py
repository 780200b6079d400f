"""A cocotb module that sets our driver and monitor against cocotbext-axi's, around `mine`."""

import itertools
import os

import cocotb
from cocotb.triggers import with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamMonitor, AxiStreamSource

from dopplerfx.testbench import Bench, Monitor, Scoreboard, VectorSet

VECTORS = VectorSet(os.environ["VECTORS"])


def theirs(kind, dut, prefix):
    return kind(AxiStreamBus.from_prefix(dut, prefix), dut.clk, dut.rst, byte_lanes=1)


def tdata(stream):
    return [word % (1 << VECTORS.streams[stream].width) for word in VECTORS.words(stream)]


async def hold_to_the_rules(dut):
    """tvalid is low in a reset and at the edge after it, and an offer stands until it is taken."""
    was_reset, offer = True, None
    while True:
        await dut.clk.rising_edge
        word = str(dut.s_axis_tlast.value), str(dut.s_axis_tdata.value)
        valid = dut.s_axis_tvalid.value == 1
        assert not (valid and (was_reset or dut.rst.value == 1))
        assert offer is None or (valid and word == offer)
        was_reset = dut.rst.value == 1
        offer = word if valid and dut.s_axis_tready.value == 0 else None


@cocotb.test
@cocotb.parametrize(pauses=[0.0, 0.5])
async def their_monitors_see_our_words(dut, pauses):
    bench = Bench(dut, VECTORS.config, "eta", reset_cycles=3)
    monitors = {"corr": "s_axis", "eta": "m_axis"}
    cocotb.start_soon(hold_to_the_rules(dut))
    await bench.clock.cycles(2)
    monitors = {name: theirs(AxiStreamMonitor, dut, port) for name, port in monitors.items()}
    for _ in range(2):
        assert await bench.check(VECTORS, idle=pauses, stall=pauses) == VECTORS.symbols
        for name, monitor in monitors.items():
            frames = [monitor.recv_nowait().tdata for _ in range(monitor.count())]
            assert frames == [[word] for word in tdata(name)]


@cocotb.test
async def our_monitor_sees_their_words(dut):
    bench = Bench(dut, VECTORS.config, "eta")
    await bench.reset()
    source = theirs(AxiStreamSource, dut, "s_axis")
    source.set_pause_generator(itertools.cycle([0, 1, 1, 0, 0, 0, 1]))
    board = Scoreboard(VECTORS.streams["corr"], VECTORS.words("corr"))
    cocotb.start_soon(Monitor(bench.sources["corr"].port, board).run())
    cocotb.start_soon(bench.sinks["eta"].run(itertools.cycle([0, 3, 1]).__next__))
    for word in tdata("corr"):
        await source.send([word])
    await with_timeout(board.done.wait(), 100, "us")
