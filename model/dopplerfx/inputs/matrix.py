"""What every file format is reduced to: a matrix that is read a few rows at a time."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ..errors import DopplerfxError
from ..support.checks import suggestion

MAX_LOADED_VALUES = 1 << 25  # for formats that cannot stream: 512 MiB as complex128

_NUMERIC = ("complex", "real", "numeric")

Spans = Iterable[tuple[int, int]]
Reader = Callable[[Spans], Iterator[np.ndarray]]


@dataclass(frozen=True)
class Matrix:
    """For each `(start, stop)`, `read` yields those rows and `read_t` those of the transpose.

    `place` gives a value's position in the file's own terms, where it has any (a line of text).
    """

    name: str
    shape: tuple[int, int]
    is_complex: bool
    read: Reader
    read_t: Reader
    place: Callable[[int, int], str] = lambda row, column: ""
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, array: np.ndarray) -> "Matrix":
        check_numeric(name, array.dtype)
        array = array.reshape(plane(name, array.shape))
        return cls(
            name,
            (array.shape[0], array.shape[1]),
            array.dtype.kind == "c",
            lambda spans: (array[start:stop] for start, stop in spans),
            lambda spans: (array.T[start:stop] for start, stop in spans),
        )

    @classmethod
    def streamed(cls, name: str, shape: tuple[int, int], read: Reader) -> "Matrix":
        """A complex matrix that comes row by row, so that its transpose is read whole."""
        matrix: Matrix = cls(
            name, shape, True, read, lambda spans: cls.of(name, matrix.whole()).read_t(spans)
        )
        return matrix

    def transposed(self) -> "Matrix":
        return replace(
            self,
            shape=(self.shape[1], self.shape[0]),
            read=self.read_t,
            read_t=self.read,
            place=lambda row, column: self.place(column, row),
        )

    def paired(self, layout: str) -> "Matrix":
        """Real columns as complex ones: re, im, re, im ("pairs") or re, re, im, im ("halves")."""
        rows, width = self.shape
        if self.is_complex:
            return self
        if width % 2:
            raise DopplerfxError(
                f"{self.name} has {width} columns, but --complex-columns needs an even number"
            )
        half = width // 2
        stride, gap = (2, 1) if layout == "pairs" else (1, half)

        def read(spans: Spans) -> Iterator[np.ndarray]:
            for block in self.read(spans):
                yield join(block[:, : half * stride : stride], block[:, gap::stride])

        def read_t(spans: Spans) -> Iterator[np.ndarray]:
            parts = self.read_t(
                (a * stride + shift, (b - 1) * stride + shift + 1)
                for a, b in spans
                for shift in (0, gap)
            )
            for real in parts:
                yield join(real[::stride], next(parts)[::stride])

        return replace(self, shape=(rows, half), is_complex=True, read=read, read_t=read_t)

    def whole(self) -> np.ndarray:
        check_loadable(self.name, self.shape)
        return np.concatenate(list(self.read([(0, self.shape[0])])))


@dataclass(frozen=True)
class Variable:
    """An entry of a container file, as far as its header tells."""

    shape: tuple[int, ...]
    kind: str  # "complex", "real", "numeric" if it may be either, or the container's own word

    def __str__(self) -> str:
        return f"{dimensions(self.shape)} {self.kind}" if self.shape else self.kind


def choose(name: str, variables: Mapping[str, Variable], wanted: str | None, flag: str) -> str:
    """The variable asked for, or else the only one that could be meant."""
    listing = ", ".join(f"{key!r} ({value})" for key, value in list(variables.items())[:12])
    holds = f"{name} holds {listing or 'no variables'}{', ...' * (len(variables) > 12)}"
    numeric = [key for key, value in variables.items() if value.kind in _NUMERIC]
    if wanted is not None and wanted not in variables:
        hint = f"; {suggestion(wanted, list(variables)[:100])}" if variables else ""
        raise DopplerfxError(f"{holds}, but no {wanted!r}{hint}")
    if not numeric or (wanted is not None and wanted not in numeric):
        raise DopplerfxError(
            f"{holds}; a plain numeric matrix is needed: stack one antenna pair's values as "
            "[symbols, pilots] and save that as a variable of its own"
        )
    if wanted is not None:
        return wanted
    arrays = [key for key in numeric if math.prod(variables[key].shape) > 1]
    complex_arrays = [key for key in arrays if variables[key].kind != "real"]
    # Only the recording is sure to be complex: known symbols and tones are often real.
    for candidates in (complex_arrays if flag == "--variable" else [], arrays, numeric):
        if len(candidates) == 1:
            return candidates[0]
    raise DopplerfxError(f"{holds}; {f'choose one with {flag}' if flag else 'save one alone'}")


def plane(name: str, shape: Sequence[int]) -> tuple[int, int]:
    """The shape in two dimensions, without axes of length 1. A vector is a column."""
    if 0 in shape:
        raise DopplerfxError(f"{name} is empty: its shape is {dimensions(shape)}")
    sizes = list(shape) if len(shape) == 2 else [size for size in shape if size != 1]
    if len(sizes) > 2:
        raise DopplerfxError(
            f"{name} is {dimensions(shape)}, but [symbols, pilots] has two dimensions; take one "
            "antenna pair, with real and imaginary parts joined"
        )
    rows, columns = [*sizes, 1, 1][:2]
    return int(rows), int(columns)


def dimensions(shape: Sequence[int]) -> str:
    return " x ".join(map(str, shape))


def check_numeric(name: str, dtype: np.dtype) -> None:
    if dtype.hasobject:
        raise DopplerfxError(
            f"{name} holds Python objects, which are never unpickled; a complex array is needed"
        )
    if dtype.kind not in "iufc":
        raise DopplerfxError(f"{name} holds values of type {dtype}, not numbers")


def check_loadable(name: str, shape: Sequence[int]) -> None:
    if math.prod(shape) > MAX_LOADED_VALUES:
        raise DopplerfxError(
            f"{name} has more than {MAX_LOADED_VALUES:,} values, the limit for what is read whole; "
            "a recording saved as .npy streams"
        )


def join(real: np.ndarray, imag: np.ndarray) -> np.ndarray:
    """`real + 1j * imag`, but an infinite part does not turn into NaN."""
    values = real.astype(np.complex128)
    values.imag = imag
    return values


@contextmanager
def parsing(name: object, kind: str) -> Iterator[None]:
    """Other people's parsers meet a damaged file with any exception at all."""
    try:
        yield
    except DopplerfxError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise DopplerfxError(f"{name} is cut off, damaged or not {kind}: {cause}") from error
