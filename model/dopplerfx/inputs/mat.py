"""MATLAB files: v7.3 is HDF5 and streams, and earlier versions are read whole."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np
from scipy.io import loadmat, whosmat

from ..errors import DopplerfxError
from .matrix import MAX_LOADED_VALUES, Array, Spans, check_loadable, join, parsing
from .variables import NUMERIC, Variable

MAX_STORED_VALUES = 1 << 36  # compression lets a small file claim any size
MAX_STRUCT_BYTES = 16 * MAX_LOADED_VALUES

_KIND = "a MATLAB file"
_NUMERIC = {"double", "single", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}

# Versions 5 to 7: the codes of an element's type, and of an array's class and flags.
_MATRIX, _COMPRESSED, _VALUE_TYPES = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_INT32 = 5
_NUMERIC_CLASSES, _OBJECT, _COMPLEX = range(6, 16), 17, 0x800
_FILE_HEADER_BYTES, _ARRAY_HEADER_BYTES = 128, 4096


def mat_variables(path: Path, wanted: str | None, recording: bool) -> dict[str, Variable]:
    """A struct's fields are listed as `struct.field`."""
    with path.open("rb") as file:
        head = file.read(520)
    matlab = head.startswith(b"MATLAB 7.3") or head[512:].startswith(b"\x89HDF")
    with parsing(path, _KIND):
        if matlab or head.startswith(b"\x89HDF"):
            return _hdf5_variables(path, matlab)
        return _v4_variables(path) if 0 in head[:4] else _v5_variables(path, wanted, recording)


def _load(path: Path, key: str) -> Any:
    with parsing(path, _KIND), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("error")  # SciPy only warns of a variable that it cannot read
        return loadmat(file, variable_names=[key])[key]


def _stored(path: Path, key: str, shape: tuple[int, ...], kind: str) -> Variable:
    def load(name: str) -> Array:
        check_loadable(name, shape)
        return Array.of(name, _load(path, key))

    return Variable(shape, kind, load)


def _v4_variables(path: Path) -> dict[str, Variable]:
    variables = {}
    with path.open("rb") as file:
        for key, shape, kind in whosmat(file):
            if kind in _NUMERIC:  # the listing does not say what is complex
                real = math.prod(shape) <= MAX_LOADED_VALUES and np.isrealobj(_load(path, key))
                kind = "real" if real else "complex"
            variables[key] = _stored(path, key, shape, kind)
    return variables


def _v5_variables(path: Path, wanted: str | None, recording: bool) -> dict[str, Variable]:
    """A struct must be read whole to list its fields, so only one that may be meant is."""
    with path.open("rb") as file:
        listed = list(_v5_headers(file))
    variables = {key: _stored(path, key, shape, kind) for key, shape, kind, _ in listed}
    has_array = any(
        max(shape) > 1 and (kind == "complex" or min(shape) > 1 or not recording)
        for _, shape, kind, _ in listed
        if kind in NUMERIC
    )
    for key, shape, kind, size in listed:
        meant = not has_array if wanted is None else key == wanted.partition(".")[0]
        if meant and kind == "struct" and math.prod(shape) == 1 and size <= MAX_STRUCT_BYTES:
            del variables[key]
            variables.update(_fields(key, _load(path, key)))
    return variables


def _fields(key: str, value: Any) -> Iterator[tuple[str, Variable]]:
    plain = type(value) is np.ndarray  # SciPy has subclasses for objects
    if plain and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{key}.{field}", value[field].item())
    else:
        kinds = {"c": "complex", "f": "real", "i": "real", "u": "real", "U": "char", "O": "cell"}
        kind = kinds.get(value.dtype.kind, "struct") if plain else "object"
        yield key, Variable(value.shape * plain, kind, partial(Array.of, array=value))


