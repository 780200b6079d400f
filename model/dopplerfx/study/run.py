"""Runs a study and gathers its result."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from ..config import Config
from ..support.progress import progress_bar
from .accounts import totals
from .comparison import Comparison, Measured
from .conclusion import conclude
from .knobs import differences
from .plan import NO_VERDICT, Study, Variant, lacked_by
from .remedy import find_remedy
from .results import header
from .signals import Isolation, SignalTrial, histograms, signal_rows
from .summary import least_valid, worst
from .trial import Scores
from .workers import RunTasks, Task, Workers
from .worst_draw import worst_draw


def run_study(study: Study, workers: Workers) -> dict[str, Any]:
    """The content of study.json."""
    parts = [_MethodStudy(study, method) for method in study.methods]
    tasks = [task for part in parts for task in part.tasks()]
    result = header("study") | study.setup.to_dict()
    result |= {"methods": list(study.methods), "draws": study.draws}
    result |= {"signal_draws": study.signal_draws}
    result |= {key: {} for key in ("conclusion", "wide_deviation_pct", "remedies", "worst_draws")}
    result |= {key: [] for key in ("variants", "rows", "signals", "histograms")}
    with progress_bar(len(tasks), "study", "trial") as bar:

        def run_more(more: Sequence[Task]) -> list[Any]:
            bar.total += len(more)
            return workers.run(more, bar.update)

        outcomes = iter(workers.run(tasks, bar.update))
        for part in parts:
            part.gather(outcomes, run_more, result)
    return result


class _MethodStudy:
    def __init__(self, study: Study, method: str) -> None:
        self.study, self.setup, self.method = study, study.setup, method
        self.limits = self.setup.limits[method]
        self.variants = [variant for variant in study.variants if not variant.lacking(method)]
        self.configs = tuple(variant.config.replace(method=method) for variant in self.variants)
        self.comparison = Comparison(self.setup, study.draws, self.configs)
        self.isolation = Isolation.of(self.configs[0])
        self.signal_draws = [
            (case, draw)
            for case in self.setup.cases
            for draw in case.draws(range(study.signal_draws))
        ]

    def tasks(self) -> Iterator[Task]:
        """In the order that `gather` takes their results."""
        yield from self.comparison.tasks()
        for case, draw in self.signal_draws:
            yield SignalTrial(draw, case.settle, case.symbol_period, self.isolation)

    def gather(self, outcomes: Iterator[Any], run_more: RunTasks, result: dict[str, Any]) -> None:
        measured = self.comparison.gather(outcomes)
        base, label = measured[0], {"method": self.method}
        alone = zip(self.signal_draws, islice(outcomes, len(self.signal_draws)), strict=True)
        trials = [(base.rows[case.name]["scale_hz"], x) for (case, _), x in alone if x]
        scores: list[Scores] = [x for draws in base.scores.values() for x in draws if x]
        signals = signal_rows(self.isolation, trials, scores) if trials else []
        floor = [trial["floor"] / scale**2 for scale, trial in trials]

        def measure(configs: tuple[Config, ...]) -> list[Measured]:
            comparison = Comparison(self.setup, self.study.draws, configs)
            return comparison.gather(iter(run_more(comparison.tasks())))

        remedy = find_remedy(base, self.limits, signals, measure)
        by_name = {x.name: found for x, found in zip(self.variants, measured, strict=True)}
        for variant in self.study.variants:
            its = label | {"variant": variant.name}
            if found := by_name.get(variant.name):
                result["rows"] += [its | {"scenario": x} | row for x, row in found.rows.items()]
            figures = self._figures(found) if found else self._no_figures(variant, base)
            swept = {"sweep": variant.sweep, "settings": variant.settings}
            result["variants"].append(its | swept | figures)
        result["signals"] += [label | row for row in signals]
        result["histograms"] += [label | row for row in histograms([x for _, x in trials])]
        result["wide_deviation_pct"][self.method] = (
            100 * float(np.mean(floor)) ** 0.5 if floor else None
        )
        result["remedies"][self.method] = self._figures(remedy.tried) if remedy else None
        result["worst_draws"][self.method] = worst_draw(self.study, base, run_more)
        result["conclusion"][self.method] = [
            *conclude(by_name, self.limits, self.setup.pricing, signals, remedy),
            *(f"The method {line}." for line in lacked_by(self.method, self.study.variants)),
        ]

    def _figures(self, found: Measured) -> dict[str, Any]:
        verdict = found.judged(self.limits)
        return (
            totals(found.config, self.setup.pricing)
            | {"verdict": verdict.word, "reason": verdict.reason}
            | worst(list(found.rows.values()))
            | {"changed": differences(self.configs[0], found.config)}
            | least_valid(list(found.rows.values()))
        )

    def _no_figures(self, variant: Variant, base: Measured) -> dict[str, Any]:
        reason = f"{self.method} has no {' or '.join(variant.lacking(self.method))}"
        changed = differences(self.setup.config, variant.config)
        known = {"verdict": NO_VERDICT, "reason": reason, "changed": changed}
        return dict.fromkeys(self._figures(base)) | known
