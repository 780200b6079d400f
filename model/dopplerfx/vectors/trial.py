"""The runs of the model that tell which goals a stimulus shows.

A stimulus shows an event or a slip only if a result word changes when the model gets that one
thing wrong. That it merely happens is not enough: a later rounding often hides a wrong LSB.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..fixed.core import Core, Wires
from ..fixed.framer import Framed
from ..fixed.sites import Event
from ..methods import DECISIONS, model_of
from .goals import FieldGoal, Goal, Ladder, SiteGoal, Slip

Fault = SiteGoal | Slip
_RESULT = ("result",)


class Climb(NamedTuple):
    rung: int  # a place in a ladder
    symbols: int  # that it takes to show that slip


class Trial:
    """One stimulus, run on the model as it is while the sites of some goals are watched."""

    def __init__(self, config: Config, stimulus: Framed, goals: Collection[Goal] = ()) -> None:
        self._config, self._stimulus, self._goals = config, stimulus, goals
        watched = [goal for goal in goals if isinstance(goal, SiteGoal)]
        core = model_of(config)
        for site, event in watched:
            core.site(site).watched |= event.value
        self._wires: Wires = {}
        self._first_block: dict[SiteGoal, str] = {}  # in which each event happened
        self._blocks = core.facts.blocks
        for block in self._blocks:
            self._wires |= self._run_block(core, block, self._wires)
            self._seen = dict(zip(core.SITES, core.sites["seen"].tolist(), strict=True))
            for goal in watched:
                if self._saw(*goal):
                    self._first_block.setdefault(goal, block)
        self.happened = [goal for goal in watched if goal in self._first_block]

    @property
    def rank_changes(self) -> int:
        return int(np.count_nonzero(np.diff(self._wires["result"]["rank"])))

    def rounded_at(self, site: str) -> bool:
        return self._saw(site, Event.BITS_DROPPED)

    def shown(self) -> dict[Goal, int]:
        """The goals that the result words show, each with the symbols that this takes."""
        shown: dict[Goal, int] = {}
        for goal in self._goals:
            if isinstance(goal, FieldGoal):
                words = self._wires["result"][goal.field]
                hits = words & goal.value != 0 if goal.field == "flags" else words == goal.value
                if hits.any():
                    shown[goal] = int(hits.argmax()) + 1
            elif isinstance(goal, Slip) and (symbols := self._symbols_to_show([goal], _RESULT)):
                shown[goal] = symbols
        return shown | dict(self._changes(self.happened, _RESULT))

    def shown_inside(self, goals: Collection[Goal]) -> list[Goal]:
        """Those events among the goals that any stream shows."""
        events = [goal for goal in self.happened if goal in goals]
        return [goal for goal, _ in self._changes(events, list(self._wires))]

    def climb(self, lowest: dict[Ladder, int]) -> dict[Ladder, Climb]:
        """For each ladder of which the result shows the rung given, the highest that it shows.

        The rungs are first tried together, so now and then one may hide another.
        """
        shown = dict(self._changes([ladder[rung] for ladder, rung in lowest.items()], _RESULT))
        return {
            ladder: self._highest(ladder, Climb(rung, shown[ladder[rung]]))
            for ladder, rung in lowest.items()
            if ladder[rung] in shown
        }

    def _highest(self, ladder: Ladder, best: Climb) -> Climb:
        """It takes ever longer strides until a rung is not shown, and then halves them."""
        stride, unshown = 1, len(ladder)
        while best.rung + 1 < unshown:
            rung = min(best.rung + stride, (best.rung + unshown + 1) // 2)
            if symbols := self._symbols_to_show([ladder[rung]], _RESULT):
                best, stride = Climb(rung, symbols), 2 * stride
            else:
                unshown = rung
        return best

    def _changes(
        self, faults: Sequence[Fault], streams: Sequence[str]
    ) -> Iterator[tuple[Fault, int]]:
        """Most faults change nothing, so those of a block are tried together.

        A decision can have only one slip at a time, so its others go into further groups.
        """
        groups: dict[tuple[str, int], list[Fault]] = defaultdict(list)
        slips = Counter[str]()
        for fault in dict.fromkeys(faults):
            turn = 0
            if isinstance(fault, Slip):
                turn = slips[fault.decision]
                slips[fault.decision] += 1
            groups[self._block_of(fault), turn].append(fault)
        for group in groups.values():
            yield from self._in_halves(group, streams)

    def _in_halves(
        self, faults: list[Fault], streams: Sequence[str]
    ) -> Iterator[tuple[Fault, int]]:
        symbols = self._symbols_to_show(faults, streams)
        if symbols and len(faults) == 1:
            yield faults[0], symbols
        elif symbols:
            yield from self._in_halves(faults[: len(faults) // 2], streams)
            yield from self._in_halves(faults[len(faults) // 2 :], streams)

    def _symbols_to_show(self, faults: Sequence[Fault], streams: Sequence[str]) -> int:
        """Up to the first word that these faults of one block change, or 0 if they change none."""
        core = model_of(self._config)
        for fault in faults:
            if isinstance(fault, Slip):
                core.slip(*fault)
            else:
                site = core.site(fault.site)
                site.watched |= fault.event.value
                site.mishandled |= fault.event.value
        faulty = self._block_of(faults[0])
        wrong = self._run_block(core, faulty, self._wires)
        if not self._differs(wrong, list(wrong)).any():
            return 0
        wires = self._wires | wrong
        for block in self._blocks[self._blocks.index(faulty) + 1 :]:
            wires |= self._run_block(core, block, wires)
        differs = self._differs(wires, streams)
        return int(differs.argmax()) + 1 if differs.any() else 0

    def _differs(self, wires: Wires, streams: Sequence[str]) -> NDArray[np.bool_]:
        """For each symbol."""
        differs = np.zeros(len(self._stimulus.rx), bool)
        for stream in streams:
            for name, words in self._wires[stream].items():
                unequal = words != wires[stream][name]
                differs |= unequal.reshape(len(words), -1).any(axis=1)
        return differs

    def _run_block(self, core: Core, block: str, wires: Wires) -> Wires:
        return core.ls(*self._stimulus) if block == "ls" else getattr(core, block)(wires)

    def _block_of(self, fault: Fault) -> str:
        if isinstance(fault, Slip):
            return DECISIONS[fault.decision].block
        return self._first_block[fault]

    def _saw(self, site: str, event: Event) -> bool:
        return bool(self._seen[site] & event.value)
