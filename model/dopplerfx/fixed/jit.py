"""Numba compilation, cached outside the package."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str | None:
    """A folder named after all the compiled sources, or None if it cannot be written.

    Numba only notices a change to the file of the function that it loads. It would keep serving
    old machine code, and old bits, after a change to a function inlined from another file.
    """
    package = Path(__file__).parent.parent
    sources = sorted(package.glob("fixed/*.py"))
    sources += [package / f"{name}.py" for name in ("flags", "formats", "streams", "widths")]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dopplerfx")
    folder = Path(root, f"numba-{digest[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return str(folder) if os.access(folder, os.W_OK) else None


_CACHE = _cache_folder()


def compiled(function: Function) -> Function:
    """Compile without Numba's runtime: no allocation, and no reference counting on slices."""
    shared, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE  # type: ignore[attr-defined]
    try:
        return numba.njit(function, cache=bool(_CACHE), nogil=True, _nrt=False)  # type: ignore
    finally:
        numba.config.CACHE_DIR = shared  # type: ignore[attr-defined]
