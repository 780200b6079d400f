"""A seeded search for stimuli that lie as near as they can to each side of each decision.

Each ladder has a lead: the candidate that shows its highest rung so far. Fresh candidates are tried
on every ladder. A lead is nudged and tried on its own, and the change stays unless it is worse. A
lead that has got stuck is put aside, so that its ladder starts again from another.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..config import Config, facts_of
from ..fixed.framer import Framed
from .bands import random_band, random_crowd, random_steps
from .candidates import Candidate, random_coarse
from .effort import Effort
from .goals import Goal, Ladder, Slip, beside
from .nudges import nudged
from .trial import Climb, Trial
from .upsets import upset

_FRESH = 16  # candidates in a batch
_NUDGES = 64  # likewise, at most
_NUDGES_OF_ONE_LEAD = 8
_HEAD_START = 16  # batches without nudges, since a good start saves many of them
_LEAST_BATCHES = 100  # for the goals that no ladder leads to
_URGENT = 16  # so it gets four times the nudges of another ladder
_STUCK = 100  # nudges without a gain
_MOST_NUDGES = 1500  # for one ladder


class _Lead(NamedTuple):
    rung: int
    candidate: Candidate


@dataclass
class _Pursuit:
    ladder: Ladder
    lead: _Lead | None = None
    best: _Lead | None = None  # of all the leads that it has had
    nudges: int = 0
    stalled: int = 0  # the nudges since the lead last rose

    @property
    def finished(self) -> bool:
        return self.best is not None and self.best.rung == len(self.ladder) - 1

    def offer(self, lead: _Lead) -> None:
        if self.lead is None or lead.rung > self.lead.rung:
            self.stalled = 0
        if self.lead is None or lead.rung >= self.lead.rung:
            self.lead = lead
        if self.best is None or _merit(lead) > _merit(self.best):
            self.best = lead


def _merit(lead: _Lead) -> tuple[int, int]:
    return lead.rung, -len(lead.candidate.values)


class _Outcome(NamedTuple):
    candidate: Candidate
    climbs: dict[Ladder, Climb]
    shown: Collection[Goal]


def _fresh(config: Config, rng: np.random.Generator) -> Candidate:
    shares = {random_band: 0.7, random_coarse: 0.15, random_crowd: 0.1, random_steps: 0.05}
    candidate = list(shares)[rng.choice(len(shares), p=list(shares.values()))](config, rng)
    return upset(candidate, config, rng) if facts_of(config).longest_gap else candidate


class DecisionSearch:
    def __init__(
        self, config: Config, goals: Collection[Goal], ladders: Iterable[Ladder], effort: Effort
    ) -> None:
        self._config, self._open, self._effort = config, list(goals), effort
        self._found: list[Candidate] = []
        self._pursuits = {ladder: _Pursuit(ladder) for ladder in ladders}
        self._by_decision: dict[str, list[_Pursuit]] = defaultdict(list)
        for ladder, pursuit in self._pursuits.items():
            self._by_decision[ladder[0].decision].append(pursuit)

    def run(self) -> tuple[list[Framed], list[Slip]]:
        """The stimuli, and the highest rung that they show of each ladder."""
        batches = 0
        while self._effort.remains and (batches < _LEAST_BATCHES or self._worth_nudging()):
            batches += 1
            self._run_batch(self._choose() if batches > _HEAD_START else [])
        best = {x.ladder: x.best for x in self._pursuits.values() if x.best}
        candidates = [*self._found, *(lead.candidate for lead in best.values())]
        rungs = [ladder[lead.rung] for ladder, lead in best.items()]
        return [candidate.framed(self._config) for candidate in candidates], rungs

    def _run_batch(self, nudging: list[_Pursuit]) -> None:
        outcomes = self._effort.attempt(self._try, [*nudging, *[None] * _FRESH])
        for pursuit in nudging:
            pursuit.nudges += 1
            pursuit.stalled += 1
        for outcome in outcomes:
            self._effort.spend(len(outcome.candidate.values))
            if any(goal in self._open for goal in outcome.shown):
                self._found.append(outcome.candidate)
                self._open = [goal for goal in self._open if goal not in outcome.shown]
            for ladder, (rung, symbols) in outcome.climbs.items():
                self._pursuits[ladder].offer(_Lead(rung, outcome.candidate.first(symbols)))
        for pursuit in self._pursuits.values():
            pursuit.lead = pursuit.lead or pursuit.best  # if this batch had no new start for it
            if pursuit.stalled >= _STUCK:
                pursuit.lead, pursuit.stalled = None, 0

    def _is_open(self, pursuit: _Pursuit) -> bool:
        return (self._guides(pursuit) or not pursuit.finished) and pursuit.nudges < _MOST_NUDGES

    def _guides(self, pursuit: _Pursuit) -> bool:
        """Whether it may lead to a goal beside it, or to a side that nothing has shown yet."""
        unseen = any(other.best is None for other in self._akin(pursuit))
        return unseen or bool(beside(pursuit.ladder, self._open))

    def _akin(self, pursuit: _Pursuit) -> list[_Pursuit]:
        """Those of the same decision."""
        return self._by_decision[pursuit.ladder[0].decision]

    def _worth_nudging(self) -> list[_Pursuit]:
        return [x for x in self._pursuits.values() if x.best and self._is_open(x)]

    def _choose(self) -> list[_Pursuit]:
        """Those that have had few nudges are the likeliest, and so are ties and guides."""
        led = [pursuit for pursuit in self._worth_nudging() if pursuit.lead]
        if not led:
            return []
        urgency = [_URGENT if x.ladder.ends_on_a_tie or self._guides(x) else 1 for x in led]
        odds = np.array(urgency) / [_STUCK + pursuit.nudges for pursuit in led]
        count = min(_NUDGES, _NUDGES_OF_ONE_LEAD * len(led))
        return [led[i] for i in self._effort.rng.choice(len(led), count, p=odds / odds.sum())]

    def _try(self, pursuit: _Pursuit | None, rng: np.random.Generator) -> _Outcome:
        """A nudge of its lead or, without one, a fresh candidate."""
        if pursuit and pursuit.lead:
            candidate = nudged(pursuit.lead.candidate, self._config, rng)
            # A nudge may cross the boundary, and is then a find for the other side.
            rungs = self._next_rungs(self._akin(pursuit)) | {pursuit.ladder: pursuit.lead.rung}
            goals = beside(pursuit.ladder, self._open)
        else:
            candidate = _fresh(self._config, rng)
            rungs, goals = self._next_rungs(self._pursuits.values()), self._open
        trial = Trial(self._config, candidate.framed(self._config), goals)
        return _Outcome(candidate, trial.climb(rungs), trial.shown())

    def _next_rungs(self, pursuits: Iterable[_Pursuit]) -> dict[Ladder, int]:
        rungs = {x.ladder: x.lead.rung + 1 if x.lead else 0 for x in pursuits if self._is_open(x)}
        return {ladder: rung for ladder, rung in rungs.items() if rung < len(ladder)}
