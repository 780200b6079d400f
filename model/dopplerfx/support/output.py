"""Output that appears whole or not at all, and never replaces what the user put there."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import DopplerfxError

LEDGER = ".dopplerfx"  # lists the files of a folder that we wrote, and so may replace


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same name; it becomes `path` if the block succeeds."""
    if path.is_dir():
        raise DopplerfxError(f"cannot write {path}: it is a folder")
    path = path.resolve()
    with _scratch(path, path.parent) as scratch:
        yield scratch / path.name
        (scratch / path.name).replace(path)


@contextmanager
def atomic_folder(path: Path, force: bool = False) -> Iterator[Path]:
    """Yield an empty scratch folder whose files move into `path` if the block succeeds.

    Files from an earlier run go; any others stay. Without `force`, a folder that has files but no
    ledger is refused, and so is replacing a file that the ledger does not list.
    """
    if path.exists() and not path.is_dir():
        raise DopplerfxError(f"cannot write the folder {path}: a file has that name")
    exists = path.is_dir()
    if exists and not force and not (path / LEDGER).exists() and any(path.iterdir()):
        raise DopplerfxError(
            f"{path} holds files that dopplerfx did not write; name another folder or add --force"
        )
    with _scratch(path, path if exists else path.parent) as scratch:
        staged = scratch / "new"
        staged.mkdir()
        yield staged
        names = _files(staged)
        (staged / LEDGER).write_text("".join(f"{name}\n" for name in names), encoding="utf-8")
        if exists:
            _merge(staged, path, names, force)
        else:
            staged.rename(path)


def _files(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _merge(staged: Path, path: Path, names: list[str], force: bool) -> None:
    ours: set[str] = set()
    if (path / LEDGER).exists():
        listed = (path / LEDGER).read_text(encoding="utf-8", errors="replace").splitlines()
        ours = set(listed) & set(_files(path))
    theirs = [name for name in names if (path / name).exists() and name not in ours]
    if theirs and not force:
        raise DopplerfxError(
            f"{path / theirs[0]} was not written by dopplerfx; move it away or add --force"
        )
    for name in [*names, LEDGER]:
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (staged / name).replace(path / name)
    for name in ours - set(names):
        (path / name).unlink()
        with suppress(OSError):  # the folder still holds something
            (path / name).parent.rmdir()


@contextmanager
def _scratch(target: Path, beside: Path) -> Iterator[Path]:
    """A hidden folder on the target's file system, so that moving out of it is atomic."""
    try:
        beside.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=f"{LEDGER}-", dir=beside))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        if isinstance(error, FileExistsError):
            cause = f"{beside} is not a folder"
        raise DopplerfxError(f"cannot write {target}: {cause}") from error
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
