"""Symbols by tones: which rows and columns of a matrix are the pilots, and their known symbols."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ..errors import DopplerfxError
from .matrix import Matrix, check_loadable
from .options import MAX_TONES

BLOCK_VALUES = 1 << 17
MODULUS_TOLERANCE = 0.02  # passes an 8-PSK or Zadoff-Chu sequence printed to two decimals


@dataclass(frozen=True)
class Grid:
    """The given rows, columns and antenna of a matrix. Messages give positions in the whole."""

    matrix: Matrix
    rows: range
    columns: np.ndarray
    unpruned: np.ndarray | None = None  # the columns before `keep`
    antenna: int | None = None  # None stands for all

    @classmethod
    def of(cls, matrix: Matrix) -> "Grid":
        return cls(matrix, range(matrix.shape[0]), np.arange(matrix.shape[1]))

    @property
    def antennas(self) -> range:
        every = range(self.matrix.antennas)
        return every if self.antenna is None else every[self.antenna : self.antenna + 1]

    @property
    def block_rows(self) -> int:
        row_values = self.matrix.antennas * self.matrix.shape[1]
        return max(1, BLOCK_VALUES // (row_values * self.rows.step))

    def blocks(self, size: int) -> Iterator[np.ndarray]:
        """Fresh complex128 `[size, antennas, pilots]` arrays; the last may be shorter."""
        parts = (self.rows[at : at + size] for at in range(0, len(self.rows), size))
        antennas = slice(self.antennas.start, self.antennas.stop)
        for block in self.matrix.read((part[0], part[-1] + 1) for part in parts):
            block = block.reshape(len(block), self.matrix.antennas, -1)
            chosen = block[:: self.rows.step, antennas].take(self.columns, axis=2)
            with np.errstate(over="ignore", invalid="ignore"):
                chosen = np.ascontiguousarray(chosen, np.complex128)
            yield chosen

    def finite_blocks(self, size: int) -> Iterator[np.ndarray]:
        for index, block in enumerate(self.blocks(size)):
            if not np.isfinite(block.view(np.float64)).all():
                row, antenna, column = np.argwhere(~np.isfinite(block))[0]
                raise DopplerfxError(
                    f"{self.matrix.name} has {non_finite(block[row, antenna, column])} at "
                    f"{self.position(index * size + row, column, antenna)}"
                )
            yield block

    def position(self, row: int, column: int, antenna: int = 0) -> str:
        row, column = self.rows[row], self.columns[column]
        noun = "pilot" if len(self.columns) == self.matrix.shape[1] else "column"
        which = f", antenna {self.antennas[antenna]}" * (self.matrix.antennas > 1)
        place = self.matrix.place(row, column) * (self.matrix.antennas == 1)
        return f"symbol {row}{which}, {noun} {column}, counting from 0{place}"

    def live(self) -> np.ndarray:
        """Which columns ever hold a signal. Dividing by a null tone's symbol leaves NaN, not 0."""
        live = np.zeros(len(self.columns), bool)
        for block in self.blocks(self.block_rows):
            live |= (np.isfinite(block) & (block != 0)).any(axis=(0, 1))
        return live

    def keep(self, mask: np.ndarray | slice) -> "Grid":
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
    """A sequence that would not come round twice is more likely cut off than meant to repeat."""
    if known.antennas > 1:
        raise DopplerfxError(f"{known.name} has three axes, but all antennas share known symbols")
    if known.shape[1] == 1:
        known = known.transposed()
    (length, width), symbols = known.shape, len(received.rows)
    rows = range(length) if length == symbols or 2 * length <= symbols else None
    if rows is None and length == received.matrix.shape[0]:
        rows = received.rows
    columns = matching_columns(received, width)
    if rows is None or columns is None:
        pilots = len(received.columns)
        pairs = "; --complex-columns pairs up real and imaginary columns" if hint else ""
        raise DopplerfxError(
            f"{known.name} is {length} x {width}, but the known symbols must be {symbols} x "
            f"{pilots}, or 1 to {symbols // 2} rows of {pilots} that repeat{pairs}"
        )
    return Grid(known, rows, columns)


def unit_symbols(known: Grid, symbols: int) -> Callable[[int], Iterator[np.ndarray]]:
    """A stream like `Grid.blocks`, of modulus 1. Fewer rows than `symbols` repeat without end."""
    first = np.abs(next(known.finite_blocks(1))[0, 0])
    scale = np.sort(first)[len(first) // 2] or first.max() or 1.0

    def checked(size: int) -> Iterator[np.ndarray]:
        for index, block in enumerate(known.finite_blocks(size)):
            modulus = np.abs(block)
            wrong = np.abs(modulus - scale) > MODULUS_TOLERANCE * scale
            if wrong.any():
                row, _, column = np.argwhere(wrong)[0]
                raise DopplerfxError(
                    f"{known.matrix.name} has modulus {modulus[row, 0, column]:.4g}, not "
                    f"{scale:.4g}, at {known.position(index * size + row, column)}; known symbols "
                    "must share one modulus: leave out null and data tones, or divide and give LS "
                    "estimates"
                )
            block.real /= modulus
            block.imag /= modulus
            yield block

    if len(known.rows) == symbols:
        return checked
    check_loadable(known.matrix.name, known.matrix.shape)
    (sequence,) = checked(len(known.rows))
    return lambda size: (
        sequence[np.arange(start, start + size) % len(sequence)] for start in count(0, size)
    )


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
