"""Rows that a receiver made up from its real estimates, by holding them or by joining them up.

Steps and corners put images of the Doppler band at every multiple of the real estimates' rate, and
the noise is no longer white. Either reads as Doppler.
"""

from dataclasses import dataclass

import numpy as np

NEGLIGIBLE = 1e-3  # of the mean energy of a difference; noise keeps every row far above this
MIN_PERIODS = 4
MAX_PERIOD = 1024  # rows; that is the most that --symbol-step takes
MIN_MADE_UP = 0.4  # of the rows; holding each estimate for two rows makes up half
MIN_REGULARITY = 0.9


@dataclass(frozen=True)
class Repeats:
    """Every `period`-th row from `first` on is a real estimate."""

    is_held: bool  # or else interpolated
    period: int
    first: int


class RepeatMeter:
    """Takes `[symbols, antennas, pilots]` blocks, scaled to about 1."""

    def __init__(self) -> None:
        self._tail: np.ndarray | None = None
        self._steps: list[np.ndarray] = []  # the energy of each row less the one before
        self._bends: list[np.ndarray] = []  # and that of its step less the next row's
        self._heard: list[np.ndarray] = []

    def add(self, block: np.ndarray) -> None:
        rows = block if self._tail is None else np.concatenate([self._tail, block])
        steps = np.diff(rows, axis=0)
        self._steps.append(_energies(steps[:-1]))
        self._bends.append(_energies(np.diff(steps, axis=0)))
        self._heard.append(_energies(rows[1:-1]) > 0)
        self._tail = rows[-2:]

    def found(self) -> Repeats | None:
        heard = np.concatenate(self._heard)
        for is_held, energies in ((True, self._steps), (False, self._bends)):
            energy = np.concatenate(energies)
            is_new = energy * len(energy) > NEGLIGIBLE * energy.sum()
            if (heard & ~is_new).sum() > MIN_MADE_UP * heard.sum() and (period := _period(is_new)):
                return Repeats(is_held, period, first=(int(is_new.argmax()) + 1) % period)
        return None


def _energies(rows: np.ndarray) -> np.ndarray:
    return np.square(np.abs(rows)).sum(axis=(1, 2))


def _period(is_new: np.ndarray) -> int | None:
    """The least distance after which nearly every new row is followed by another."""
    for period in range(2, min(MAX_PERIOD, len(is_new) // MIN_PERIODS) + 1):
        followed = is_new[period:][is_new[:-period]]
        if len(followed) >= MIN_PERIODS - 1 and followed.mean() >= MIN_REGULARITY:
            return period
    return None
