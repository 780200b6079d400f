"""NumPy's .npy and .npz, by plain reads: a memory map would grow with the file."""

import math
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from ..errors import DopplerfxError
from .matrix import Matrix, Spans, Variable, check_loadable, check_numeric, choose, parsing, plane

_NPY, _NPZ = "a .npy file", "a .npz file"


@dataclass(frozen=True)
class _Header:
    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype
    start: int


def read_npy(path: Path) -> Matrix:
    with path.open("rb") as file, parsing(path, _NPY):
        header = _header(file)
    return _matrix(str(path), header, path.stat().st_size, lambda: path.open("rb"), seeks=True)


def read_npz(path: Path, variable: str | None, flag: str) -> Matrix:
    headers, members = {}, {}
    with parsing(path, _NPZ), zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as file:
                    headers[member.filename[:-4]] = _header(file)
                members[member.filename[:-4]] = member
    if not headers:
        raise DopplerfxError(
            f"{path} is a zip archive without NumPy arrays; unpack it, or save a spreadsheet as CSV"
        )
    kinds = {"c": "complex", "f": "real", "i": "real", "u": "real", "O": "pickled, so never read"}
    variables = {
        key: Variable(header.shape, kinds.get(header.dtype.kind, header.dtype.name))
        for key, header in headers.items()
    }
    key = choose(str(path), variables, variable, flag)

    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        with parsing(path, _NPZ), zipfile.ZipFile(path) as archive:
            yield archive.open(members[key].filename)

    return _matrix(f"{key!r} in {path}", headers[key], members[key].file_size, opened, seeks=False)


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


def _matrix(
    name: str,
    header: _Header,
    size: int,
    opened: Callable[[], AbstractContextManager[IO[bytes]]],
    seeks: bool,
) -> Matrix:
    dtype = header.dtype
    check_numeric(name, dtype)
    shape = plane(name, header.shape)
    needed = header.start + math.prod(shape) * dtype.itemsize
    if size < needed:
        raise DopplerfxError(f"{name} is cut off: it has {size:,} of {needed:,} bytes")
    if size > needed:
        raise DopplerfxError(
            f"{name} has {size - needed:,} bytes after its array, as when several are saved to one "
            "open file; save them as one array"
        )
    rows, width = shape[::-1] if header.fortran else shape

    def values(file: IO[bytes], first: int, count: int) -> np.ndarray:
        return read_values(name, file, header.start + first * dtype.itemsize, count, dtype)

    def along(spans: Spans) -> Iterator[np.ndarray]:
        with opened() as file:
            for start, stop in spans:
                yield values(file, start * width, (stop - start) * width).reshape(-1, width)

    def across(spans: Spans) -> Iterator[np.ndarray]:
        if not seeks and rows > 1:
            check_loadable(f"{name}, whose symbols are not stored one after the other,", shape)
            (whole,) = along([(0, rows)])
            yield from (whole.T[start:stop] for start, stop in spans)
            return
        with opened() as file:
            for start, stop in spans:
                yield np.stack(
                    [values(file, row * width + start, stop - start) for row in range(rows)], axis=1
                )

    stored = Matrix(name, (rows, width), dtype.kind == "c", along, across)
    return stored.transposed() if header.fortran else stored
