"""What a suite shows and what it does not, in words. docs/vectors.md explains the terms."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ..fixed.sites import NEGATIVE_TIES, POSITIVE_TIES, ROUNDINGS, Event
from ..methods import DECISIONS
from ..words.flags import flag_names
from .goals import (
    NO_SHARE,
    RAISED,
    FieldGoal,
    Goal,
    SiteGoal,
    Slip,
    all_goals,
    decisions_of,
    factor_of_two,
)
from .tally import Tally

_WIDTH = 100
_GROUPS = {
    "ties": POSITIVE_TIES | NEGATIVE_TIES,
    "positive ties": POSITIVE_TIES,
    "negative ties": NEGATIVE_TIES,
}


@dataclass(frozen=True)
class Reach:
    shown: list[Goal]  # by a result word
    inside: list[Goal]  # only by the streams between the blocks
    hidden: list[Goal]  # it happens, but no word changes
    missed: list[Goal]
    exact_sites: list[str]  # no bit is dropped there in this configuration
    decisions: list[str]  # all that the core makes
    nearest: list[Slip]  # the smallest that are shown, where a smaller one should be
    unshown_slips: list[Slip]

    @classmethod
    def of(cls, tally: Tally) -> "Reach":
        left, trials = [g for g in tally.left if not isinstance(g, Slip)], tally.trials
        roundings = [g for g in left if isinstance(g, SiteGoal) and g.event & ROUNDINGS]
        exact = [g for g in roundings if not any(trial.rounded_at(g.site) for trial in trials)]
        inside = {goal for trial in trials for goal in trial.shown_inside(left)}
        happened = {goal for trial in trials for goal in trial.happened}
        goals = (goal for goal in all_goals(tally.config) if not isinstance(goal, Slip))
        unshown = [goal for goal in tally.left if isinstance(goal, Slip)]
        unshown += [x[-1] for x, rung in tally.unfinished.items() if rung == 0 and x[-1].step]
        return cls(
            shown=[goal for goal in goals if goal not in left],
            inside=[goal for goal in left if goal in inside],
            hidden=[goal for goal in left if goal in happened - inside],
            missed=[goal for goal in left if goal not in happened and goal not in exact],
            exact_sites=list(dict.fromkeys(goal.site for goal in exact)),
            decisions=decisions_of(tally.config),
            nearest=[ladder[rung - 1] for ladder, rung in tally.unfinished.items() if rung],
            unshown_slips=unshown,
        )

    def __str__(self) -> str:
        return "\n".join([*self._of_sites(), "", *self._of_decisions()])

    def _of_sites(self) -> list[str]:
        others = (*self.inside, *self.hidden, *self.missed)
        shown, unseen = (sum(isinstance(g, SiteGoal) for g in x) for x in (self.shown, others))
        lines = [
            f"The result words show {shown} of {shown + unseen} rounding and saturation events:",
            *_indented(describe(self.shown)),
            *_section("Shown only by the streams between the blocks:", self.inside),
            *_section("Reached, but no word shows it:", self.hidden),
            *_section(
                "Not reached. Either no input can reach it, or the search found none:", self.missed
            ),
        ]
        if self.exact_sites:
            lines.append(f"Nothing is rounded off at: {', '.join(self.exact_sites)}")
        return lines

    def _of_decisions(self) -> list[str]:
        lacking = {slip.decision for slip in (*self.nearest, *self.unshown_slips)}
        return [
            f"The result words show every slip in {len(self.decisions) - len(lacking)} of the "
            f"{len(self.decisions)} decisions on the block pages.",
            *_section("These slips are shown, but a smaller one may not be:", self.nearest),
            *_section(
                "Not shown. Either it changes no word of this core, or the search found none:",
                self.unshown_slips,
            ),
        ]


def _section(title: str, goals: Iterable[Goal]) -> list[str]:
    lines = _indented(describe(goals))
    return [title, *lines] if lines else []


def describe(goals: Iterable[Goal]) -> list[str]:
    """A line for all the sites that have the same events, and for each field and each decision."""
    slips: dict[str, list[str]] = defaultdict(list)
    events: dict[str, int] = defaultdict(int)
    values: dict[str, list[str]] = defaultdict(list)
    for goal in goals:
        if isinstance(goal, FieldGoal):
            flags = goal.field == "flags"
            values[goal.field] += flag_names(goal.value) if flags else [str(goal.value)]
        elif isinstance(goal, Slip):
            slips[goal.decision].append(_slip_in_words(goal))
        else:
            events[goal.site] |= goal.event
    sites: dict[int, list[str]] = defaultdict(list)
    for site, each in events.items():
        sites[each].append(site)
    lines = [f"{', '.join(names)}: {_in_words(each)}" for each, names in sites.items()]
    lines += [f"{field}: {', '.join(names)}" for field, names in values.items()]
    for name, ways in slips.items():
        lines.append(f"{DECISIONS[name].block}, {DECISIONS[name]}: {', '.join(ways)}")
    return lines


def _slip_in_words(slip: Slip) -> str:
    moved = "raised" if slip.direction == RAISED else "lowered"
    if slip.step:
        return f"{moved} by {slip.step:,}"
    if slip.share_shift == NO_SHARE:
        return "left out"
    if slip == factor_of_two(slip.decision, slip.direction):
        return "doubled" if slip.direction == RAISED else "halved"
    return f"{moved} by 1/{1 << slip.share_shift}"


def _in_words(events: int) -> str:
    names = []
    singles = {name.lower().replace("_", " "): event for name, event in Event.__members__.items()}
    for name, group in (_GROUPS | singles).items():
        if events & group == group:
            names.append(name)
            events -= group
    return ", ".join(names)


def _indented(lines: Iterable[str]) -> list[str]:
    return [textwrap.fill(x, _WIDTH, initial_indent="  ", subsequent_indent="    ") for x in lines]
