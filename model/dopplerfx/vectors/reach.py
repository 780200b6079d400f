"""What a suite shows and what it does not, in words. docs/vectors.md explains the terms."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..config import Config
from ..fixed.framer import Framed
from ..fixed.sites import Event
from ..words.flags import flag_names
from .goals import (
    NEGATIVE_TIES,
    POSITIVE_TIES,
    ROUNDINGS,
    FieldGoal,
    Goal,
    SiteGoal,
    Trial,
    all_goals,
)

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

    @classmethod
    def of(cls, config: Config, stimuli: Sequence[Framed]) -> "Reach":
        goals = all_goals(config)
        left, trials = goals, []
        for stimulus in stimuli:
            trials.append(Trial(config, stimulus, left))
            shown = trials[-1].shown()
            left = [goal for goal in left if goal not in shown]
        roundings = [g for g in left if isinstance(g, SiteGoal) and g.event & ROUNDINGS]
        exact = [g for g in roundings if not any(trial.rounded_at(g.site) for trial in trials)]
        inside = {goal for trial in trials for goal in trial.shown_inside(left)}
        happened = {goal for trial in trials for goal in trial.happened}
        return cls(
            shown=[goal for goal in goals if goal not in left],
            inside=[goal for goal in left if goal in inside],
            hidden=[goal for goal in left if goal in happened - inside],
            missed=[goal for goal in left if goal not in happened and goal not in exact],
            exact_sites=list(dict.fromkeys(goal.site for goal in exact)),
        )

    def __str__(self) -> str:
        others = (*self.inside, *self.hidden, *self.missed)
        shown, unseen = (sum(isinstance(g, SiteGoal) for g in x) for x in (self.shown, others))
        lines = [
            f"The result words show {shown} of {shown + unseen} rounding and saturation events:",
            *_indented(describe(self.shown)),
        ]
        for title, goals in (
            ("Shown only by the streams between the blocks:", self.inside),
            ("Reached, but no word shows it:", self.hidden),
            ("Not reached. Either no input can reach it, or the search found none:", self.missed),
        ):
            if goals:
                lines += [title, *_indented(describe(goals))]
        if self.exact_sites:
            lines.append(f"Nothing is rounded off at: {', '.join(self.exact_sites)}")
        return "\n".join(lines)


def describe(goals: Iterable[Goal]) -> list[str]:
    """A line for each field of the result, and one for all the sites that have the same events."""
    events: dict[str, int] = defaultdict(int)
    values: dict[str, list[str]] = defaultdict(list)
    for goal in goals:
        if isinstance(goal, FieldGoal):
            flags = goal.field == "flags"
            values[goal.field] += flag_names(goal.value) if flags else [str(goal.value)]
        else:
            events[goal.site] |= goal.event
    sites: dict[int, list[str]] = defaultdict(list)
    for site, each in events.items():
        sites[each].append(site)
    lines = [f"{', '.join(names)}: {_in_words(each)}" for each, names in sites.items()]
    return lines + [f"{field}: {', '.join(names)}" for field, names in values.items()]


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
