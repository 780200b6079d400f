"""A seeded search for a few short stimuli that show what the plain ones leave unseen."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..config import Config
from ..fixed.framer import Framed
from ..methods import method_of
from ..support.progress import progress_bar
from .candidates import Style
from .goals import ROUNDINGS, Goal, SiteGoal, Trial

Item = TypeVar("Item")

# The effort is a count of candidates, never a time, so that every machine finds the same sets.
# A candidate costs its multiplications for one symbol, and about as much as _SET_UP of them more.
EFFORT = 40_000_000
_SET_UP = 2500
_LEAST_CANDIDATES = 500
_RIVALS = 32
_GAP = 4  # symbols that a bench spends on the reset before a set and the wait after it


class Find(NamedTuple):
    stimulus: Framed
    goals: list[Goal]  # that the suite needs it for


def search(config: Config, goals: Collection[Goal], seed: int) -> list[Find]:
    explorer = _Explorer(config, goals, seed)
    work = method_of(config).trackers * config.pilots * config.max_rank**2
    candidates = max(EFFORT // (_SET_UP + work), _LEAST_CANDIDATES)
    with progress_bar(candidates, "searching for ties and saturations", "stimulus") as bar:
        for _ in range(candidates):
            explorer.try_one()
            bar.update()
    return _fewest(config, explorer.found, goals)


class _Lead(NamedTuple):
    style: Style
    rank_changes: int


class _Explorer:
    """Draws new styles, and comes back to those that came close to a goal that is still open."""

    def __init__(self, config: Config, goals: Collection[Goal], seed: int) -> None:
        self._config, self._open = config, list(goals)
        self._rng = np.random.default_rng(seed)
        self._happened: dict[SiteGoal, list[_Lead]] = defaultdict(list)
        self._shown: dict[str, list[Style]] = defaultdict(list)  # by site
        self.found: list[Framed] = []

    def try_one(self) -> None:
        style = self._next_style()
        stimulus = style.stimulus(self._config, self._rng)
        trial = Trial(self._config, stimulus, self._open)
        for goal in trial.happened:
            self._happened[goal].append(_Lead(style, trial.rank_changes))
        if shown := trial.shown():
            self.found.append(stimulus)
        for met in shown:
            self._open.remove(met)
            if isinstance(met, SiteGoal):
                self._shown[met.site].append(style)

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
        return Style.draw(self._config, self._rng)

    def _pick(self, items: Sequence[Item]) -> Item:
        return items[int(self._rng.random() * len(items))]


def _fewest(config: Config, stimuli: Sequence[Framed], goals: Collection[Goal]) -> list[Find]:
    """Again and again, take the start of a stimulus that shows the most goals for its length."""
    shown = [Trial(config, stimulus, goals).shown() for stimulus in stimuli]
    finds = []
    while any(shown):
        _, index, length = max(
            (sum(needed <= length for needed in each.values()) / (length + _GAP), index, length)
            for index, each in enumerate(shown)
            for length in each.values()
        )
        met = [goal for goal, needed in shown[index].items() if needed <= length]
        finds.append(Find(stimuli[index].first(length), met))
        shown = [{goal: n for goal, n in each.items() if goal not in met} for each in shown]
    return finds
