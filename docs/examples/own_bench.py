"""A cocotb bench of your own, built from dopplerfx's driver and scoreboard.

Run it with `python own_bench.py`. Here the design is an exported core; put your sources in `main`.
"""

import os
import subprocess
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import with_timeout
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from dopplerfx.testbench import Bench, Monitor, Port, Scoreboard, Sink, Source, VectorSet


@cocotb.test
async def ready_made(dut):
    """Clock, reset, pauses, hang detection and the comparison in one call."""
    vectors = VectorSet(os.environ["VECTORS"])
    compared = await Bench(dut, vectors.config).check(vectors)
    assert compared == vectors.symbols


@cocotb.test
async def from_parts(dut):
    """Your own clock, reset and pauses: here, one pilot every eight cycles."""
    vectors = VectorSet(os.environ["VECTORS"])
    clock = Clock(dut.clk, 10, "ns")
    source = Source(Port(dut, "s_axis", clock, vectors.streams["input"].width))
    sink = Sink(Port(dut, "m_axis", clock, vectors.streams["result"].width))
    scoreboard = Scoreboard(vectors.streams["result"], vectors.words("result"))

    clock.start()
    dut.rst.value = 1
    await clock.cycles(2)
    dut.rst.value = 0
    await clock.cycles(1)  # AXI4-Stream keeps tvalid low at the first edge after a reset
    cocotb.start_soon(Monitor(sink.port, scoreboard).run())
    cocotb.start_soon(sink.run())
    cocotb.start_soon(source.send(vectors.words("input"), pauses=lambda: 7))
    await with_timeout(scoreboard.done.wait(), 10, "ms")


def main():
    export = ["export", "--config", "small", "--method", "paper", "--name", "mine", "--out", "mine"]
    subprocess.run([sys.executable, "-m", "dopplerfx", *export], check=True)
    rtl, vectors = Path("mine/rtl"), min(Path("mine/vectors").iterdir()).resolve()

    runner = get_runner("icarus")
    sources = sorted(rtl.glob("*.v"))
    runner.build(sources=sources, includes=[rtl], hdl_toplevel="mine", timescale=("1ns", "1ps"))
    results = runner.test("own_bench", "mine", extra_env={"VECTORS": str(vectors)})
    tests, failed = get_results(results)  # the runner itself exits 0 when a test fails
    return int(failed > 0 or tests == 0)


if __name__ == "__main__":
    sys.exit(main())
