"""Numba compilation, cached outside the package."""

import hashlib
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding

from ..support.cache import cache_root, digest_of
from ..support.lock import locked

Function = TypeVar("Function", bound=Callable[..., Any])

# The compiled functions, and every package from which they take a constant
COMPILED_LAYERS = ("methods", "fixed", "config", "words")
IS_PLAIN_PYTHON = bool(cast(Any, numba.config).DISABLE_JIT)  # then no decorator here does anything


def processor() -> str:
    """All that decides which machine code Numba makes here."""
    config: Any = numba.config
    features = config.CPU_FEATURES
    if features is None:
        with suppress(RuntimeError):  # LLVM cannot list them on every system
            features = binding.get_host_cpu_features().flatten()
    name = config.CPU_NAME or binding.get_host_cpu_name()
    return f"{binding.get_process_triple()} {name} {features} {config.ENABLE_AVX}"


def cache_folder() -> Path | None:
    """One for these sources on this kind of processor, or None if it cannot be written.

    Numba only notices a change to the file of the function that it loads. It would keep serving
    old machine code, and old bits, after a change to a function inlined from another file. And
    the machines of a cluster may share a home, but no lock.
    """
    package = Path(__file__).parent.parent
    layers = (package / layer for layer in COMPILED_LAYERS)
    digest = digest_of(path for layer in layers for path in layer.rglob("*.py"))
    machine = hashlib.sha256(f"{numba.__version__} {processor()}".encode()).hexdigest()
    root = os.environ.get("NUMBA_CACHE_DIR") or cache_root()
    folder = Path(root, f"numba-{digest[:16]}-{machine[:8]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


_CACHE = cache_folder()


class _CarefulCache:
    """Numba's cache of one function, which says when it misses and saves under a lock.

    Numba picks the number of a cache file without one, so two processes could take the same.
    """

    def __init__(self, inner: Any) -> None:
        self._inner = inner

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def load_overload(self, *args: Any) -> Any:
        found = self._inner.load_overload(*args)
        if found is None:
            _announce()
        return found

    def save_overload(self, *args: Any) -> None:
        if _CACHE:
            with suppress(OSError), locked(_CACHE / "lock"):  # a full disk costs only time
                self._inner.save_overload(*args)


@cache
def _announce() -> None:
    logging.getLogger(__name__).info("Compiling the model, once; it takes about 20 s.")


def cached(function: Function, **options: Any) -> Function:
    """`numba.njit` with these options, and with our cache."""
    config: Any = numba.config
    shared, config.CACHE_DIR = config.CACHE_DIR, str(_CACHE or "")
    try:
        dispatcher = numba.njit(function, cache=bool(_CACHE), **options)
    finally:
        config.CACHE_DIR = shared
    if hasattr(dispatcher, "_cache"):
        dispatcher._cache = _CarefulCache(dispatcher._cache)
    return cast(Function, dispatcher)


# Calls are inlined, since passing Parameters costs as much as a vector operation.
# Without Numba's runtime there is no allocation, and no reference counting on slices.
_OPTIONS: dict[str, Any] = {
    "forceinline": True,
    "_nrt": False,
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}
_INNER_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


def compiled(function: Function) -> Function:
    """A block that Python calls, or a primitive that its tests call."""
    return cached(function, **_OPTIONS)


def inlined(function: Function) -> Function:
    """A step that only compiled code may call. Without Python's entry it compiles much sooner."""
    return cast(Function, numba.njit(function, **_INNER_OPTIONS))


def rarely_called(function: Function) -> Function:
    """A step off the usual path, kept out of line so that the usual path stays short."""
    options: dict[str, Any] = _INNER_OPTIONS | {"forceinline": False}
    return cast(Function, numba.njit(function, **options))
