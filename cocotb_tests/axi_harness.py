"""The export in `DOPPLERFX_EXPORT`, and cocotbext-axi on each of its ports."""

import logging
import os
import random
import re
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, RisingEdge, Timer
from cocotbext.axi import (
    AxiLiteBus,
    AxiLiteMaster,
    AxiResp,
    AxiStreamBus,
    AxiStreamFrame,
    AxiStreamSink,
    AxiStreamSource,
)

from dopplerfx import Flag
from dopplerfx.cost.timing import longest_wait
from dopplerfx.hdl.soc import dividing_thresholds
from dopplerfx.vectors.vector_set import open_sets
from dopplerfx.words.flags import INVALID

EXPORT = Path(os.environ["DOPPLERFX_EXPORT"])
VECTORS = open_sets(EXPORT / "vectors")[0]
INPUT, RESULT = VECTORS.streams["input"], VECTORS.streams["result"]
WORDS = [word ^ 1 << RESULT.width for word in VECTORS.words("result")]  # without tlast
RESULTS = [{f.name: w >> f.lsb & (1 << f.format.word) - 1 for f in RESULT.fields} for w in WORDS]
NO_RESULT = dict.fromkeys(RESULTS[0], 0) | {"flags": Flag.WARMUP | Flag.HELD}
LOW, HIGH = dividing_thresholds([VECTORS])
FEW = VECTORS.config.first_valid_symbol + 3  # symbols, of which the last are valid

HEADER = next(EXPORT.glob("sw/*_registers.h")).read_text()
OFFSETS = {
    name.lower(): int(offset, 16)
    for name, offset in re.findall(r"MINE_(\w+)_OFFSET (\w+)u", HEADER)
}
ALL_DOPPLER_BITS = VECTORS.config.formats.doppler.max
SETTINGS = {  # the bits that each has, and its value after a reset
    "control": (0b111, 0),
    "threshold_low": (ALL_DOPPLER_BITS, ALL_DOPPLER_BITS),
    "threshold_high": (ALL_DOPPLER_BITS, ALL_DOPPLER_BITS),
    "irq_enable": (0b1111, 0),
}
ENABLE, STREAM, COUNT_PILOTS = 1, 2, 4
ALL_EVENTS = 0b1111
LOW_AFTER_RESET = ("s_axi_bvalid", "s_axi_rvalid", "m_axis_tvalid", "irq")

PERIOD_NS = 10
QUIET = longest_wait(VECTORS.config)
test = cocotb.test(timeout_time=10 * len(WORDS) * QUIET * PERIOD_NS, timeout_unit="ns")


def split_symbols():
    symbols = [[]]
    for word in VECTORS.words("input"):
        symbols[-1].append(word & (1 << INPUT.width) - 1)
        if word >> INPUT.width:
            symbols.append([])
    return symbols[:-1]


SYMBOLS = split_symbols()


def crossings(results):
    """The register `above` after each result, and the events that the result adds."""
    above = 0
    for result in results:
        before = above
        if not result["flags"] & INVALID:
            above = (result["doppler"] > LOW) + 2 * (result["doppler"] > HIGH)
        rose, fell = above & ~before, before & ~above
        yield above, (rose & 1) + 2 * (fell & 1) + 4 * (rose >> 1) + 8 * (fell >> 1)


def pauses(rng):
    """Runs of both kinds, of which most are short."""
    while True:
        yield from [True] * rng.choice([0, 1, 1, 2, 3, 9])
        yield from [False] * rng.choice([1, 1, 2, 9])


class Soc:
    """A processor, a receiver and a DMA engine around the wrapper."""

    @classmethod
    async def start(cls, dut, stalls=True):
        self = cls()
        self.dut, self.rng = dut, random.Random(1)
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        Clock(dut.aclk, PERIOD_NS, "ns", impl="gpi").start()
        await self.reset()
        clocking = {"clock": dut.aclk, "reset": dut.aresetn, "reset_active_level": False}
        self.bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), **clocking)
        clocking["byte_lanes"] = 1
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), **clocking)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), **clocking)
        await self.reset()
        writes, reads = self.bus.write_if, self.bus.read_if
        channels = [writes.aw_channel, writes.w_channel, writes.b_channel]
        channels += [reads.ar_channel, reads.r_channel, self.source, self.sink]
        for channel in channels if stalls else ():
            self.stall_at_random(channel)
        return self

    def stall_at_random(self, channel):
        channel.set_pause_generator(pauses(self.rng))

    def hold(self, channel):
        channel.clear_pause_generator()
        channel.pause = True

    async def reset(self):
        """For one edge, which must be enough."""
        await FallingEdge(self.dut.aclk)
        self.dut.aresetn.value = 0
        await FallingEdge(self.dut.aclk)
        for output in LOW_AFTER_RESET:
            assert self.dut[output].value == 0, output
        self.dut.aresetn.value = 1

    async def wait(self, cycles):
        await Timer(cycles * PERIOD_NS, "ns")

    async def read(self, name):
        answer = await self.bus.read(OFFSETS[name], 4)
        assert answer.resp == AxiResp.OKAY
        return int.from_bytes(answer.data, "little")

    async def write(self, name, value):
        answer = await self.bus.write(OFFSETS[name], value.to_bytes(4, "little"))
        assert answer.resp == AxiResp.OKAY

    async def set_up(self, control):
        await self.write("threshold_low", LOW)
        await self.write("threshold_high", HIGH)
        await self.write("irq_enable", ALL_EVENTS)
        await self.write("control", control)

    async def check_snapshot(self, doppler):
        """Read the rest of the result whose Doppler has been read; return its count."""
        found = {name: await self.read(name) for name in NO_RESULT if name != "doppler"}
        count = await self.read("count")
        assert found | {"doppler": doppler} == [NO_RESULT, *RESULTS][count]
        return count

    async def check_counters(self, count):
        assert await self.read("symbols") == count
        for name, flag in (("framing_errors", Flag.FRAMING), ("saturations", Flag.SATURATED)):
            assert await self.read(name) == sum(bool(r["flags"] & flag) for r in RESULTS[:count])
        assert await self.check_snapshot(await self.read("doppler")) == count

    def send(self, symbols):
        for symbol in symbols:
            self.source.send_nowait(AxiStreamFrame(symbol))

    async def send_half(self, symbol):
        """Leave the source held in the middle of `symbol`."""
        await self.source.wait()
        self.send([symbol])
        for _ in range(len(symbol) // 2):
            await RisingEdge(self.dut.aclk)
            while not (self.dut.s_axis_tvalid.value and self.dut.s_axis_tready.value):
                await RisingEdge(self.dut.aclk)
        self.hold(self.source)

    async def receive(self, words):
        """Exactly these, each in a packet of its own."""
        for word in words:
            assert (await self.sink.recv()).tdata == [word]
        await self.wait(QUIET)
        assert self.sink.empty()
