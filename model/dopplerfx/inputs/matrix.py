"""What every file format is reduced to: a matrix that is read a few rows at a time."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ..errors import DopplerfxError
from .labels import Label
from .options import AXES

MAX_LOADED_VALUES = 1 << 25  # for formats that cannot stream: 512 MiB as complex128

Spans = Iterable[tuple[int, int]]
Reader = Callable[[Spans], Iterator[np.ndarray]]


@dataclass(frozen=True)
class Matrix:
    """For each `(start, stop)`, `read` yields those rows and `read_t` those of the transpose.

    `place` gives a value's position in the file's own terms, where it has any (a line of text).
    With several antennas, `read` yields `[rows, antennas, columns]`, and there is no transpose.
    """

    name: str
    shape: tuple[int, int]
    is_complex: bool
    read: Reader
    read_t: Reader
    place: Callable[[int, int], str] = lambda row, column: ""
    warnings: tuple[str, ...] = ()
    antennas: int = 1
    row_labels: tuple[Label, ...] = ()
    column_labels: tuple[Label, ...] = ()

    @classmethod
    def of(cls, name: str, array: np.ndarray) -> "Matrix":
        return Array.of(name, array).matrix()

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
            row_labels=self.column_labels,
            column_labels=self.row_labels,
        )

    def folded(self, width: int) -> "Matrix":
        """One column of complex values, cut into rows."""
        rows, rest = divmod(self.shape[0], width)
        if rest:
            raise DopplerfxError(
                f"{self.name} is cut off, or --raw-pilots is wrong: its {self.shape[0]:,} values "
                f"are not a whole number of rows of {width}"
            )

        def read(spans: Spans) -> Iterator[np.ndarray]:
            for block in self.read((start * width, stop * width) for start, stop in spans):
                yield block.reshape(-1, width)

        return replace(Matrix.streamed(self.name, (rows, width), read), warnings=self.warnings)

    def paired(self, layout: str) -> "Matrix":
        """Real columns as complex ones: re, im, re, im ("pairs") or re, re, im, im ("halves")."""
        rows, width = self.shape
        if self.is_complex:
            return self
        if self.antennas > 1:
            raise DopplerfxError(f"{self.name} has three axes, so it must be saved as complex")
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

        return replace(
            self, shape=(rows, half), is_complex=True, read=read, read_t=read_t, column_labels=()
        )

    def whole(self) -> np.ndarray:
        check_loadable(self.name, self.shape)
        return np.concatenate(list(self.read([(0, self.shape[0])])))


@dataclass(frozen=True)
class Array:
    """Numbers with any count of axes. `read` yields each `(start, stop)` along the given axis."""

    name: str
    shape: tuple[int, ...]
    is_complex: bool
    read: Callable[[int, Spans], Iterator[np.ndarray]]

    @classmethod
    def of(cls, name: str, array: np.ndarray) -> "Array":
        check_numeric(name, array.dtype)
        array = np.atleast_1d(array)

        def read(axis: int, spans: Spans) -> Iterator[np.ndarray]:
            return (array[(slice(None),) * axis + (slice(*span),)] for span in spans)

        return cls(name, array.shape, array.dtype.kind == "c", read)

    def reversed(self) -> "Array":
        """With its axes in the opposite order, as Fortran and MATLAB store them."""
        last = len(self.shape) - 1
        return replace(
            self,
            shape=self.shape[::-1],
            read=lambda axis, spans: (block.T for block in self.read(last - axis, spans)),
        )

    def matrix(self, axes: Sequence[str] | None = None, option: str = "--axes") -> Matrix:
        """Without the axes of length 1. A vector is a column, and three or more are `axes`.

        `option` is how the user gives those.
        """
        shape = dimensions(self.shape)
        if 0 in self.shape:
            raise DopplerfxError(f"{self.name} is empty: its shape is {shape}")
        kept = list(range(len(self.shape)))
        if len(kept) != (len(axes) if axes else 2):
            kept = [axis for axis in kept if self.shape[axis] != 1] or [0]
        if axes or len(kept) > 2:
            names = self._axis_names(len(kept), axes, option)
            kept.sort(key=dict(zip(kept, map(AXES.index, names), strict=True)).__getitem__)
        sizes = [self.shape[axis] for axis in kept] + [1] * (len(kept) == 1)
        rows, antennas, width = sizes[0], math.prod(sizes[1:-1]), sizes[-1]

        def read(spans: Spans) -> Iterator[np.ndarray]:
            for block in self.read(kept[0], spans):
                block = np.moveaxis(block, kept, range(len(kept)))
                yield block.reshape((-1, antennas, width) if antennas > 1 else (-1, width))

        def read_t(spans: Spans) -> Iterator[np.ndarray]:
            if len(kept) == 1:
                return (block.T for _ in spans for block in read([(0, rows)]))
            blocks = self.read(kept[-1], spans)
            return (np.moveaxis(block, kept[-1], 0).reshape(-1, rows) for block in blocks)

        return Matrix(self.name, (rows, width), self.is_complex, read, read_t, antennas=antennas)

    def _axis_names(self, count: int, axes: Sequence[str] | None, option: str) -> list[str]:
        """One for each axis. If the user's last is `antennas`, it stands for all that are left."""
        names = list(axes or AXES)
        if names[-1] == "antennas":
            names += ["antennas"] * (count - len(names))
        if len(names) == count:
            return names
        is_shaped = f"{self.name} is {dimensions(self.shape)}"
        if count < len(names):
            raise DopplerfxError(f"{is_shaped}, but {len(names)} axes were named")
        raise DopplerfxError(
            f"{is_shaped}, so its {count} axes must be named, as in "
            f"{option} pilots,symbols{',antennas' * (count - 2)}; real and imaginary parts must be "
            "joined"
        )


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
