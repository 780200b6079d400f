"""Two combs that lie half a pilot spacing apart, moved onto the tones between them."""

import numpy as np

from ..errors import DopplerfxError

DIRECTIONS = ("up", "down")  # from the comb of the first row to the other
_REGULAR = 0.6  # of the rows must lie one period after the last but one
_QUARTER = 0.25  # of the pilot spacing, by which each comb moves


def on_upper_comb(direction: str, times: np.ndarray | None, rows: int) -> np.ndarray:
    """The combs take turns. With `times`, the rows keep their combs although some are missing."""
    times = np.arange(rows) if times is None else times - times[0]
    periods, counts = np.unique(times[2:] - times[:-2], return_counts=True)
    places = times % (periods[counts.argmax()] if len(periods) else times[-1] + 1)
    if len(np.unique(places)) > 2 or counts.max(initial=0) < _REGULAR * counts.sum():
        raise DopplerfxError(
            "stagger needs two combs that take turns, as in symbols 0 and 4 of each 7, but the "
            "times have no such pattern"
        )
    return (places != 0) == (direction == "up")


def on_common_tones(estimates: np.ndarray, is_upper: np.ndarray) -> np.ndarray:
    """Of `[rows, antennas, pilots]`, lowest tone first. The outermost goes on along its slope."""
    slopes = np.diff(estimates, axis=-1)
    upwards = np.concatenate([slopes, slopes[..., -1:]], axis=-1)
    downwards = -np.concatenate([slopes[..., :1], slopes], axis=-1)
    return estimates + _QUARTER * np.where(is_upper[:, None, None], downwards, upwards)
