"""A lock between processes, which ends with the process that holds it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

if sys.platform != "win32":
    import fcntl


class LockedError(Exception):
    """Another process holds the lock. The message is the note that it left."""


@contextmanager
def locked(path: Path, note: str = "", wait: bool = True) -> Iterator[bool]:
    """Yield whether the lock is held. Windows and some network disks have no such locks.

    The holder may delete the file.
    """
    if sys.platform == "win32":
        yield False
        return
    while True:
        path.parent.mkdir(exist_ok=True)
        with path.open("a+", encoding="utf-8", errors="replace") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                file.seek(0)
                raise LockedError(file.read()) from None
            except OSError:
                yield False
                return
            if os.fstat(file.fileno()).st_nlink:  # or else its last holder has just deleted it
                file.truncate(0)
                file.write(note)
                file.flush()
                yield True
                return
