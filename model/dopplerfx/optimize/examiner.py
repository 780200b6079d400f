"""Measures candidate configurations against a spec, on one stage's draws."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..config import Config
from ..study.cases import stress_cases
from ..study.limits import Verdict, judge
from ..study.summary import summarise
from ..study.trial import StressTrial, Trial
from ..study.workers import Workers
from .spec import Spec

CONFIRM_STRESS_LENGTH = 3
CONFIRM_STRESS_DRAWS = 4
_MOST_LOADING_SHIFT = 40


@dataclass(frozen=True)
class Exam:
    verdict: Verdict
    rows: dict[str, dict[str, Any]]  # by scenario; empty if the stress already failed


class Examiner:
    """Stage 0 is the search. Each later stage has draws, and stress, that no other stage has."""

    def __init__(self, spec: Spec, workers: Workers, progress: Callable[[int], Any]) -> None:
        self.spec, self.workers, self.progress = spec, workers, progress
        self.searched: dict[Config, Exam] = {}

    def search(self, config: Config) -> Verdict:
        if config not in self.searched:
            self.searched[config] = self.examine([config], 0)[0]
            self.progress(1)
        return self.searched[config].verdict

    def can_confirm(self, stage: int) -> bool:
        return all(self.spec.numbers(case, stage) for case in self.spec.setup.cases)

    def examine(
        self, configs: Sequence[Config], stage: int, only: Collection[str] | None = None
    ) -> list[Exam]:
        """`only` names the scenarios and stress inputs to run."""
        setup = self.spec.setup
        faults = self._stress(configs, stage, only)
        if stage == 0 and all(faults):
            return [Exam(Verdict((), tuple(found)), {}) for found in faults]
        cases = [case for case in setup.cases if only is None or case.name in only]
        draws = [case.draws(self.spec.numbers(case, stage)) for case in cases]
        tasks = [
            Trial(draw, case.settle, case.symbol_period, tuple(configs))
            for case, series in zip(cases, draws, strict=True)
            for draw in series
        ]
        outcomes = iter(self.workers.run(tasks, self._tick))
        scores = [list(islice(outcomes, len(series))) for series in draws]
        exams = []
        for i, found in enumerate(faults):
            rows = {
                case.name: summarise(case, [draw[i] for draw in series])
                for case, series in zip(cases, scores, strict=True)
            }
            exams.append(Exam(judge(rows, setup.limits[setup.config.method], found), rows))
        return exams

    def _stress(
        self, configs: Sequence[Config], stage: int, only: Collection[str] | None
    ) -> list[list[tuple[str, str]]]:
        """Near the edge of stability a few short runs pass by luck, and a search finds such luck.

        So the search has to pass with half the loading, which moves the edge by about a bit.
        """
        setup = self.spec.setup
        if stage == 0:
            shift = min(setup.config.loading_shift + 1, _MOST_LOADING_SHIFT)
            configs = [config.replace(loading_shift=shift) for config in configs]
            length, numbers = 1, range(1)
        else:
            length = CONFIRM_STRESS_LENGTH
            numbers = range(stage * CONFIRM_STRESS_DRAWS, (stage + 1) * CONFIRM_STRESS_DRAWS)
        runs = [
            (case.name, StressTrial(draw, tuple(configs)))
            for case in stress_cases(setup.config, setup.seed, length)
            if only is None or case.name in only
            for draw in case.draws(numbers)
        ]
        outcomes = self.workers.run([task for _, task in runs], self._tick)
        return [
            [(name, found[i]) for (name, _), found in zip(runs, outcomes, strict=True) if found[i]]
            for i in range(len(configs))
        ]

    def _tick(self, _: int) -> None:
        self.progress(0)  # keeps the bar's clock running through a long confirmation
