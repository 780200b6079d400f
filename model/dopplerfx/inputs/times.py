"""Each row's symbol number, as the user gives it."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config.pattern import Pattern
from ..config.timed import TIME_BITS
from ..config.times import numbers_of
from ..errors import DopplerfxError
from ..words.quantize import whole_times
from .files import read_matrix
from .grid import Grid

Times = NDArray[np.int64]


def rising(name: str, times: Times) -> Times:
    steps = np.diff(times)
    wrong = (steps <= 0) | (steps >= 2**TIME_BITS)
    if wrong.any():
        row = int(wrong.argmax()) + 1
        raise DopplerfxError(
            f"{name} must rise, by less than 2**{TIME_BITS}, but {times[row]} follows "
            f"{times[row - 1]} at row {row}, counting from 0; unwrap a counter that starts again"
        )
    return times


def times_of_array(times: Any, rows: int) -> Times:
    """From a list, or from a pattern that starts at the first row."""
    if isinstance(times, str):
        return numbers_of(Pattern.parse(times, "times"), np.arange(rows))
    return rising("times", whole_times("times", times, rows))


def times_of_file(source: Path | str, received: Grid) -> Times:
    """A file has a number for every row of the recording. A pattern starts at the first used."""
    if isinstance(source, str):
        return times_of_array(source, len(received.rows))
    listed = read_matrix(source, None, "", tones=True)
    if listed.is_complex or min(listed.shape) != 1:
        raise DopplerfxError(f"{source} must be a single row or column of symbol numbers")
    values = np.concatenate([block.real.ravel() for block in Grid.of(listed).blocks(1 << 16)])
    times = whole_times(str(source), values, received.matrix.shape[0])
    return rising(str(source), times)[received.rows.start :: received.rows.step]
