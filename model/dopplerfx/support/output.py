"""Output that appears whole or not at all.

Without `force`, a command deletes or replaces only what it wrote itself and what is still as it
wrote it. A file that would get the same content again is not at stake.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import DopplerfxError, WriteError
from .ledger import LEDGER, Entry, digest, is_remembered, read_ledger, remember, write_ledger
from .lock import LockedError, locked
from .scratch import watched

_SCRATCH = f"{LEDGER}-"  # starts the name of a run's hidden folder
_REMEDY = "move it away, name another place, or add --force"


@contextmanager
def atomic_file(path: Path, force: bool = False, command: str = "") -> Iterator[Path]:
    """Yield a scratch path with the same name; it becomes `path` if the block succeeds."""
    if path.exists() and not path.is_file():
        what = "a folder" if path.is_dir() else "a pipe or a device"
        raise DopplerfxError(f"cannot write {path}: it is {what}")
    real = path.resolve()
    with _staging(path, real.parent, real.name, command) as staged, watched(staged, path.parent):
        yield staged / real.name
        at_stake = real.exists() and digest(real) != digest(staged / real.name)
        if at_stake and not force and not is_remembered(real):
            raise DopplerfxError(f"{path} is not as dopplerfx last wrote it; {_REMEDY}")
        (staged / real.name).replace(real)
        remember(real)


@dataclass(frozen=True)
class OutputFolder:
    path: Path
    force: bool = False
    command: str = ""
    inputs: Collection[Path] = ()  # files and folders that the command reads

    def check(self, names: Collection[str] = ()) -> None:
        """Refuse now what would be refused after the work. `names` are sure to be written."""
        path = self.path
        if path.exists() and not path.is_dir():
            raise DopplerfxError(f"cannot write the folder {path}: a file has that name")
        if self.force or not path.exists():
            return
        if not (path / LEDGER).exists() and any(
            not entry.name.startswith(_SCRATCH) for entry in path.iterdir()
        ):
            raise DopplerfxError(
                f"{path} holds files that dopplerfx did not write; name another folder or add "
                "--force"
            )
        ledger = read_ledger(path)
        for name in (*self._own(ledger), *names):
            self._check_replaceable(name, ledger)

    @contextmanager
    def staged(self, stale: Collection[str] = ()) -> Iterator[Path]:
        """The earlier run's `stale` files go at once, as they would mislead if this one fails."""
        path = self.path
        beside, name = (path, "") if path.is_dir() else (path.parent, path.name)
        with _staging(path, beside, name, self.command) as staged, watched(staged, path):
            self.check(stale)
            for each in stale:
                (path / each).unlink(missing_ok=True)
            yield staged
            self._publish(staged)

    def _own(self, ledger: dict[str, Entry]) -> list[str]:
        return [name for name, entry in ledger.items() if entry.command == self.command]

    def _check_replaceable(self, name: str, ledger: dict[str, Entry]) -> None:
        file, entry = self.path / name, ledger.get(name)
        if not os.path.lexists(file):
            return
        if entry is None:
            raise DopplerfxError(f"{file} was not written by dopplerfx; {_REMEDY}")
        if entry.command != self.command:
            raise DopplerfxError(f"{file} is from `dopplerfx {entry.command}`; {_REMEDY}")
        if entry.sha256 != digest(file):
            raise DopplerfxError(f"{file} has changed since dopplerfx wrote it; {_REMEDY}")

    def _check_not_an_input(self, name: str) -> None:
        file = self.path / name
        if any(file.resolve().is_relative_to(each.resolve()) for each in self.inputs):
            raise DopplerfxError(f"{file} is an input of this command and would be lost; {_REMEDY}")

    def _publish(self, staged: Path) -> None:
        files = (path for path in staged.rglob("*") if path.is_file())
        new = {x.relative_to(staged).as_posix(): Entry(self.command, digest(x)) for x in files}
        if not self.path.exists():
            write_ledger(staged, new)
            with suppress(OSError):  # unless another run has just made the folder
                staged.rename(self.path)
                return
        ledger = read_ledger(self.path)
        dropped = [name for name in self._own(ledger) if name not in new]
        for name in new:
            self._check_room_for(name)
        for name in () if self.force else (*dropped, *new):
            file = self.path / name
            if os.path.lexists(file) and not (name in new and _has(file, new[name])):
                self._check_replaceable(name, ledger)
                self._check_not_an_input(name)
        write_ledger(staged, {k: v for k, v in ledger.items() if k not in dropped} | new)
        for name in [*new, LEDGER]:
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(staged / name, self.path / name)
        for name in dropped:
            (self.path / name).unlink()
            for folder in Path(name).parents[:-1]:
                with suppress(OSError):  # it still holds something
                    (self.path / folder).rmdir()

    def _check_room_for(self, name: str) -> None:
        """No option replaces a folder by a file, or a file by a folder."""
        file = self.path / name
        folders = (self.path / folder for folder in Path(name).parents[:-1])
        in_the_way = [x for x in folders if os.path.lexists(x) and not x.is_dir()]
        if in_the_way or file.is_dir():
            raise DopplerfxError(f"cannot write {file}: {[*in_the_way, file][0]} is in the way")


def _has(file: Path, entry: Entry) -> bool:
    return file.is_file() and digest(file) == entry.sha256


@contextmanager
def _staging(target: Path, beside: Path, name: str, command: str) -> Iterator[Path]:
    """An empty folder on the target's file system, so that moving out of it is atomic.

    Its place follows from the target, so a second run finds it locked, and a run that was killed
    leaves nothing that the next does not clear away.
    """
    home = beside / f"{_SCRATCH}{hashlib.sha256(os.fsencode(name)).hexdigest()[:12]}"
    note = f"`dopplerfx {command}`, process {os.getpid()},"
    with ExitStack() as stack:
        try:
            beside.mkdir(parents=True, exist_ok=True)
            alone = stack.enter_context(locked(home / "lock", note, wait=False))
            home.mkdir(exist_ok=True)
            for left_over in home.glob("run-*") if alone else ():
                shutil.rmtree(left_over, ignore_errors=True)
            scratch = Path(tempfile.mkdtemp(prefix="run-", dir=home))
            stack.callback(_clear_away, scratch)
            (scratch / "new").mkdir()
        except LockedError as other:
            raise DopplerfxError(
                f"{str(other) or 'another run'} is still writing {target}; wait for it, or name "
                "another place"
            ) from None
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else str(error)
            if isinstance(error, FileExistsError):
                cause = f"{beside} is not a folder"
            raise WriteError(f"cannot write {target}: {cause}") from error
        yield scratch / "new"


def _clear_away(scratch: Path) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        (scratch.parent / "lock").unlink(missing_ok=True)
        scratch.parent.rmdir()
