"""What the stimuli of a suite have shown so far."""

from ..config import Config
from ..fixed.framer import Framed
from .goals import Goal, Ladder, Slip, all_goals, all_ladders
from .trial import Trial


class Tally:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.left: list[Goal] = all_goals(config)
        self.next_rungs: dict[Ladder, int] = dict.fromkeys(all_ladders(config), 0)
        self.trials: list[Trial] = []

    @property
    def unfinished(self) -> dict[Ladder, int]:
        """The ladders whose top is not shown, each with its lowest rung that is not."""
        return {ladder: rung for ladder, rung in self.next_rungs.items() if rung < len(ladder)}

    def add(self, stimulus: Framed) -> None:
        trial = Trial(self.config, stimulus, self.left)
        shown = trial.shown()
        self.left = [goal for goal in self.left if goal not in shown]
        for ladder, climb in trial.climb(self.unfinished).items():
            self.next_rungs[ladder] = climb.rung + 1
        self.trials.append(trial)

    def retry_unshown(self) -> None:
        """`add` tries the ladders together, and one may hide another. This tries each alone."""
        for ladder in [ladder for ladder, rung in self.next_rungs.items() if rung == 0]:
            climbs = (climb for trial in self.trials for climb in trial.climb({ladder: 0}).values())
            self.next_rungs[ladder] = max((climb.rung + 1 for climb in climbs), default=0)

    def note(self, slip: Slip) -> None:
        """A rung that is known to be shown. `add` may miss it if a lower one is not."""
        for ladder, rung in self.unfinished.items():
            if slip in ladder[rung:]:
                self.next_rungs[ladder] = ladder.index(slip) + 1

    def would_gain(self, slip: Slip) -> bool:
        return any(slip in ladder[rung:] for ladder, rung in self.unfinished.items())
