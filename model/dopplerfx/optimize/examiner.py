"""Measures candidate configurations against a spec, on one stage's draws."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..config import Config
from ..study.cases import stress_draws
from ..study.limits import Assessment, judge
from ..study.summary import summarise
from ..study.trial import StressTrial, Trial
from ..study.workers import Workers
from .spec import Spec

CONFIRM_STRESS_SETS, CONFIRM_STRESS_LENGTH = 3, 4
_MOST_LOADING_SHIFT = 40


@dataclass(frozen=True)
class Exam:
    verdict: Assessment
    rows: dict[str, dict[str, Any]]  # by scenario; empty if the stress had already failed


class Examiner:
    """Stage 0 is the search. Each later stage has draws, and stress, that no other stage has.

    Near the edge of stability a few short runs pass by luck, and a search is good at finding such
    luck. So whatever chooses a design must pass the stress with half the loading, which moves the
    edge by about a bit. A confirmation has the real loading, and more and longer runs.
    """

    def __init__(self, spec: Spec, workers: Workers, progress: Callable[[int], Any]) -> None:
        self.spec, self.workers, self.progress = spec, workers, progress
        self.searched: dict[Config, Exam] = {}

    def search(self, config: Config) -> Assessment:
        if config not in self.searched:
            self.searched[config] = self.choose(config, 0)
            self.progress(1)
        return self.searched[config].verdict

    def choose(self, config: Config, stage: int, only: Collection[str] | None = None) -> Exam:
        """`only` names the scenarios and stress inputs to run."""
        shift = min(config.loading_shift + 1, _MOST_LOADING_SHIFT)
        if faults := self._stress(config.replace(loading_shift=shift), stage, 1, only):
            at_half = tuple((name, f"with half the loading, {what}") for name, what in faults)
            return Exam(Assessment((), at_half), {})
        return self._measure(config, stage, only, [])

    def can_confirm(self, stage: int) -> bool:
        return all(self.spec.numbers(case, stage) for case in self.spec.setup.cases)

    def confirm(self, config: Config, stage: int, only: Collection[str] | None = None) -> Exam:
        faults = self._stress(config, stage, CONFIRM_STRESS_LENGTH, only)
        return self._measure(config, stage, only, faults)

    def _measure(
        self,
        config: Config,
        stage: int,
        only: Collection[str] | None,
        faults: list[tuple[str, str]],
    ) -> Exam:
        setup = self.spec.setup
        cases = [case for case in setup.cases if only is None or case.name in only]
        series = [case.draws(self.spec.numbers(case, stage)) for case in cases]
        tasks = [
            Trial(draw, case.settle, case.symbol_period, (config,))
            for case, draws in zip(cases, series, strict=True)
            for draw in draws
        ]
        scores = (outcome[0] for outcome in self.workers.run(tasks, self._tick))
        rows = {
            case.name: summarise(case, list(islice(scores, len(draws))))
            for case, draws in zip(cases, series, strict=True)
        }
        return Exam(judge(rows, setup.limits[config.method], faults), rows)

    def _stress(
        self, config: Config, stage: int, length: int, only: Collection[str] | None
    ) -> list[tuple[str, str]]:
        first = stage * CONFIRM_STRESS_SETS
        sets = range(first, first + (CONFIRM_STRESS_SETS if stage else 1))
        runs = [
            (name, StressTrial(draw, (config,)))
            for name, draw in stress_draws(config, self.spec.setup.seed, sets, length)
            if only is None or name in only
        ]
        outcomes = self.workers.run([task for _, task in runs], self._tick)
        return [(name, what) for (name, _), (what,) in zip(runs, outcomes, strict=True) if what]

    def _tick(self, _: int) -> None:
        self.progress(0)  # keeps the bar's clock running through a long confirmation
