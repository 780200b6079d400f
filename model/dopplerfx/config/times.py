"""The symbol numbers of a pattern's rows. They need NumPy, which a configuration does not load."""

import numpy as np
from numpy.typing import NDArray

from .pattern import Pattern


def numbers_of(pattern: Pattern, rows: NDArray[np.int64]) -> NDArray[np.int64]:
    turns, indices = np.divmod(rows, len(pattern.places))
    return turns * pattern.length + np.array(pattern.places, np.int64)[indices]
