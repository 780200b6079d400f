"""Finished work, kept on disk until the run that needs it has written its output."""

import hashlib
import json
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from ..errors import DopplerfxError, WriteError
from ..fixed import ARITHMETIC_REVISION
from ..support.cache import cache_root
from ..version import __version__

FORMAT_VERSION = 1
KEEP_DAYS = 30
_SUFFIX = ".dopplerfx-journal"


@cache
def code_digest() -> str:
    """Of the whole package, so that no file that a trial's numbers depend on is missed."""
    package = Path(__file__).parent.parent
    digest = hashlib.sha256(f"{__version__} {ARITHMETIC_REVISION}".encode())
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        if not name.startswith("shipped/"):  # only a wheel has it
            digest.update((package / name).read_text(encoding="utf-8").encode())
    return digest.hexdigest()


def key_of(work: object) -> str:
    """The repr of a trial or a plan holds all its inputs, and a capture's by their hash."""
    parts = (FORMAT_VERSION, code_digest(), np.__version__, scipy.__version__, work)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


class Journal:
    """A line for each trial, only ever appended, so that a kill can spoil just the last one."""

    def __init__(self, plan: object, folder: Path | None = None) -> None:
        folder = folder or cache_root() / "journals"
        self.path = folder / f"{key_of(plan)}{_SUFFIX}"
        self.results: dict[str, Any] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _prune(folder)
            self._file = self.path.open("a+b", buffering=0)
        except OSError as error:
            raise DopplerfxError(
                f"cannot keep finished work in {folder}: {error.strerror}; name another folder "
                "with --journal"
            ) from error
        for line in self.path.read_bytes().splitlines():
            check, _, entry = line.partition(b" ")
            if check == _checksum(entry):
                key, result = json.loads(entry)
                self.results[key] = result

    def add(self, key: str, result: Any) -> None:
        entry = json.dumps([key, result]).encode()
        line = b"\n" + _checksum(entry) + b" " + entry
        try:
            while line:  # a disk that fills up takes a part, and fails only on the rest
                line = line[self._file.write(line) :]
        except OSError as error:
            raise WriteError(
                f"cannot write the journal {self.path}, whose folder --journal chooses: "
                f"{error.strerror}"
            ) from error

    def close(self, finished: bool) -> None:
        self._file.close()
        with suppress(OSError):  # a twin of this run removed it, or has it open on Windows
            if finished or self.path.stat().st_size == 0:
                self.path.unlink()


def _checksum(entry: bytes) -> bytes:
    return hashlib.sha256(entry).hexdigest()[:8].encode()


def _prune(folder: Path) -> None:
    for path in folder.glob(f"*{_SUFFIX}"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > KEEP_DAYS * 86400:
                path.unlink()
