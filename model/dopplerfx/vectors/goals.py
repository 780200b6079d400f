"""What a suite should show: events at the sites, slips in the decisions, and values of a result."""

from collections.abc import Iterable
from typing import NamedTuple

from ..config import Config, facts_of
from ..fixed.decisions import Check
from ..fixed.sites import POSITIVE_TIES, ROUNDINGS, Event
from ..methods import DECISIONS, SITES, method_of, model_of
from ..words.flags import Flag

RAISED, LOWERED = 1, -1
NO_SHARE = 63  # a shift that leaves nothing of a threshold
_NEAR_SHIFT = 4  # a slip by a share is pursued down to a sixteenth
_LONGEST_STEP_BITS = 48


class SiteGoal(NamedTuple):
    site: str
    event: Event


class FieldGoal(NamedTuple):
    """A flag that is set in a result, or a value that a field of it has."""

    field: str
    value: int


class Slip(NamedTuple):
    """A decision whose threshold has moved by a share of itself or by a step, or is left out."""

    decision: str
    direction: int
    share_shift: int = NO_SHARE
    step: int = 0


Goal = SiteGoal | FieldGoal | Slip


class Ladder(tuple[Slip, ...]):
    """Ever smaller slips of one decision, in one direction."""

    def __hash__(self) -> int:
        return hash(self[-1])

    @property
    def ends_on_a_tie(self) -> bool:
        """Whether its top is shown by two equal values, on which `<` and `<=` differ."""
        quote = DECISIONS[self[-1].decision].quote
        excludes_threshold = " < " in quote or " >= " in quote
        return self[-1].step == 1 and (self[-1].direction == RAISED) == excludes_threshold


def all_goals(config: Config) -> list[Goal]:
    """Those that are met or not, with no ladder that leads to them."""
    goals: list[Goal] = []
    for site in method_of(config).model.SITES:
        goals += [SiteGoal(site, event) for event in Event if event & _events_of(site)]
    goals += [FieldGoal("flags", flag.value) for flag in Flag]
    goals += [FieldGoal("lag", lag) for lag in facts_of(config).lag_words]
    goals += [FieldGoal("rank", rank) for rank in range(config.max_rank)]
    for decision in decisions_of(config):
        checks = DECISIONS[decision].checks
        if Check.LEFT_OUT in checks:
            goals.append(Slip(decision, RAISED))
        for direction in directions(decision):
            if Check.BY_A_SHARE in checks:
                goals.append(factor_of_two(decision, direction))
            if Check.BY_ONE in checks and Check.FROM_AFAR not in checks:
                goals.append(Slip(decision, direction, step=1))
    return goals


def all_ladders(config: Config) -> list[Ladder]:
    ladders = []
    for decision in decisions_of(config):
        for direction in directions(decision):
            if Check.BY_A_SHARE in DECISIONS[decision].checks:
                finer = (Slip(decision, direction, shift) for shift in range(2, _NEAR_SHIFT + 1))
                ladders.append(Ladder([factor_of_two(decision, direction), *finer]))
            if Check.FROM_AFAR in DECISIONS[decision].checks:
                steps = (1 << bits for bits in range(_LONGEST_STEP_BITS, -1, -1))
                ladders.append(Ladder(Slip(decision, direction, step=step) for step in steps))
    return ladders


def beside(ladder: Ladder, goals: Iterable[Goal]) -> list[Goal]:
    """Those of the goals that the top of this ladder comes near to."""
    decision = ladder[0].decision
    return [g for g in goals if isinstance(g, Slip) and DECISIONS[g.decision].beside == decision]


def decisions_of(config: Config) -> list[str]:
    """In the order of the data flow."""
    core = model_of(config)
    names = (name for name in core.DECISIONS if name not in core.idle_decisions)
    return sorted(names, key=lambda name: core.facts.blocks.index(DECISIONS[name].block))


def directions(decision: str) -> list[int]:
    ways = {Check.RAISED: RAISED, Check.LOWERED: LOWERED}
    return [direction for check, direction in ways.items() if check in DECISIONS[decision].checks]


def factor_of_two(decision: str, direction: int) -> Slip:
    return Slip(decision, direction, share_shift=0 if direction == RAISED else 1)


def _events_of(site: str) -> int:
    about, events = SITES[site], 0
    if about.rounds:
        events |= ROUNDINGS if about.signed else POSITIVE_TIES | Event.ROUND_UP
    if about.saturates:
        underflows = about.signed and not about.normalised
        events |= Event.TOP_BIT | Event.OVERFLOW | (Event.UNDERFLOW if underflows else 0)
    return events | (Event.FLAG if about.flags else 0)
