"""Symbols by tones: which rows and columns of a matrix are the pilots, and their known symbols."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from ..errors import DopplerfxError
from .matrix import Matrix
from .options import MAX_TONES

BLOCK_VALUES = 1 << 17
MODULUS_TOLERANCE = 0.02  # passes an 8-PSK or Zadoff-Chu sequence printed to two decimals


@dataclass(frozen=True)
class Grid:
    """The given rows and columns of a matrix. Messages give positions in the whole matrix."""

    matrix: Matrix
    rows: range
    columns: np.ndarray
    unpruned: np.ndarray | None = None  # the columns before `keep`

    @classmethod
    def of(cls, matrix: Matrix) -> "Grid":
        return cls(matrix, range(matrix.shape[0]), np.arange(matrix.shape[1]))

    @property
    def block_rows(self) -> int:
        return max(1, BLOCK_VALUES // (self.matrix.shape[1] * self.rows.step))

    def blocks(self, size: int) -> Iterator[np.ndarray]:
        """Fresh complex128 arrays of `size` rows each, but for the last."""
        parts = (self.rows[at : at + size] for at in range(0, len(self.rows), size))
        for block in self.matrix.read((part[0], part[-1] + 1) for part in parts):
            chosen = block[:: self.rows.step].take(self.columns, axis=1)
            with np.errstate(over="ignore", invalid="ignore"):
                chosen = np.ascontiguousarray(chosen, np.complex128)
            yield chosen

    def finite_blocks(self, size: int) -> Iterator[np.ndarray]:
        for index, block in enumerate(self.blocks(size)):
            if not np.isfinite(block.view(np.float64)).all():
                row, column = np.argwhere(~np.isfinite(block))[0]
                raise DopplerfxError(
                    f"{self.matrix.name} has {non_finite(block[row, column])} at "
                    f"{self.position(index * size + row, column)}"
                )
            yield block

    def position(self, row: int, column: int) -> str:
        row, column = self.rows[row], self.columns[column]
        noun = "pilot" if len(self.columns) == self.matrix.shape[1] else "column"
        return f"symbol {row}, {noun} {column}, counting from 0{self.matrix.place(row, column)}"

    def live(self) -> np.ndarray:
        """Which columns ever hold a signal. Dividing by a null tone's symbol leaves NaN, not 0."""
        live = np.zeros(len(self.columns), bool)
        for block in self.blocks(self.block_rows):
            live |= (np.isfinite(block) & (block != 0)).any(axis=0)
        return live

    def keep(self, mask: np.ndarray) -> "Grid":
        return replace(self, columns=self.columns[mask], unpruned=self.columns)


def non_finite(value: complex) -> str:
    return "NaN" if np.isnan(value) else "infinity"


def matching_columns(received: Grid, width: int) -> np.ndarray | None:
    """Where the pilots are in a list of `width` entries: one a pilot, or one a grid column."""
    if width == received.matrix.shape[1]:
        return received.columns
    for listed in (received.columns, received.unpruned):
        if listed is not None and width == len(listed):
            return np.flatnonzero(np.isin(listed, received.columns))
    return None


def known_grid(known: Matrix, received: Grid, hint: bool = False) -> Grid:
    if known.shape[1] == 1:
        known = known.transposed()
    count, width = known.shape
    choices = (range(1), range(len(received.rows)))
    rows = next((choice for choice in choices if len(choice) == count), None)
    if rows is None and count == received.matrix.shape[0]:
        rows = received.rows
    columns = matching_columns(received, width)
    if rows is None or columns is None:
        pilots = len(received.columns)
        raise DopplerfxError(
            f"{known.name} is {count} x {width}, but the known symbols must be one row of {pilots} "
            f"for all symbols, or {len(received.rows)} x {pilots}"
            + "; --complex-columns pairs up real and imaginary columns"
            * hint
        )
    return Grid(known, rows, columns)


def unit_symbols(known: Grid) -> Callable[[int], Iterator[np.ndarray]]:
    """A stream like `Grid.blocks`, of modulus 1. A single row repeats without end."""
    first = np.abs(next(known.finite_blocks(1))[0])
    scale = np.sort(first)[len(first) // 2] or first.max() or 1.0

    def checked(size: int) -> Iterator[np.ndarray]:
        for index, block in enumerate(known.finite_blocks(size)):
            modulus = np.abs(block)
            wrong = np.abs(modulus - scale) > MODULUS_TOLERANCE * scale
            if wrong.any():
                row, column = np.argwhere(wrong)[0]
                raise DopplerfxError(
                    f"{known.matrix.name} has modulus {modulus[row, column]:.4g}, not {scale:.4g}, "
                    f"at {known.position(index * size + row, column)}; known symbols must share "
                    "one modulus: leave out null and data tones, or divide and give LS estimates"
                )
            block.real /= modulus
            block.imag /= modulus
            yield block

    if len(known.rows) > 1:
        return checked
    (row,) = checked(1)
    return lambda size: (block.copy() for block in repeat(np.tile(row, (size, 1))))


def tone_numbers(tones: Matrix, received: Grid) -> np.ndarray:
    """One whole number for each pilot."""
    columns = matching_columns(received, max(tones.shape))
    if min(tones.shape) > 1 or columns is None:
        raise DopplerfxError(
            f"{tones.name} is {tones.shape[0]} x {tones.shape[1]}, but one tone number is needed "
            f"for each of the {len(received.columns)} pilots"
        )
    return whole_tones(tones)[columns]


def whole_tones(tones: Matrix) -> np.ndarray:
    if min(tones.shape) > 1 or max(tones.shape) > MAX_TONES or tones.is_complex:
        raise DopplerfxError(
            f"{tones.name} is {tones.shape[0]} x {tones.shape[1]}{' complex' * tones.is_complex}, "
            "but tones are one row or column of FFT bin numbers"
        )
    values = tones.whole().ravel().astype(np.float64)
    wrong = ~(np.abs(values) <= MAX_TONES) | (values != np.round(values))
    if wrong.any():
        raise DopplerfxError(
            f"{tones.name} holds {values[wrong][0]:g}, but tones are FFT bin numbers: whole, "
            f"from {-MAX_TONES} to {MAX_TONES}"
        )
    unique, counts = np.unique(values, return_counts=True)
    if counts.max() > 1:
        raise DopplerfxError(f"{tones.name} names tone {unique[counts.argmax()]:g} twice")
    return values.astype(np.int64)
