"""Runs a study and gathers its result."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from ..cost import cost
from ..support.progress import progress_bar
from .cases import stress_draws
from .conclusion import conclude
from .limits import judge
from .plan import Study
from .results import header
from .signals import Isolation, SignalTrial, signal_rows
from .summary import summarise, worst
from .trial import StressTrial, Trial
from .workers import Task, Workers


def run_study(study: Study, workers: Workers) -> dict[str, Any]:
    """The content of study.json."""
    parts = [_MethodStudy(study, method) for method in study.methods]
    tasks = [task for part in parts for task in part.tasks()]
    with progress_bar(len(tasks), "study", "trial") as bar:
        outcomes = iter(workers.run(tasks, bar.update))
    result = header("study") | study.setup.to_dict()
    result |= {"methods": list(study.methods), "draws": study.draws}
    result |= {"signal_draws": study.signal_draws}
    result |= {
        "conclusion": {},
        "wide_deviation_pct": {},
        "variants": [],
        "rows": [],
        "signals": [],
    }
    for part in parts:
        part.gather(outcomes, result)
    return result


class _MethodStudy:
    def __init__(self, study: Study, method: str) -> None:
        self.study, self.setup, self.method = study, study.setup, method
        self.configs = tuple(variant.config.replace(method=method) for variant in study.variants)
        self.isolation = Isolation.of(self.configs[0])
        longest = max(self.configs, key=lambda config: config.memory)
        self.stress = stress_draws(longest, self.setup.seed, range(1))

    def tasks(self) -> Iterator[Task]:
        """In the order that `gather` takes their results."""
        for _, stress in self.stress:
            yield StressTrial(stress, self.configs)
        for case in self.setup.cases:
            for draw in case.draws(range(self.study.signal_draws)):
                yield SignalTrial(draw, case.settle, case.symbol_period, self.isolation)
            for draw in case.draws(range(self.study.draws)):
                yield Trial(draw, case.settle, case.symbol_period, self.configs)

    def gather(self, outcomes: Iterator[Any], result: dict[str, Any]) -> None:
        stress = [(name, next(outcomes)) for name, _ in self.stress]
        summaries: dict[str, list[dict[str, Any]]] = {}  # by scenario, then by variant
        signal_trials, base_scores = [], []
        for case in self.setup.cases:
            alone = list(islice(outcomes, len(case.draws(range(self.study.signal_draws)))))
            draws = list(islice(outcomes, len(case.draws(range(self.study.draws)))))
            summaries[case.name] = [summarise(case, scores) for scores in zip(*draws, strict=True)]
            signal_trials += [(summaries[case.name][0]["scale_hz"], x) for x in alone if x]
            base_scores += [scores[0] for scores in draws if scores[0]]

        variants = []
        for i, variant in enumerate(self.study.variants):
            rows = {name: by_variant[i] for name, by_variant in summaries.items()}
            faults = [(name, found[i]) for name, found in stress if found[i]]
            verdict = judge(rows, self.setup.limits[self.method], faults)
            price = cost(self.configs[i], self.setup.tile)
            label = {"method": self.method, "variant": variant.name}
            result["rows"] += [label | {"scenario": name} | row for name, row in rows.items()]
            variants.append(
                label
                | {"sweep": variant.sweep, "settings": variant.settings}
                | {"tiles": price.tiles, "memory_bits": price.memory_bits}
                | {"verdict": verdict.word, "reason": verdict.reason}
                | worst(list(rows.values()))
            )
        signals = signal_rows(self.isolation, signal_trials, base_scores) if signal_trials else []
        floor = [trial["floor"] / scale**2 for scale, trial in signal_trials]
        result["variants"] += variants
        result["signals"] += [{"method": self.method} | row for row in signals]
        result["wide_deviation_pct"][self.method] = (
            100 * float(np.mean(floor)) ** 0.5 if floor else None
        )
        result["conclusion"][self.method] = conclude(variants, signals)
