"""Runs trials on this machine's cores or on a Dask cluster, and each of them only once."""

import itertools
import json
import multiprocessing
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing
from typing import Any

import joblib
import numpy as np

from ..api.model import Model
from ..config import METHODS, PRESETS, Config
from ..errors import DopplerfxError
from ..hdl.tools import extra
from ..support.checks import check_int
from .journal import Journal, code_digest, key_of

Task = Callable[[], Any]
Finished = Generator[tuple[str, Any], None, None]

CLUSTER_TIMEOUT = 30  # seconds, to find the scheduler and then a worker
_QUEUED_TRIALS = 1024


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
            self._client = self._stack.enter_context(_connect(self._scheduler))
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
            start = self._locally if self._scheduler is None else self._on_cluster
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

    def _on_cluster(self, todo: dict[str, Task]) -> Finished:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker, as_completed

        futures = (
            self._client.submit(_run_there, key, _Sealed(task), code_digest(), key=f"trial-{key}")
            for key, task in todo.items()
        )
        try:
            running = as_completed(
                list(itertools.islice(futures, _QUEUED_TRIALS)), self._client.loop
            )
            for future in running:
                yield future.result()
                running.update(list(itertools.islice(futures, 1)))
        except (CancelledError, KilledWorker, OSError) as error:
            raise DopplerfxError(
                f"the cluster at {self._scheduler} lost a trial ({type(error).__name__}); run the "
                "same command again to resume"
            ) from error


class _Sealed:
    """Keeps Dask from taking a dataclass apart in search of futures."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _run_here(key: str, task: Task) -> tuple[str, Any]:
    if multiprocessing.parent_process() and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    return key, task()


def _run_there(key: str, sealed: _Sealed, digest: str) -> tuple[str, Any]:
    if digest != code_digest():
        raise DopplerfxError("a Dask worker has another version of dopplerfx; install this one")
    return key, sealed.task()


def _compile() -> None:
    """Fill Numba's cache, or every worker would compile the model for itself."""
    for method in METHODS:
        config = Config().replace(**PRESETS["small"], method=method)
        Model(config).process(np.zeros((1, config.pilots)))


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import resolve_address
    except ImportError as error:
        raise DopplerfxError(f"--scheduler needs Dask; get it with {extra('dask')}") from error
    if not address.strip():  # Dask would start a cluster of its own
        raise DopplerfxError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        resolve_address(address)  # a Client that fails on a malformed one cannot be closed
        client = Client(address, timeout=CLUSTER_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = str(error).splitlines()[0] if str(error) else type(error).__name__
        raise DopplerfxError(f"cannot reach a Dask scheduler at {address}: {cause}") from error
    try:
        client.wait_for_workers(1, timeout=CLUSTER_TIMEOUT)
    except Exception as error:  # its class differs from one release of Dask to the next
        client.close()
        raise DopplerfxError(f"the Dask scheduler at {address} has no worker") from error
    return client
