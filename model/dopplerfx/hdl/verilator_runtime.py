"""Verilator's run-time library, kept between builds. It is half of the work on a small design."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..support.cache import cache_root, whole_file
from . import tools

_COMPILER_VARIABLES = ("CXX", "CXXFLAGS", "CPPFLAGS", "OPT", "MAKEFLAGS")
# An assignment in a makefile, with the lines that continue it
_SETTING = re.compile(r"^(?:VERILATOR_ROOT|VM_\w+) =(?:.*\\\n)*.*", re.MULTILINE)


@contextmanager
def kept_runtime(obj: Path) -> Iterator[None]:
    """Around the `make` in a folder that Verilator has just written. It works without a cache."""
    kept = cache_root() / f"verilator-{_key(obj)}"
    for path in kept.glob("verilated*.o"):
        with suppress(OSError):
            shutil.copyfile(path, obj / path.name)
    yield
    for path in obj.glob("verilated*.o"):
        if not (kept / path.name).exists():
            with suppress(OSError), whole_file(kept / path.name) as partial:
                shutil.copyfile(path, partial)


def _key(obj: Path) -> str:
    """Of all that the library depends on: its sources, the compiler, and the build's switches."""
    makefiles = "".join((obj / name).read_text() for name in ("Vtop.mk", "Vtop_classes.mk"))
    settings = _SETTING.findall(makefiles)
    include = Path(settings[0].partition("=")[2].strip(), "include")
    stamps = [f"{path.name} {path.stat().st_mtime_ns}" for path in sorted(include.glob("*.*"))]
    compiler = tools.run([tools.require("g++"), "-v"], obj, "for its version")
    variables = [os.environ.get(name, "") for name in _COMPILER_VARIABLES]
    return hashlib.sha256(repr((settings, stamps, compiler, variables)).encode()).hexdigest()[:16]
