"""Trials on a Dask cluster, which may be shared with other people.

A Dask worker dies if it cannot unpickle a task. So the cluster is checked first, and since workers
may also join later, a task names nothing but the standard library until it is already running.
"""

import asyncio
import itertools
import pickle
import queue
import time
import warnings
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import CancelledError
from typing import Any

from ..errors import DopplerfxError
from ..support.extras import from_extra
from .journal import code_digest

Task = Callable[[], Any]
Finished = Generator[tuple[str, Any], None, None]

TIMEOUT = 30  # seconds, to find the scheduler, and to wait while there is no worker
_POLL = 1.0  # seconds without a result, before asking whether a worker is left
_QUEUED_TRIALS = 1024
_RESUME = "finished trials are kept, and the same command resumes"

# As text, these need neither the package nor our version of Python at the other end.
_HAS_PACKAGE = "__import__('importlib.util').util.find_spec('dopplerfx') is not None"
_ITS_DIGEST = (
    f"{_HAS_PACKAGE} and __import__('importlib').import_module('dopplerfx.study.journal')"
    ".code_digest()"
)


class Cluster:
    """A connection to a scheduler whose workers all had this dopplerfx when it was made."""

    def __init__(self, address: str) -> None:
        self.address = address
        with warnings.catch_warnings(record=True) as remarks:  # they would bury a refusal
            self.client = _connect(address)
            try:
                self._check_scheduler()
                self._wait_for_worker(f"the Dask scheduler at {address} has no worker")
                self._check_workers()
            except BaseException as error:
                self.close()
                if isinstance(error, OSError):
                    raise DopplerfxError(f"lost the Dask scheduler at {address}") from error
                raise
        for remark in remarks:
            warnings.warn(remark.message, stacklevel=1)

    def close(self) -> None:
        self.client.close()

    def run(self, todo: Mapping[str, Task]) -> Finished:
        """Each key with its task's result, as they finish."""
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting = iter(todo.items())
        running: dict[str, tuple[str, Any]] = {}  # Dask drops a future that nobody holds
        try:
            for _ in todo:
                for key, task in itertools.islice(waiting, _QUEUED_TRIALS - len(running)):
                    future = self.client.submit(pickle.loads, _sealed(task), key=f"trial-{key}")
                    future.add_done_callback(done.put)
                    running[future.key] = key, future
                future = self._patiently(done.get)
                if future.status == "error":
                    self._check_workers()  # one may have joined since
                # If its worker has just died, the result has to be made again.
                yield running.pop(future.key)[0], self._patiently(future.result)
        except _dask().KilledWorker as error:
            raise DopplerfxError(
                f"Dask workers died while they held a trial, perhaps for lack of memory; {_RESUME}"
            ) from error
        except Exception as error:
            if self.client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise DopplerfxError(f"lost the Dask cluster at {self.address}; {_RESUME}") from error

    def _patiently(self, wait: Callable[..., Any]) -> Any:
        """Wait for as long as the cluster has a worker."""
        while True:
            try:
                return wait(timeout=_POLL)
            except (queue.Empty, TimeoutError, asyncio.TimeoutError):
                self._wait_for_worker(f"no Dask worker is left at {self.address}; {_RESUME}")

    def _wait_for_worker(self, or_else: str) -> None:
        deadline = time.monotonic() + TIMEOUT
        while not self.client.nthreads():
            if time.monotonic() > deadline:
                raise DopplerfxError(or_else)
            time.sleep(_POLL / 10)

    def _check_scheduler(self) -> None:
        if not self.client.run_on_scheduler(eval, _HAS_PACKAGE, {}):
            raise DopplerfxError(
                f"the Dask scheduler at {self.address} does not have dopplerfx; install it there"
            )

    def _check_workers(self) -> None:
        answers = self.client.run(eval, _ITS_DIGEST, {}, on_error="return")
        unfit = sorted(worker for worker, answer in answers.items() if answer != code_digest())
        if unfit:
            more = f"; {len(unfit)} of the {len(answers)} workers are unfit" * (len(unfit) > 1)
            raise DopplerfxError(
                f"the Dask worker at {unfit[0]} {_fault(answers[unfit[0]])}{more}; install this "
                "dopplerfx on every worker"
            )


def _fault(answer: object) -> str:
    if isinstance(answer, OSError):
        return f"does not answer ({_cause(answer)})"
    if isinstance(answer, BaseException):
        return f"cannot load dopplerfx ({_cause(answer)})"
    return "has another version of dopplerfx" if answer else "does not have dopplerfx"


def _cause(error: BaseException) -> str:
    return str(error).splitlines()[0] if str(error) else type(error).__name__


class _Call:
    """Its pickle makes the call when it is loaded."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self.call


def _sealed(task: Task) -> bytes:
    """What `pickle.loads` turns into the task's result. If that fails, only the task does."""
    return pickle.dumps(_Call(_run_there, pickle.dumps(task), code_digest()))


def _run_there(task: bytes, digest: str) -> Any:
    if digest != code_digest():
        raise DopplerfxError("a Dask worker has another version of dopplerfx; install this one")
    return pickle.loads(task)()


def _dask() -> Any:
    return from_extra("dask", "distributed", "--scheduler needs Dask")


def _connect(address: str) -> Any:
    dask = _dask()
    if not address.strip():  # Dask would start a cluster of its own
        raise DopplerfxError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        dask.comm.resolve_address(address)  # a Client that fails on a bad one cannot be closed
        return dask.Client(address, timeout=TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise DopplerfxError(
            f"cannot reach a Dask scheduler at {address}: {_cause(error)}"
        ) from error
