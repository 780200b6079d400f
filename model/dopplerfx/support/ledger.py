"""The record of which command wrote each file, and of what it wrote.

A folder's ledger is a hidden file in it. A single file's is in the user's cache folder, so that
nothing else appears beside it.
"""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from .cache import cache_root

LEDGER = ".dopplerfx"
FORMAT_VERSION = 2

# Version 1 is a list of names. The first of these that it has tells which command wrote them.
_FIRST_VERSION_MARKS = {
    "study.json": "study", "optimize.json": "optimize", "results.xml": "regress",
    "files.f": "export", "manifest.json": "vectors", "rmse.csv": "reproduce", "yosys.log": "synth",
}  # fmt: skip
_CLOCK_STEP_S = 2  # of the coarsest file system


class Entry(NamedTuple):
    command: str
    sha256: str


def digest(path: Path) -> str:
    with path.open("rb") as file:
        found = hashlib.sha256()
        while block := file.read(1 << 20):
            found.update(block)
    return found.hexdigest()


def read_ledger(folder: Path) -> dict[str, Entry]:
    """Only files that are really in the folder count, whatever the ledger says."""
    path = folder / LEDGER
    if not path.is_file():
        return {}
    text = path.read_text(encoding="utf-8", errors="replace")
    try:
        listed = {name: Entry(**entry) for name, entry in json.loads(text)["files"].items()}
    except (ValueError, TypeError, KeyError, AttributeError):
        return _first_version(folder, [x for x in text.splitlines() if _is_inside(folder, x)])
    return {name: entry for name, entry in listed.items() if _is_inside(folder, name)}


def write_ledger(folder: Path, entries: Mapping[str, Entry]) -> None:
    files = {name: entries[name]._asdict() for name in sorted(entries)}
    text = json.dumps({"format_version": FORMAT_VERSION, "files": files}, indent=1)
    (folder / LEDGER).write_text(f"{text}\n", encoding="utf-8")


def _is_inside(folder: Path, name: str) -> bool:
    with suppress(OSError, ValueError):
        return (folder / name).is_file() and (folder / name).resolve() == folder.resolve() / name
    return False


def _first_version(folder: Path, names: list[str]) -> dict[str, Entry]:
    """It has no checksums, so a file counts as changed if it is newer than the ledger."""
    leaves = {name.rpartition("/")[2] for name in names}
    command = next((x for mark, x in _FIRST_VERSION_MARKS.items() if mark in leaves), "")
    written = (folder / LEDGER).stat().st_mtime + _CLOCK_STEP_S
    return {
        name: Entry(command, digest(folder / name) * ((folder / name).stat().st_mtime <= written))
        for name in names
    }


def _record_of(path: Path) -> Path:
    key = hashlib.sha256(bytes(path)).hexdigest()[:32]
    return cache_root() / "written" / key


def remember(path: Path) -> None:
    """Note a single file's content. Without a cache folder, a later run needs --force."""
    with suppress(OSError):
        _record_of(path).parent.mkdir(parents=True, exist_ok=True)
        _record_of(path).write_text(digest(path))


def is_remembered(path: Path) -> bool:
    with suppress(OSError):
        return _record_of(path).read_text() == digest(path)
    return False
