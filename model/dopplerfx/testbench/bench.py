"""A whole bench for the core or one of its blocks."""

import random
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.task import Task

from ..config import Config, facts_of
from ..config.streams import streams
from ..cost.timing import longest_wait, tracker_cycles
from ..errors import DopplerfxError
from ..hdl.pins import find_pin, reset_level
from ..support.checks import check_choice, check_int
from ..vectors.mismatch import input_word
from ..vectors.vector_set import VectorSet
from .axis import Monitor, Pauses, Port, Sink, Source, WiringError, now, require_signal
from .scoreboard import Scoreboard

Words = Mapping[str, Sequence[int]]  # by stream
PERIOD_NS = 10
_PATIENCE = 20  # a design may be this many times slower than ours before it counts as hung
_BLOCKED_PAUSES = 3  # long pauses in a row, which is more than the FIFOs of the tracker can cover


class Bench:
    """Drives a design's clock, reset and streams, and checks all that comes out.

    `clock`, `reset` and `reset_active` ("high" or "low") are told from the signals' names unless
    they are given. `prefixes` has the design's name for a port, such as {"s_axis": "rx"}.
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
        clock: str | None = None,
        reset: str | None = None,
        reset_active: str | None = None,
        reset_cycles: int = 1,
        prefixes: Mapping[str, str] | None = None,
    ) -> None:
        clock, reset = clock or _guess(dut, "clock"), reset or _guess(dut, "reset")
        level = check_choice("reset_active", reset_active or reset_level(reset), ("high", "low"))
        self._reset, self._reset_value = require_signal(dut, reset), int(level == "high")
        self._reset_cycles = check_int("reset_cycles", reset_cycles, 1, 1 << 20)
        self.dut, self.config = dut, config
        self.random = random.Random(seed)
        self.clock = Clock(require_signal(dut, clock), PERIOD_NS, "ns", impl="gpi")
        self._streams = streams(config)
        self._on_progress = on_progress
        self._timeout = timeout_cycles or _PATIENCE * longest_wait(config)
        # A stall this long backs up through every FIFO to the input.
        self._long_pause = {"core": 7, "tracker": 1}.get(block, 0) * tracker_cycles(config) + 200
        self._tail = longest_wait(config)

        def port(scope: Any, prefix: str, stream: str) -> Port:
            name = (prefixes or {}).get(prefix, prefix)
            words = self._streams[stream]
            return Port(scope, name, self.clock, words.data_bits, words.user_bits)

        ports = facts_of(config).block(block)
        self.sources = {s: Source(port(dut, prefix, s)) for prefix, s in ports.inputs.items()}
        self.sinks = {s: Sink(port(dut, prefix, s)) for prefix, s in ports.outputs.items()}
        between = list(self._streams)[1:-1] if inside is not None else []
        self._watched = {stream: port(inside, stream, stream) for stream in between}
        self._watched |= {stream: sink.port for stream, sink in self.sinks.items()}
        self._reset.value = self._reset_value
        self.clock.start(start_high=False)

    @property
    def compared_streams(self) -> list[str]:
        return list(self._watched)

    def words_of(self, vectors: VectorSet) -> Words:
        vectors.require(self.config)
        return {name: vectors.words(name) for name in [*self.sources, *self._watched]}

    async def check(self, vectors: VectorSet, *, idle: float = 0.3, stall: float = 0.3) -> int:
        """Reset the design, run a vector set, and return the number of words compared.

        `idle` and `stall` are the chances of a pause before each word in and out.
        """
        return await self.run(self.words_of(vectors), idle=idle, stall=stall)

    async def run(
        self,
        words: Words,
        *,
        idle: float = 0.3,
        stall: float = 0.3,
        cut_at: int | None = None,
        blocked: str | None = None,
    ) -> int:
        """As `check`. With `cut_at`, give up at some time after that many words have gone in.

        The output stream `blocked` has a long wait for its first word, while the others flow.
        """
        await self.reset()
        boards = [self._scoreboard(name, words) for name in self._watched]
        monitors = [Monitor(self._watched[board.stream.name], board) for board in boards]
        tasks: list[Task[None]] = [cocotb.start_soon(monitor.run()) for monitor in monitors]
        for name, sink in self.sinks.items():
            first_pause = _BLOCKED_PAUSES * self._long_pause if name == blocked else 0
            pauses = self._pauses(stall, name, self._long_pause, first_pause)
            tasks.append(cocotb.start_soon(sink.run(pauses)))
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
        """Return at the first clock edge after the reset.

        AXI4-Stream has every `tvalid` low up to and at that edge, and so no use for `tready`.
        """
        for source in self.sources.values():
            source.idle()
            source.sent = 0
        self._reset.value = self._reset_value
        for _ in range(self._reset_cycles):
            await self.clock.signal.rising_edge
        self._reset.value = 1 - self._reset_value
        await self.clock.signal.rising_edge
        for name, port in self._watched.items():
            if str(port.tvalid.value) != "0":
                raise AssertionError(
                    f"stage {name}: {port.tvalid._name} is {port.tvalid.value} at the first clock "
                    f"edge after the reset; {now()}"
                )

    def _scoreboard(self, name: str, words: Words) -> Scoreboard:
        stream, driven = self._streams[name], next(iter(self.sources))
        origin = partial(input_word, stream, source=self._streams[driven], words=words[driven])
        return Scoreboard(stream, words[name], origin)

    def _pauses(self, chance: float, stream: str, long: int, first: int = 0) -> Pauses:
        """Mostly a few cycles; at the usual chance, a long one about every 30 symbols."""
        rng = random.Random(self.random.getrandbits(64))
        rare = chance / 10 / self._streams[stream].beats
        waiting = [first] if first else []

        def pause() -> int:
            if waiting:
                return waiting.pop()
            draw = rng.random()
            return long if draw < rare else rng.randint(1, 4) if draw < chance else 0

        return pause

    async def _watch(self, boards: list[Scoreboard]) -> None:
        still, moved = 0, -1
        while still < self._timeout + _BLOCKED_PAUSES * self._long_pause:
            await self.clock.cycles(self._tail)
            self._on_progress(boards[-1].compared // boards[-1].stream.beats)
            count = sum(b.compared for b in boards) + sum(s.sent for s in self.sources.values())
            still, moved = (still + self._tail if count == moved else 0), count
        waiting = [board.place for board in boards if not board.done.is_set()] or ["the input"]
        raise AssertionError(
            f"hang: no word has moved for {still} cycles, at {waiting[0]}; {now()}"
        )


def _guess(dut: Any, role: str) -> str:
    try:
        return find_pin(role, dut._keys())
    except DopplerfxError as error:
        raise WiringError(f"{error}; name it with {role}=") from None
