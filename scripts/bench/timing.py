"""How the benchmarks take a time."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

Name = TypeVar("Name")


def best_microseconds(runs: Mapping[Name, Callable[[], Any]], rounds: int) -> dict[Name, float]:
    """The least wall time of each run.

    The runs take turns, so that a change in the machine's speed meets them all.
    """
    best = dict.fromkeys(runs, math.inf)
    for _ in range(rounds):
        for name, run in runs.items():
            start = time.perf_counter()
            run()
            best[name] = min(best[name], 1e6 * (time.perf_counter() - start))
    return best
