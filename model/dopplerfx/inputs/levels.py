"""Each row's received level, and the gain control that hides it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import DopplerfxError
from ..support.checks import suggestion
from .grid import Grid
from .matrix import Matrix

Levels = NDArray[np.float64]  # in dB, from any reference

MIN_ROWS = 16
MAX_LEVELLED_SCATTER_DB = 1.0  # of a row's power; a WiFi card's gain control leaves up to 0.8
MAX_SPAN_DB = 200  # more is a stand-in for a missing value, or no dB at all


class LevelMeter:
    def __init__(self) -> None:
        self._levels: list[Levels] = []

    def add(self, block: np.ndarray) -> None:
        powers = np.square(block.view(np.float64)).sum(axis=(1, 2))
        self._levels.append(10 * np.log10(powers[powers > 0]))

    def found(self) -> bool:
        """Whether every row has much the same power."""
        levels = np.concatenate(self._levels)
        return len(levels) >= MIN_ROWS and float(levels.std()) < MAX_LEVELLED_SCATTER_DB


def levels_of(name: str, values: Any, rows: int) -> Levels:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise DopplerfxError(f"{name} must be a list of levels in dB") from error
    is_list = array.dtype.kind in "iuf" and array.size == max(array.shape, default=-1)
    if not is_list or np.ma.is_masked(values):
        raise DopplerfxError(f"{name} must be a list of levels in dB, one for each row")
    if array.size != rows:
        raise DopplerfxError(f"{name} has {array.size:,} levels, but there are {rows:,} rows")
    return array.ravel().astype(float)


def named_levels(name: str, received: Grid) -> tuple[Levels, Grid]:
    """Those in a column or variable of the recording, and the recording without that label."""
    matrix = received.matrix
    labels = {label.name: label for label in matrix.row_labels}
    if name not in labels:
        raise no_such_levels(matrix.name, name, list(labels))
    others = tuple(label for label in matrix.row_labels if label.name != name)
    return labels[name].values, replace(received, matrix=replace(matrix, row_labels=others))


def listed_levels(listed: Matrix, rows: int) -> Levels:
    if listed.is_complex or min(listed.shape) != 1 or listed.antennas > 1:
        raise DopplerfxError(f"{listed.name} must be a single row or column of levels in dB")
    return levels_of(listed.name, listed.whole().real, rows)


def no_such_levels(file: object, name: str, names: Sequence[str]) -> DopplerfxError:
    hint = f"; {suggestion(name, names[:100])}" if names else ""
    return DopplerfxError(
        f"{file} has no column or variable {name!r} with a level for each row{hint}"
    )


def amplitudes(levels: Levels, heard: np.ndarray, rows: range) -> NDArray[np.float64]:
    """Relative to the loudest row. A row that was not heard needs no level."""
    is_wrong = heard & ~np.isfinite(levels)
    if is_wrong.any():
        raise DopplerfxError(
            f"row {rows[int(is_wrong.argmax())]}, counting from 0, has pilots but no level"
        )
    least, most = levels[heard].min(), levels[heard].max()
    if most > least + MAX_SPAN_DB:
        raise DopplerfxError(
            f"the levels run from {least:g} to {most:g}, but they must be in dB, and at most "
            f"{MAX_SPAN_DB} apart"
        )
    return 10 ** ((np.where(heard, levels, most) - most) / 20)


def at_amplitudes(block: np.ndarray, wanted: NDArray[np.float64]) -> np.ndarray:
    """Each row, scaled so that the root of its power over all antennas and pilots is as wanted."""
    parts = block.view(np.float64)
    peaks = np.abs(parts).max(axis=(1, 2), keepdims=True)
    unit = parts / np.where(peaks > 0, peaks, 1)  # so that its squares stay in range
    norms = np.sqrt(np.square(unit).sum(axis=(1, 2), keepdims=True)).clip(1)
    return (unit / norms * wanted[:, None, None]).view(np.complex128)
