"""A plain kill ends a command as Ctrl-C does, and ends the processes that it started."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

import psutil

_NAMES = ("SIGTERM", "SIGHUP")


class Terminated(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__()
        self.number = number


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """A signal that is ignored, as under `nohup`, stays so."""
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    in_charge = threading.current_thread() is threading.main_thread()
    taken = [n for n in numbers if in_charge and signal.getsignal(n) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, _terminate)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _terminate(number: int, _: FrameType | None) -> None:
    """A terminal sends Ctrl-C to the children too, but `kill` does not."""
    signal.signal(number, signal.SIG_IGN)  # a second one must not cut the clearing up short
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.terminate()
    raise Terminated(number)