def _v5_headers(file: IO[bytes]) -> Iterator[tuple[str, tuple[int, ...], str, int]]:
    """Each variable's name, shape, kind and unpacked size.

    `whosmat` fails on an object, so it is shown the other variables one at a time.
    """
    head, length = file.read(_FILE_HEADER_BYTES), file.seek(0, io.SEEK_END)
    if head[-2:] not in (b"IM", b"MI"):
        raise ValueError("it has no header")
    pair = struct.Struct("<II" if head[-2:] == b"IM" else ">II")
    end = _FILE_HEADER_BYTES
    while (start := file.seek(end)) < length:
        element = file.read(_ARRAY_HEADER_BYTES)
        code, size = pair.unpack_from(element)
        end = start + pair.size + size
        if end > length:
            raise ValueError(f"a variable reaches to byte {end:,} of {length:,}")
        if code == _COMPRESSED:
            element = zlib.decompressobj().decompress(element[pair.size :], _ARRAY_HEADER_BYTES)
        else:
            _check_tags(file, pair, start, end, nests=True)
        size, flags = pair.unpack_from(element)[1], pair.unpack_from(element, 16)[0]
        if flags & 0xFF == _OBJECT:  # its name follows the flags, in the tag if it is short
            code, count = pair.unpack_from(element, 24)
            name = element[28:][: code >> 16] if code >> 16 else element[32:][:count]
            yield name.decode("latin1"), (), "object", size
            continue
        ((key, shape, kind),) = whosmat(io.BytesIO(head + element[: pair.size + size]))
        if kind in _NUMERIC:
            kind = "complex" if flags & _COMPLEX else "real"
        if key != "__function_workspace__":  # SciPy's name for the objects' contents
            yield key, shape, kind, size


def _check_tags(file: IO[bytes], pair: struct.Struct, start: int, end: int, nests: bool) -> None:
    """SciPy crashes the process on a matrix whose values have an unknown type or size."""
    while start < end:
        file.seek(start)
        code, size = pair.unpack(file.read(pair.size))
        body = start + pair.size
        if code == _MATRIX and nests:
            numeric = size and pair.unpack_from(file.read(16), 8)[0] & 0xFF in _NUMERIC_CLASSES
            _check_tags(file, pair, body, body + size, nests=not numeric)
        elif code & 0xFFFF not in _VALUE_TYPES:
            raise ValueError(f"unknown type code at byte {start}")
        elif code & 0xFFFF == _INT32 and (code >> 16 or size) % 4:
            raise ValueError(f"broken dimensions at byte {start}")
        start = body + (0 if code >> 16 else -(-size // 8) * 8)  # small values are in the tag


def _hdf5_variables(path: Path, matlab: bool) -> dict[str, Variable]:
    """MATLAB writes its axes in reverse; other programs' HDF5 files are taken as they are."""

    def read(key: str, axis: int, spans: Spans) -> Iterator[np.ndarray]:
        with parsing(path, _KIND), h5py.File(path, "r", locking=False, rdcc_nbytes=1 << 25) as file:
            dataset = file[key]
            for span in spans:
                where = (slice(None),) * axis + (slice(*span),) if dataset.shape else ()
                block = np.atleast_1d(dataset[where])
                yield join(block["real"], block["imag"]) if block.dtype.names else block

    def array(key: str, shape: tuple[int, ...], kind: str, name: str) -> Array:
        if math.prod(shape) > MAX_STORED_VALUES:
            raise DopplerfxError(f"{name} has more than {MAX_STORED_VALUES:,} values, the limit")
        stored = Array(name, shape or (1,), kind == "complex", partial(read, key))
        return stored.reversed() if matlab else stored

    def note(key: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not key.startswith("#"):
            shape, kind = item.shape or (), _kind(item)
            variables[key.replace("/", ".")] = Variable(
                shape[:: -1 if matlab else 1], kind, partial(array, key, shape, kind)
            )

    variables: dict[str, Variable] = {}
    with h5py.File(path, "r", locking=False) as file:
        file.visititems(note)  # follows no link, so no other file is opened
    return variables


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
