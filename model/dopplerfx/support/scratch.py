"""Scratch folders, and naming the file when a write into one fails."""

import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import WriteError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_in_use: dict[Path, Path] = {}  # each scratch folder, and the folder that the user knows it as


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """In the system's folder for temporary files."""
    with tempfile.TemporaryDirectory(prefix="dopplerfx-") as name, watched(Path(name), Path(name)):
        yield Path(name)


@contextmanager
def watched(folder: Path, known_as: Path) -> Iterator[None]:
    """The system does not say which file a write failed on. It is the one that was written last."""
    _in_use[folder] = known_as
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        place = _last_written() or known_as
        remedy = "; TMPDIR names another place for it" * (place.is_relative_to(folder))
        raise WriteError(f"cannot write {place}: {error.strerror}{remedy}") from error
    finally:
        del _in_use[folder]


def _last_written() -> Path | None:
    written = []
    for folder, known_as in list(_in_use.items()):
        for path in folder.rglob("*"):
            with suppress(OSError):  # another thread has just deleted it
                if path.is_file():
                    written.append((path.stat().st_mtime_ns, known_as / path.relative_to(folder)))
    return max(written)[1] if written else None
