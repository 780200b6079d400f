"""The few stimuli that a suite needs for what its plain and long ones leave unseen."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..config import Config, facts_of
from ..fixed.framer import Framed
from ..methods import DECISIONS
from .decision_search import DecisionSearch
from .effort import effort, threads
from .goals import Goal, SiteGoal, Slip, beside
from .kept_finds import kept
from .site_search import SiteSearch
from .tally import Tally
from .trial import Trial

# In operations; see effort.py
SITE_EFFORT = 7_000_000_000
DECISION_EFFORT = 20_000_000_000

_GAP = 4  # symbols that a bench spends on the reset before a set and the wait after it


class Find(NamedTuple):
    stimulus: Framed
    goals: list[Goal]  # that the suite needs it for


def search(tally: Tally, seed: int) -> list[Find]:
    left = (tally.left, tally.next_rungs)
    question = (tally.config.to_toml(), left, seed, SITE_EFFORT, DECISION_EFFORT)
    return kept(question, lambda: _search(tally, seed))


def _search(tally: Tally, seed: int) -> list[Find]:
    config, goals = tally.config, tally.left
    coarse = [goal for goal in goals if _needs_coarse_words(config, goal)]
    with effort(config, SITE_EFFORT, (seed, 0), "searching for ties and saturations") as budget:
        found = SiteSearch(config, coarse, budget).run()
    others = [goal for goal in goals if goal not in coarse]
    # A finished ladder may still lead to a goal beside it, or to the other side of its decision.
    one_sided = {ladder[0].decision for ladder, rung in tally.unfinished.items() if rung == 0}
    ladders = [
        ladder
        for ladder in tally.next_rungs
        if ladder in tally.unfinished or ladder[0].decision in one_sided or beside(ladder, goals)
    ]
    with effort(config, DECISION_EFFORT, (seed, 1), "closing in on the decisions") as budget:
        leads, rungs = DecisionSearch(config, others, ladders, budget).run()
    wanted = dict.fromkeys([*goals, *filter(tally.would_gain, rungs)])
    return _fewest(config, [*found, *leads], wanted)


def _needs_coarse_words(config: Config, goal: Goal) -> bool:
    if isinstance(goal, Slip):
        return facts_of(config).block(DECISIONS[goal.decision].block).decides_by_word
    return isinstance(goal, SiteGoal)


def _fewest(config: Config, stimuli: Sequence[Framed], goals: Collection[Goal]) -> list[Find]:
    """Again and again, take the start of a stimulus that shows the most goals for its length."""
    with threads() as pool:
        shown = list(pool.map(lambda stimulus: Trial(config, stimulus, goals).shown(), stimuli))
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
