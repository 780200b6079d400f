"""Memory for the model's state, which compiled code and plain Python can both change."""

import math
from collections import namedtuple
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

Record = TypeVar("Record")
Records = NDArray[Any]  # an index gives one record, and a field's name gives that field of all

_CACHE_LINE = 64  # bytes


def new_record(kind: type[Record], **values: int) -> Record:
    """An integer for each name that the class annotates, which is 0 unless it is given."""
    return cast(Record, new_records(kind, 1, **values)[0])


def new_records(kind: type, count: int, **values: int) -> Records:
    records = np.zeros(count, _layout(kind))
    for name, value in values.items():
        records[name] = value
    return records


@cache
def _layout(kind: type) -> np.dtype[Any]:
    names = list(kind.__annotations__)
    if taken := [name for name in names if hasattr(np.record, name)]:
        raise TypeError(f"in plain Python, NumPy's own {taken[0]!r} would hide that field")
    return np.dtype((np.record, np.dtype([(name, np.int64) for name in names], align=True)))


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line. An access that straddles two lines takes twice as long."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


def rows_of(entries: dict[str, Any]) -> Any:
    """Each name's place among them, as constants for compiled code.

    A method's entries begin with the shared ones, so those have the same rows in every core.
    """
    return namedtuple("Rows", entries)(*range(len(entries)))
