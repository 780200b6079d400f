"""From a caller's numbers to the core's input words. This is the only floating point on the way."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import DopplerfxError
from .format import Format

NOMINAL_RMS = 2.0**-2.5  # of a complex pilot: 15 dB under full scale, for the peaks of the fading
_CACHED_VALUES = 1 << 13  # so many are quantized at a time
_PEAK_LIMIT = 0.7  # a part may grow by sqrt(2) when LS turns it
_MOST_BACKOFF = 16  # an outlier beyond this clips, and is flagged, rather than sink the rest
_LARGEST = 2**53  # beyond which a float no longer holds every whole number


def input_gain(rms: float, peak: float) -> float:
    """The gain that brings a capture to the core's nominal level."""
    if rms == 0:
        return 1.0
    nominal = NOMINAL_RMS / rms
    return min(nominal, max(_PEAK_LIMIT / peak, nominal / _MOST_BACKOFF))


def as_numbers(name: str, array: Any) -> NDArray[np.complex128]:
    """The values of a NumPy or fxpmath array."""
    try:
        values = np.asarray(array.get_val() if hasattr(array, "get_val") else array, complex)
    except (TypeError, ValueError) as error:
        raise DopplerfxError(f"{name} must be an array of numbers: {error}") from error
    if not np.isfinite(values.ravel().view(float)).all():
        where = [int(i) for i in np.argwhere(~np.isfinite(np.atleast_1d(values)))[0]]
        raise DopplerfxError(f"{name} has NaN or infinity at {where}")
    return values


def whole_times(name: str, values: Any, rows: int) -> NDArray[np.int64]:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise DopplerfxError(f"{name} must be a list of symbol numbers") from error
    if array.dtype.kind not in "iuf" or array.size != max(array.shape, default=-1) != 0:
        raise DopplerfxError(f"{name} must be a list of symbol numbers, one for each row")
    array = array.ravel()
    if len(array) != rows:
        raise DopplerfxError(f"{name} has {len(array):,} numbers, but there are {rows:,} rows")
    whole = (np.abs(array.astype(float)) < _LARGEST) & (array == np.round(array))
    if not whole.all():
        row = int(whole.argmin())
        raise DopplerfxError(
            f"{name} has {array[row]:g} at row {row}, counting from 0; it must count whole "
            "symbols or slots, not seconds"
        )
    return array.astype(np.int64)


def quantize(values: NDArray[np.complex128], to: Format) -> tuple[NDArray[np.int32], int]:
    """Words shaped [symbol, re/im, pilot], rounded to nearest, and the number that clipped."""
    words, clipped = np.empty((len(values), 2, values.shape[1]), np.int32), 0
    rows = max(_CACHED_VALUES // values.shape[1], 1)
    for start in range(0, len(values), rows):
        block = np.ascontiguousarray(values[start : start + rows], complex).view(float)
        parts = block.clip(-4, 4)  # beyond every input format, but safe to scale
        parts *= 2.0**to.frac
        np.rint(parts, out=parts)
        if parts.min() < to.min or parts.max() > to.max:
            clipped += int(np.count_nonzero((parts < to.min) | (parts > to.max)))
            parts.clip(to.min, to.max, out=parts)
        for part in range(2):
            words[start : start + rows, part] = parts[:, part::2]
    return words, clipped


def unit_pilots(symbols: int, pilots: int, to: Format) -> NDArray[np.int32]:
    """Known pilots of 1 + 0j, which pass LS estimates through."""
    words = np.zeros((symbols, 2, pilots), np.int32)
    words[:, 0] = 1 << to.frac
    return words
