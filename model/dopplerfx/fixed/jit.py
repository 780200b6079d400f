"""Numba compilation, cached outside the package."""

import hashlib
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# The compiled functions, and every package from which they take a constant
COMPILED_LAYERS = ("fixed", "config", "words")


def _cache_folder() -> str | None:
    """A folder named after all the compiled sources, or None if it cannot be written.

    Numba only notices a change to the file of the function that it loads. It would keep serving
    old machine code, and old bits, after a change to a function inlined from another file.
    """
    package = Path(__file__).parent.parent
    sources = sorted(path for layer in COMPILED_LAYERS for path in package.glob(f"{layer}/*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dopplerfx")
    folder = Path(root, f"numba-{digest[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return str(folder) if os.access(folder, os.W_OK) else None


class _Announcer(event.Listener):
    """Says once that the model is compiling. Loading it from the cache raises no event."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].__module__.startswith(__package__):
            self.said = True
            logging.getLogger(__name__).info("Compiling the model, once; it takes about 20 s.")

    def on_end(self, ended: Any) -> None:
        """There is nothing more to say."""


event.register("numba:compile", _Announcer())
_CACHE = _cache_folder()


def compiled(function: Function) -> Function:
    """A block that Python calls, or a primitive that its tests call."""
    return _compile(function, cache=bool(_CACHE))


def inlined(function: Function) -> Function:
    """A step that only compiled code may call. Without Python's entry it compiles much sooner."""
    return _compile(function, no_cpython_wrapper=True)


def rarely_called(function: Function) -> Function:
    """A step off the usual path, kept out of line so that the usual path stays short."""
    return _compile(function, no_cpython_wrapper=True, forceinline=False)


def _compile(function: Function, **options: Any) -> Function:
    # Calls are inlined, since passing Parameters costs as much as a vector operation.
    # Without Numba's runtime there is no allocation, and no reference counting on slices.
    options = {
        "forceinline": True,
        "_nrt": False,
        "nogil": True,
        "no_cfunc_wrapper": True,
        **options,
    }
    config: Any = numba.config
    shared, config.CACHE_DIR = config.CACHE_DIR, _CACHE
    try:
        return cast(Function, numba.njit(function, error_model="numpy", **options))
    finally:
        config.CACHE_DIR = shared
