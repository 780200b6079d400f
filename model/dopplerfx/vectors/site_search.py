"""A seeded search for short stimuli that show the rare events of rounding and saturation."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..config import Config
from ..fixed.framer import Framed
from ..fixed.sites import ROUNDINGS
from .candidates import Style
from .effort import Effort
from .goals import Goal, SiteGoal
from .trial import Trial

Item = TypeVar("Item")

_BATCH = 32
_RIVALS = 32


class _Lead(NamedTuple):
    style: Style
    rank_changes: int


class _Outcome(NamedTuple):
    lead: _Lead
    stimulus: Framed
    happened: list[SiteGoal]
    shown: Collection[Goal]


class SiteSearch:
    """Draws new styles, and comes back to those that came close to a goal that is still open."""

    def __init__(self, config: Config, goals: Collection[Goal], effort: Effort) -> None:
        self._config, self._open, self._effort = config, list(goals), effort
        self._happened: dict[SiteGoal, list[_Lead]] = defaultdict(list)
        self._shown: dict[str, list[Style]] = defaultdict(list)  # by site

    def run(self) -> list[Framed]:
        found = []
        while self._effort.remains and self._open:
            styles = [self._next_style() for _ in range(_BATCH)]
            for outcome in self._effort.attempt(self._try, styles):
                self._effort.spend(len(outcome.stimulus.rx))
                if self._learn(outcome):
                    found.append(outcome.stimulus)
        return found

    def _try(self, style: Style, rng: np.random.Generator) -> _Outcome:
        stimulus = style.candidate(self._config, rng).framed(self._config)
        trial = Trial(self._config, stimulus, self._open)
        return _Outcome(_Lead(style, trial.rank_changes), stimulus, trial.happened, trial.shown())

    def _learn(self, outcome: _Outcome) -> bool:
        """Whether it is the first to show some goal."""
        for goal in outcome.happened:
            self._happened[goal].append(outcome.lead)
        new = [goal for goal in outcome.shown if goal in self._open]
        for met in new:
            self._open.remove(met)
            if isinstance(met, SiteGoal):
                self._shown[met.site].append(outcome.lead.style)
        return bool(new)

    def _next_style(self) -> Style:
        at_sites = [goal for goal in self._open if isinstance(goal, SiteGoal)]
        hidden = [goal for goal in at_sites if goal in self._happened]
        akin = [g.site for g in at_sites if g.event & ROUNDINGS and g.site in self._shown]
        move = self._pick(("new", "new", "akin", "hidden", "wavering"))
        if move == "akin" and akin:  # where one tie came through to the result, another may
            return self._pick(self._shown[self._pick(akin)])
        if move == "hidden" and hidden:
            return self._pick(self._happened[self._pick(hidden)]).style
        if move == "wavering" and hidden:  # an LSB before MDL shows only in a close decision
            leads = self._happened[self._pick(hidden)]
            rivals = [self._pick(leads) for _ in range(_RIVALS)]
            return max(rivals, key=lambda lead: lead.rank_changes).style
        return Style.draw(self._config, self._effort.rng)

    def _pick(self, items: Sequence[Item]) -> Item:
        return items[int(self._effort.rng.random() * len(items))]
