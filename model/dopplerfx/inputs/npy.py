"""NumPy's .npy and .npz, by plain reads: a memory map would grow with the file."""

import math
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from ..errors import DopplerfxError
from .matrix import Array, Spans, check_loadable, check_numeric, parsing
from .variables import Variable

_NPY, _NPZ = "a .npy file", "a .npz file"
_KINDS = {"c": "complex", "f": "real", "i": "real", "u": "real", "O": "pickled, so never read"}


@dataclass(frozen=True)
class _Header:
    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype
    start: int


def read_npy(path: Path) -> Array:
    with path.open("rb") as file, parsing(path, _NPY):
        header = _header(file)
    return _array(header, path.stat().st_size, lambda: path.open("rb"), str(path), seeks=True)


def npz_variables(path: Path) -> dict[str, Variable]:
    @contextmanager
    def opened(member: str) -> Iterator[IO[bytes]]:
        with parsing(path, _NPZ), zipfile.ZipFile(path) as archive:
            yield archive.open(member)

    variables = {}
    with parsing(path, _NPZ), zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as file:
                    header = _header(file)
                variables[member.filename.removesuffix(".npy")] = Variable(
                    header.shape,
                    _KINDS.get(header.dtype.kind, header.dtype.name),
                    partial(_array, header, member.file_size, partial(opened, member.filename)),
                )
    if not variables:
        raise DopplerfxError(
            f"{path} is a zip archive without NumPy arrays; unpack it, or save a spreadsheet as CSV"
        )
    return variables


def read_values(name: str, file: IO[bytes], start: int, count: int, dtype: np.dtype) -> np.ndarray:
    file.seek(start)
    data = file.read(count * dtype.itemsize)
    if len(data) < count * dtype.itemsize:
        raise DopplerfxError(f"{name} is cut off at byte {start + len(data):,}")
    return np.frombuffer(data, dtype)


def _header(file: IO[bytes]) -> _Header:
    old = npy_format.read_magic(file) == (1, 0)
    read = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
    shape, fortran, dtype = read(file)
    if min(shape, default=0) < 0:
        raise ValueError(f"its shape is {shape}")
    return _Header(shape, fortran, dtype, file.tell())


def _array(
    header: _Header,
    size: int,
    opened: Callable[[], AbstractContextManager[IO[bytes]]],
    name: str,
    seeks: bool = False,
) -> Array:
    dtype = header.dtype
    check_numeric(name, dtype)
    shape = header.shape[:: -1 if header.fortran else 1] or (1,)
    needed = header.start + math.prod(shape) * dtype.itemsize
    if size < needed:
        raise DopplerfxError(f"{name} is cut off: it has {size:,} of {needed:,} bytes")
    if size > needed:
        raise DopplerfxError(
            f"{name} has {size - needed:,} bytes after its array, as when several are saved to one "
            "open file; save them as one array"
        )

    def read(axis: int, spans: Spans) -> Iterator[np.ndarray]:
        outer, inner = math.prod(shape[:axis]), math.prod(shape[axis + 1 :])
        if not seeks and outer > 1:
            check_loadable(f"{name}, whose symbols are not stored one after the other,", shape)
            (whole,) = read(0, [(0, shape[0])])
            yield from Array.of(name, whole).read(axis, spans)
            return
        with opened() as file:
            for start, stop in spans:
                firsts = (np.arange(outer) * shape[axis] + start) * inner
                runs = [
                    read_values(name, file, byte, (stop - start) * inner, dtype)
                    for byte in (header.start + firsts * dtype.itemsize).tolist()
                ]
                yield np.stack(runs).reshape(*shape[:axis], -1, *shape[axis + 1 :])

    stored = Array(name, shape, dtype.kind == "c", read)
    return stored.reversed() if header.fortran else stored
