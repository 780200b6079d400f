"""The refined estimator in floating point: one tracker, several lags, the noise taken out."""

import math
import sys
from bisect import bisect_left
from collections import deque

import numpy as np

from ...config import Config
from ...config.facts.refined import RefinedFacts
from ...reference.tracker import Complex, Tracker, inverse_j0, mdl_of_each
from ...words.flags import Flag
from ...words.readings import Readings

# Above this eta, twice the lag still has J0 > 0.35, well short of the first zero.
STEP_ETA = (2 / 3) ** 0.5
# A mode's weight halves for each of these shares of the energy that it exceeds. That averages
# over more independent fades; going further lets faint paths and noise set the result.
STRONG_SHARES = (1 / 8, 1 / 4)
# Noise has no correlation at lag 1, and J0's later lobes reach only 0.41.
SIGNAL_CORRELATION = 1 / 2
SNR_LIMIT = 2.0**30


class Refined:
    """Correlates H(n) with H(n - lag) mode by mode, on a basis that has seen neither.

    A basis holds some of the noise of each symbol that it has seen, and would hand it back as
    signal. So the tracker takes a symbol only as it leaves the history.
    """

    def __init__(self, config: Config) -> None:
        self.config = config
        self.facts = RefinedFacts.of(config)
        self.lags = self.facts.lags
        self.depth = self.facts.rows_back
        self.tracker = Tracker(config)
        self.history: deque[Complex] = deque(maxlen=self.depth + 1)  # H(n - lag), by lag
        self.time_constant = 2**config.mean_shift
        self.n = 0
        # Leaky sums, all on one scale, which cancels.
        self.cross = np.zeros((len(self.lags), config.max_rank), complex)
        self.energy = np.zeros((len(self.lags), config.max_rank))
        self.residual = 0.0
        self.power = 0.0

    def process(self, pilots: Complex) -> Readings:
        config, out = self.config, Readings.zeros(len(pilots))
        diag = np.zeros((len(pilots), config.max_rank))
        updates = np.zeros(len(pilots), np.int64)  # so far; 0 for a held symbol
        for i, H in enumerate(np.array(pilots, complex)):
            if not H.any():
                self.history.clear()
                out.flags[i] = Flag.HELD | Flag.SILENCE
                continue
            self.history.appendleft(H)
            if len(self.history) <= self.depth:
                out.flags[i] = Flag.HELD | Flag.WARMUP
                continue
            updates[i] = self.n = self.n + 1
            self._accumulate()
            diag[i] = self.tracker.update(self.history[self.depth], self.history[self.depth])
            noise = self.residual / (config.pilots - config.max_rank)
            out.snr_db[i] = snr_db(self.power / config.pilots, noise)
            if self._hears_nothing():
                out.flags[i] = Flag.NO_SIGNAL
            else:
                out.lag[i], out.eta[i] = self._correlate(noise)

        live, heard = updates > 0, out.lag > 0
        out.rank[live] = mdl_of_each(diag[live], np.minimum(updates[live], config.memory))
        out.flags[live & (updates <= self.facts.warmup)] |= Flag.WARMUP
        out.flags[heard & ~((out.eta > 0) & (out.eta < 1))] |= Flag.ETA_RANGE
        # Means that forget see the spectrum too narrow, by about lag / (2 time_constant).
        over_lag = 1 / out.lag[heard] + 1 / (2 * self.time_constant)
        out.doppler[heard] = inverse_j0(out.eta[heard]) / (2 * np.pi) * over_lag
        return out

    def _accumulate(self) -> None:
        H = np.array([self.history[lag] for lag in (0, *self.lags)])
        z = H @ self.tracker.Q.conj()
        # Paths that the basis misses change little in one symbol, so this leaves the noise.
        outside = norm2(H[0] - H[1]) - norm2(z[0] - z[1])
        keep = 1 - 1 / self.time_constant
        self.cross = keep * self.cross + z[0] * z[1:].conj()
        energies = np.abs(z) ** 2
        self.energy = keep * self.energy + (energies[0] + energies[1:]) / 2
        self.residual = keep * self.residual + max(outside, 0) / 2
        self.power = keep * self.power + norm2(H[0])

    def _hears_nothing(self) -> bool:
        return bool(abs(self.cross[0].sum()) <= SIGNAL_CORRELATION * self.energy[0].sum())

    def _correlate(self, noise: float) -> tuple[int, float]:
        """The first lag from which it does not go on, or else the longest, and its eta."""
        modes = self.energy[0].tolist()
        strong = [share * sum(modes) for share in STRONG_SHARES]
        weights = np.array([0.5 ** bisect_left(strong, mode) for mode in modes])
        # The magnitude drops the rotation that a carrier offset adds.
        magnitudes, signals = np.abs(self.cross @ weights), (self.energy - noise) @ weights
        for index, (magnitude, signal) in enumerate(zip(magnitudes, signals, strict=True)):
            eta = float(magnitude / signal) if magnitude < signal else 1.0
            if index == len(self.lags) - 1 or not self._goes_on(index, eta):
                break
        return self.lags[index], eta

    def _goes_on(self, index: int, eta: float) -> bool:
        return eta > STEP_ETA


def snr_db(power: float, noise: float) -> float:
    least = max(power / SNR_LIMIT, sys.float_info.min)
    return 10 * math.log10(max(power - noise, least) / max(noise, least))


def norm2(vector: Complex) -> float:
    return float(np.vdot(vector, vector).real)
