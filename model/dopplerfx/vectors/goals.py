"""What a suite should show, and the runs of the model that tell whether a stimulus shows it.

A stimulus shows an event only if a result word changes when the model mishandles that event. That
the event merely happens is not enough: a later rounding often hides a wrong LSB.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ..config import Config
from ..fixed.core import Wires
from ..fixed.framer import Framed
from ..fixed.sites import MISHANDLED, SEEN, SHARED_SITES, SITE, SITES, WATCHED, Event
from ..methods import method_of
from ..words.flags import Flag

POSITIVE_TIES = Event.POSITIVE_EVEN_TIE | Event.POSITIVE_ODD_TIE
NEGATIVE_TIES = Event.NEGATIVE_EVEN_TIE | Event.NEGATIVE_ODD_TIE
ROUNDINGS = POSITIVE_TIES | NEGATIVE_TIES | Event.ROUND_UP


class SiteGoal(NamedTuple):
    site: str
    event: Event


class FieldGoal(NamedTuple):
    """A flag that is set in a result, or a value that a field of it has."""

    field: str
    value: int


Goal = SiteGoal | FieldGoal


def all_goals(config: Config) -> list[Goal]:
    method = method_of(config)
    goals: list[Goal] = []
    for site in (*SHARED_SITES, *method.sites):
        goals += [SiteGoal(site, event) for event in Event if event & _events_of(site)]
    goals += [FieldGoal("flags", flag.value) for flag in Flag]
    goals += [FieldGoal("lag", lag) for lag in method.lag_words]
    return goals + [FieldGoal("rank", rank) for rank in range(config.max_rank)]


def _events_of(site: str) -> int:
    about, events = SITES[site], 0
    if about.rounds:
        events |= ROUNDINGS if about.signed else POSITIVE_TIES | Event.ROUND_UP
    if about.saturates:
        underflows = about.signed and not about.normalised
        events |= Event.TOP_BIT | Event.OVERFLOW | (Event.UNDERFLOW if underflows else 0)
    return events


class Trial:
    """One stimulus, run on the model as it is while the sites of some goals are watched."""

    def __init__(self, config: Config, stimulus: Framed, goals: Collection[Goal]) -> None:
        self._method, self._stimulus, self._goals = method_of(config), stimulus, goals
        at_sites = [goal for goal in goals if isinstance(goal, SiteGoal)]
        self._wires, self._seen = self._run(at_sites, mishandle=False)
        self.happened = [goal for goal in at_sites if self._saw(goal.site, goal.event)]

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
        return shown | dict(self._changes(self.happened, ["result"]))

    def shown_inside(self, goals: Collection[Goal]) -> list[Goal]:
        """Those of the goals that any stream shows."""
        among = [goal for goal in self.happened if goal in goals]
        return [goal for goal, _ in self._changes(among, list(self._wires))]

    def _changes(self, goals: list[SiteGoal], streams: list[str]) -> Iterator[tuple[Goal, int]]:
        """Most events change nothing, so they are tried together, and in halves if any does."""
        if not goals:
            return
        wrong, _ = self._run(goals, mishandle=True)
        differs = np.zeros(len(self._stimulus.rx), bool)
        for stream in streams:
            for name, words in self._wires[stream].items():
                differs |= (words != wrong[stream][name]).reshape(len(words), -1).any(axis=1)
        if differs.any() and len(goals) == 1:
            yield goals[0], int(differs.argmax()) + 1
        elif differs.any():
            yield from self._changes(goals[: len(goals) // 2], streams)
            yield from self._changes(goals[len(goals) // 2 :], streams)

    def _run(self, goals: list[SiteGoal], mishandle: bool) -> tuple[Wires, list[int]]:
        core = self._method.model()
        for site, event in goals:
            row = core.sites[getattr(SITE, site)]
            row[WATCHED] = 1
            row[MISHANDLED] |= event.value * mishandle
        return core.run(*self._stimulus), core.sites[:, SEEN].tolist()

    def _saw(self, site: str, event: Event) -> bool:
        return bool(self._seen[getattr(SITE, site)] & event.value)
