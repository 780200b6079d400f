"""The stimuli that a search has found, kept in the user's cache so that no search runs twice.

Each is kept with the goals that it was found for. The expected words are always made afresh.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import joblib
import numpy as np
import scipy

from ..support.cache import cache_root, digest_of, whole_file

Finds = TypeVar("Finds")

MOST_KEPT = 32  # searches
_PACKAGE = Path(__file__).parent.parent
_SHIPPED = _PACKAGE / "shipped"  # a wheel's copy of the benches


def kept(question: object, search: Callable[[], Finds]) -> Finds:
    """What `search` returns. `question` is all that it depends on, besides our sources."""
    sources = digest_of(path for path in _PACKAGE.rglob("*.py") if _SHIPPED not in path.parents)
    key = joblib.hash((repr(question), sources, np.__version__, scipy.__version__))
    path = cache_root() / "searches" / f"{key}.pickle.gz"
    with suppress(Exception):  # a file that is missing or damaged costs only time
        return joblib.load(path)
    finds = search()
    with suppress(OSError):
        _keep(finds, path)
    return finds


def _keep(finds: object, path: Path) -> None:
    with whole_file(path) as partial:
        joblib.dump(finds, partial, compress="gzip")
    newest_first = sorted(path.parent.iterdir(), key=lambda each: -each.stat().st_mtime)
    for old in newest_first[MOST_KEPT:]:
        old.unlink()
