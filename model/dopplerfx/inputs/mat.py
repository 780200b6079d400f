"""MATLAB files: v7.3 is HDF5 and streams, and earlier versions are read whole."""

import math
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..errors import DopplerfxError
from .matrix import (
    MAX_LOADED_VALUES,
    Matrix,
    Spans,
    Variable,
    check_loadable,
    choose,
    join,
    parsing,
    plane,
)

MAX_STORED_VALUES = 1 << 36  # compression lets a small file claim any size

_MATRIX, _COMPLEX, _NUMERIC_CLASSES = 14, 0x800, range(6, 16)
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16}
_KIND = "a MATLAB file"
_NUMERIC = {"double", "single", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}


def read_mat(path: Path, variable: str | None, flag: str) -> Matrix:
    with path.open("rb") as file:
        head = file.read(520)
    matlab = head.startswith(b"MATLAB 7.3") or head[512:].startswith(b"\x89HDF")
    with parsing(path, _KIND):
        if matlab or head.startswith(b"\x89HDF"):
            return _read_hdf5(path, variable, flag, matlab)
        return _read_v5(path, variable, flag)


def _read_v5(path: Path, variable: str | None, flag: str) -> Matrix:
    from scipy.io import loadmat, whosmat

    def load(key: str) -> np.ndarray:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("error")  # SciPy only warns of a variable that it cannot read
            return loadmat(file, variable_names=[key])[key]

    with path.open("rb") as file:
        listed = whosmat(file)
        _check_tags(file)
    variables = {}
    for key, shape, kind in listed:
        if kind in _NUMERIC:
            # The listing does not say what is complex. What is too large to look at may well be.
            look = variable is None and len(listed) > 1 and math.prod(shape) <= MAX_LOADED_VALUES
            kind = "numeric" if not look else "complex" if np.iscomplexobj(load(key)) else "real"
        variables[key] = Variable(shape, kind)
    key = choose(str(path), variables, variable, flag)
    name = f"{key!r} in {path}"
    check_loadable(name, variables[key].shape)
    return Matrix.of(name, load(key))


def _check_tags(file: IO[bytes]) -> None:
    """SciPy crashes the process on a matrix whose values have an unknown type code."""
    file.seek(0)
    head = file.read(128)
    if 0 in head[:4]:  # version 4 has no tags
        return
    pair = struct.Struct("<II" if head[126:] == b"IM" else ">II")
    while tag := file.read(8):
        code, size = pair.unpack(tag)
        end = file.tell() + size
        flags = pair.unpack_from(file.read(16), 8)[0] if code == _MATRIX and size else 0
        if flags & 0xFF in _NUMERIC_CLASSES:
            for _ in range(4 if flags & _COMPLEX else 3):  # dimensions, name, real, imaginary
                code, size = pair.unpack(file.read(8))
                if code & 0xFFFF not in _VALUE_TYPES:
                    raise ValueError(f"unknown type code at byte {file.tell() - 8}")
                file.seek(0 if code >> 16 else -(-size // 8) * 8, 1)  # small values are in the tag
        file.seek(end)


def _read_hdf5(path: Path, variable: str | None, flag: str, matlab: bool) -> Matrix:
    """MATLAB writes its axes in reverse; other programs' HDF5 files are taken as they are."""
    import h5py

    variables = {}

    def note(key: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not key.startswith("#"):
            shape = item.shape or ()
            variables[key.replace("/", ".")] = Variable(shape[:: -1 if matlab else 1], _kind(item))
            keys[key.replace("/", ".")] = key

    keys: dict[str, str] = {}
    with h5py.File(path, "r", locking=False) as file:
        file.visititems(note)  # follows no link, so no other file is opened
    key = choose(str(path), variables, variable, flag)
    name = f"{key!r} in {path}"
    sizes = variables[key].shape[:: -1 if matlab else 1]
    plane(name, variables[key].shape)
    shape = plane(name, sizes)
    if math.prod(shape) > MAX_STORED_VALUES:
        raise DopplerfxError(f"{name} has more than {MAX_STORED_VALUES:,} values, the limit")
    axes = [axis for axis, size in enumerate(sizes) if size != 1 or len(sizes) == 2]

    def read(spans: Spans, along: int) -> Iterator[np.ndarray]:
        with parsing(path, _KIND), h5py.File(path, "r", locking=False, rdcc_nbytes=1 << 25) as file:
            dataset = file[keys[key]]
            for start, stop in spans:
                where = [slice(None)] * len(sizes)
                if along < len(axes):
                    where[axes[along]] = slice(start, stop)
                block = np.asarray(dataset[tuple(where)])
                if block.dtype.names:
                    block = join(block["real"], block["imag"])
                yield block.reshape(shape[0], -1).T if along else block.reshape(-1, shape[1])

    is_complex = variables[key].kind == "complex"
    stored = Matrix(name, shape, is_complex, lambda s: read(s, 0), lambda s: read(s, 1))
    return stored.transposed() if matlab else stored


def _kind(dataset: Any) -> str:
    stated = dataset.attrs.get("MATLAB_class", "double")
    stated = stated.decode("ascii", "replace") if isinstance(stated, bytes) else str(stated)
    if dataset.attrs.get("MATLAB_empty", 0):
        return "empty"
    if dataset.external or dataset.is_virtual:
        return "stored in another file"
    if "MATLAB_sparse" in dataset.parent.attrs:
        return "sparse"
    if stated not in _NUMERIC:
        return stated if stated.isidentifier() else "object"
    if dataset.dtype.kind == "c" or set(dataset.dtype.names or ()) == {"real", "imag"}:
        return "complex"
    return "real" if dataset.dtype.kind in "iuf" else dataset.dtype.name
