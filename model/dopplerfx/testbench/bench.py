"""A whole bench for the core or one of its blocks."""

import random
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.task import Task

from ..config import Config
from ..hdl.design import BLOCKS
from ..hdl.timing import longest_wait, tracker_cycles
from ..support.checks import check_choice
from ..vectors.vector_set import VectorSet
from ..words.streams import streams
from .axis import Monitor, Pauses, Port, Sink, Source
from .scoreboard import Scoreboard

Words = Mapping[str, Sequence[int]]  # by stream
PERIOD_NS = 10
_PATIENCE = 20  # a design may be this many times slower than ours before it counts as hung


class Bench:
    """Clocks `dut.clk`, drives `dut.rst` and the block's streams, and checks all that comes out.

    `inside` is a scope with the streams between the blocks, named as in `dfx_core`, to check too.
    A design hangs if no word moves for `timeout_cycles`.
    """

    def __init__(
        self,
        dut: Any,
        config: Config,
        block: str = "core",
        *,
        seed: int = 0,
        inside: Any = None,
        timeout_cycles: int | None = None,
        on_progress: Callable[[int], None] = lambda symbols: None,
    ) -> None:
        for name in ("clk", "rst"):
            if not hasattr(dut, name):
                raise AssertionError(f"the design has no signal {name}")
        self.dut, self.config = dut, config
        self.random = random.Random(seed)
        self.clock = Clock(dut.clk, PERIOD_NS, "ns", impl="gpi")
        self._streams = streams(config)
        self._on_progress = on_progress
        self._timeout = timeout_cycles or _PATIENCE * longest_wait(config)
        # A stall this long backs up through every FIFO to the input.
        self._long_pause = {"core": 7, "tracker": 1}.get(block, 0) * tracker_cycles(config) + 200
        self._tail = longest_wait(config)

        def port(scope: Any, prefix: str, stream: str) -> Port:
            return Port(scope, prefix, self.clock, self._streams[stream].width)

        ports = BLOCKS[check_choice("block", block, BLOCKS)]
        self.sources = {s: Source(port(dut, prefix, s)) for prefix, s in ports.inputs.items()}
        self.sinks = {s: Sink(port(dut, prefix, s)) for prefix, s in ports.outputs.items()}
        between = list(self._streams)[1:-1] if inside is not None else []
        self._watched = {stream: port(inside, stream, stream) for stream in between}
        self._watched |= {stream: sink.port for stream, sink in self.sinks.items()}
        dut.rst.value = 1
        self.clock.start(start_high=False)

    def words_of(self, vectors: VectorSet) -> Words:
        vectors.require(self.config)
        return {name: vectors.words(name) for name in [*self.sources, *self._watched]}

    async def check(self, vectors: VectorSet, *, idle: float = 0.3, stall: float = 0.3) -> int:
        """Reset the design, run a vector set, and return the number of words compared.

        `idle` and `stall` are the chances of a pause before each word in and out.
        """
        return await self.run(self.words_of(vectors), idle=idle, stall=stall)

    async def run(
        self, words: Words, *, idle: float = 0.3, stall: float = 0.3, cut_at: int | None = None
    ) -> int:
        """As `check`. With `cut_at`, give up at some time after that many words have gone in."""
        await self.reset()
        boards = [Scoreboard(self._streams[name], words[name]) for name in self._watched]
        monitors = [Monitor(self._watched[board.stream.name], board) for board in boards]
        tasks: list[Task[None]] = [cocotb.start_soon(monitor.run()) for monitor in monitors]
        for name, sink in self.sinks.items():
            tasks.append(cocotb.start_soon(sink.run(self._pauses(stall, name, self._long_pause))))
        senders = [
            cocotb.start_soon(source.send(words[name], self._pauses(idle, name, self._tail)))
            for name, source in self.sources.items()
        ]
        tasks += [*senders, cocotb.start_soon(self._watch(boards))]
        if cut_at is None:
            for board in boards:
                await board.done.wait()
            for sender in senders:
                await sender
            await self.clock.cycles(self._tail)  # for anything extra to come out
        else:
            first = next(iter(self.sources.values()))
            while first.sent < cut_at:
                await first.port.until(first.port.tready)
            await self.clock.cycles(self.random.randrange(1 << self.random.randrange(13)))
        for task in tasks:
            task.cancel()
        return sum(board.compared for board in boards)

    async def reset(self) -> None:
        """For one cycle only, the shortest that a design must take."""
        for source in self.sources.values():
            source.idle()
            source.sent = 0
        self.dut.rst.value = 1
        await self.clock.signal.rising_edge
        self.dut.rst.value = 0

    def _pauses(self, chance: float, stream: str, long: int) -> Pauses:
        """Mostly a few cycles; at the usual chance, a long one about every 30 symbols."""
        rng = random.Random(self.random.getrandbits(64))
        rare = chance / 10 / self._streams[stream].beats

        def pause() -> int:
            draw = rng.random()
            return long if draw < rare else rng.randint(1, 4) if draw < chance else 0

        return pause

    async def _watch(self, boards: list[Scoreboard]) -> None:
        still, moved = 0, -1
        while still < self._timeout + self._long_pause:
            await self.clock.cycles(self._tail)
            self._on_progress(boards[-1].compared // boards[-1].stream.beats)
            now = sum(b.compared for b in boards) + sum(s.sent for s in self.sources.values())
            still, moved = (still + self._tail if now == moved else 0), now
        waiting = [board.place for board in boards if not board.done.is_set()] or ["the input"]
        raise AssertionError(f"hang: no word has moved for {still} cycles, at {waiting[0]}")
