"""Several configurations of one method, on all of a study's draws and under stress."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..config import Config
from .cases import stress_draws
from .limits import Assessment, Limits, judge
from .setup import Setup
from .summary import summarise
from .trial import Scores, StressTrial, Trial
from .workers import Task


@dataclass(frozen=True)
class Measured:
    """What the trials found for one configuration."""

    config: Config
    scores: dict[str, list[Scores | None]]  # by scenario, then by draw
    rows: dict[str, dict[str, Any]]  # each scenario's summary
    faults: list[tuple[str, str]]  # under stress

    def judged(self, limits: Limits) -> Assessment:
        return judge(self.rows, limits, self.faults)


class Comparison:
    def __init__(self, setup: Setup, draws: int, configs: tuple[Config, ...]) -> None:
        self.configs = configs
        self.draws = [(case, case.draws(range(draws))) for case in setup.cases]
        longest = max(configs, key=lambda config: config.memory)
        self.stress = stress_draws(longest, setup.seed, range(1))

    def tasks(self) -> list[Task]:
        trials = [
            Trial(draw, case.settle, case.symbol_period, self.configs)
            for case, draws in self.draws
            for draw in draws
        ]
        return [*(StressTrial(draw, self.configs) for _, draw in self.stress), *trials]

    def gather(self, outcomes: Iterator[Any]) -> list[Measured]:
        """Takes the results of `tasks`, in their order."""
        stress = [(name, next(outcomes)) for name, _ in self.stress]
        cases = [(case, list(islice(outcomes, len(draws)))) for case, draws in self.draws]
        measured = []
        for i, config in enumerate(self.configs):
            scores = {case.name: [draw[i] for draw in draws] for case, draws in cases}
            rows = {case.name: summarise(case, scores[case.name]) for case, _ in cases}
            faults = [(name, found[i]) for name, found in stress if found[i]]
            measured.append(Measured(config, scores, rows, faults))
        return measured
