"""Runs trials on this machine's cores or on a Dask cluster, and each of them only once."""

import json
import multiprocessing
import signal
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing
from typing import Any

import joblib
import numpy as np

from ..api.model import Model
from ..config import METHODS, PRESETS, Config
from ..errors import DopplerfxError
from ..support.checks import check_int
from .cluster import Cluster, Finished, Task
from .journal import Journal, key_of

RunTasks = Callable[[Sequence[Task]], list[Any]]


class Workers:
    """A context manager. A trial's result depends on nothing but the trial, wherever it runs."""

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, journal: Journal | None = None
    ) -> None:
        if jobs is not None and scheduler is not None:
            raise DopplerfxError("give either --jobs or --scheduler; a cluster has its own workers")
        self._jobs = joblib.cpu_count() if jobs is None else check_int("--jobs", jobs, 1, 1024)
        self._scheduler, self._journal = scheduler, journal
        self._results = journal.results if journal else {}
        self._stack = ExitStack()

    def __enter__(self) -> "Workers":
        if self._scheduler is not None:
            self._cluster = self._stack.enter_context(closing(Cluster(self._scheduler)))
            return self
        if self._jobs > 1:
            _compile()
        with joblib.parallel_config("loky", inner_max_num_threads=1):
            pool = joblib.Parallel(
                self._jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None,
            )  # fmt: skip
            self._pool = self._stack.enter_context(pool)
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)

    def run(self, tasks: Sequence[Task], progress: Callable[[int], Any] | None = None) -> list[Any]:
        """The results in the order of the tasks, as JSON would return them."""
        keys = [key_of(task) for task in tasks]
        todo = {k: task for k, task in zip(keys, tasks, strict=True) if k not in self._results}
        if progress:
            progress(len(tasks) - len(todo))
        if todo:
            start = self._locally if self._scheduler is None else self._cluster.run
            with warnings.catch_warnings(), closing(start(todo)) as finished:
                warnings.filterwarnings("ignore", module="joblib")  # of tasks cancelled by Ctrl-C
                for key, result in finished:
                    self._results[key] = json.loads(json.dumps(result))
                    if self._journal:
                        self._journal.add(key, result)
                    if progress:
                        progress(1)
        return [self._results[key] for key in keys]

    def _locally(self, todo: dict[str, Task]) -> Finished:
        try:
            yield from self._pool(joblib.delayed(_run_here)(*item) for item in todo.items())
        except BrokenExecutor as error:
            raise DopplerfxError(
                "a worker process was killed, perhaps for lack of memory; run the same command "
                "again to resume"
            ) from error


def _run_here(key: str, task: Task) -> tuple[str, Any]:
    if multiprocessing.parent_process() and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    return key, task()


def _compile() -> None:
    """Fill Numba's cache, or every worker would compile the model for itself."""
    for method in METHODS:
        config = Config().replace(**PRESETS["small"], method=method)
        Model(config).process(np.zeros((1, config.pilots)))
