"""The stimuli that a search has found, kept in the user's cache so that no search runs twice.

Each is kept with the goals that it was found for. The expected words are always made afresh.
"""

import hashlib
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import joblib
import numpy as np
import platformdirs
import scipy

Finds = TypeVar("Finds")

MOST_KEPT = 32  # searches
_PACKAGE = Path(__file__).parent.parent
_SHIPPED = _PACKAGE / "shipped"  # a wheel's copy of the benches


def kept(question: object, search: Callable[[], Finds]) -> Finds:
    """What `search` returns. `question` is all that it depends on, besides our sources."""
    folder = Path(platformdirs.user_cache_dir("dopplerfx"), "searches")
    key = joblib.hash((repr(question), _sources(), np.__version__, scipy.__version__))
    path = folder / f"{key}.pickle.gz"
    with suppress(Exception):  # a file that is missing or damaged costs only time
        return joblib.load(path)
    finds = search()
    with suppress(OSError):
        _keep(finds, path)
    return finds


def _sources() -> str:
    paths = sorted(path for path in _PACKAGE.rglob("*.py") if _SHIPPED not in path.parents)
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _keep(finds: object, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4()}.partial")
    joblib.dump(finds, partial, compress="gzip")
    partial.replace(path)
    newest_first = sorted(path.parent.iterdir(), key=lambda each: -each.stat().st_mtime)
    for old in newest_first[MOST_KEPT:]:
        old.unlink()
