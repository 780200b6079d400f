"""The time-averaging of the estimate that the paper suggests."""

import dataclasses

import numpy as np

from ..support.checks import check_int
from ..words.readings import Readings


class Smoother:
    """Averages the Doppler of valid results; other entries and other fields pass unchanged.

    The mean is plain over the first `length` valid results, and from then on forgets with that
    time constant. Any chunking gives the same readings.
    """

    def __init__(self, length: int) -> None:
        self.length = check_int("the smoothing length", length, 1, 1 << 30)
        self._mean, self._count = 0.0, 0

    def process(self, readings: Readings) -> Readings:
        doppler = readings.doppler.copy()
        for i in np.flatnonzero(readings.valid):
            self._count = min(self._count + 1, self.length)
            self._mean += (doppler[i] - self._mean) / self._count
            doppler[i] = self._mean
        return dataclasses.replace(readings, doppler=doppler)
