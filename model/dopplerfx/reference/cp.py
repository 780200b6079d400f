"""Cai's estimator: the correlation of the cyclic prefix with the samples that it copies."""

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..errors import DopplerfxError
from ..support.checks import check_int
from ..words.flags import Flag
from ..words.readings import Readings
from . import frame
from .tracker import Complex


class CyclicPrefix:
    """Takes time-domain samples, `[symbols, cp_length + fft_size]`, prefix first.

    The first `skip` samples of each prefix, by default half, are left out, because echoes of
    the symbol before would read as Doppler. Noise is not removed, and does. The sums are plain
    over the first `window` symbols, and from then on forget with that time constant. `rank` and
    `lag` are reported as 0.
    """

    def __init__(self, config: Config, window: int | None = None, skip: int | None = None) -> None:
        if config.cp_length == 0:
            raise DopplerfxError("the cp method needs a cyclic prefix, but cp_length is 0")
        self.config, self.window = config, frame.checked_window(config, window)
        skip = config.cp_length // 2 if skip is None else skip
        self.skip = check_int("skip", skip, 0, config.cp_length - 1)
        self._length = config.cp_length + config.fft_size
        self._sums = np.zeros(2, complex)
        self._count = 0

    def process(self, samples: Complex) -> Readings:
        terms = self._terms(frame.checked_block(samples, self._length))
        sums, counts = np.zeros_like(terms), np.zeros(len(terms), np.int64)
        for i in np.flatnonzero(terms[:, 1]):
            if self._count < self.window:
                self._count += 1
            else:
                self._sums *= 1 - 1 / self.window
            self._sums += terms[i]
            sums[i], counts[i] = self._sums, self._count
        return self._track(sums, counts)

    def final(self, samples: Complex) -> Readings:
        """One entry, from the whole block as one frame. The stream's state plays no part."""
        terms = self._terms(frame.checked_block(samples, self._length, least=1))
        count = np.count_nonzero(terms[:, 1]) if terms[-1, 1] else 0
        return self._track(terms.sum(axis=0, keepdims=True), np.array([count]))

    def _terms(self, samples: Complex) -> Complex:
        """Each symbol's correlation and energy, `[symbols, 2]`."""
        prefix = samples[:, self.skip : self.config.cp_length]
        tail = samples[:, self.skip + self.config.fft_size :]
        energy = (np.vecdot(prefix, prefix).real + np.vecdot(tail, tail).real) / 2
        return np.stack([np.vecdot(prefix, tail), energy], axis=1)

    def _track(self, sums: Complex, counts: NDArray[np.int64]) -> Readings:
        """A count of zero marks a silent symbol."""
        config, silent = self.config, counts == 0
        # The magnitude, because a carrier offset only turns the correlation.
        eta = np.abs(sums[:, 0]) / np.where(silent, 1, sums[:, 1].real)
        out = frame.from_eta(eta, config.fft_size / self._length)
        noise = frame.looks_like_noise(eta, counts * (config.cp_length - self.skip))
        frame.withhold(out, noise, Flag.NO_SIGNAL)
        out.flags[counts <= config.warmup] |= Flag.WARMUP
        frame.withhold(out, silent, frame.SILENT)
        return out
