"""`refined` on pilots that come at uneven times, in floating point."""

from collections import deque
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import j0

from ...config import Config
from ...config.timed import FIRST_SLOPE, LEAST_PAIRS, ROWS_BACK, STALE_ROWS, TIME_BITS
from ...reference.tracker import Complex, inverse_j0, mdl
from ...words.flags import Flag
from ...words.readings import Readings
from .reference import Refined, norm2, snr_db


class Timed(Refined):
    """A lag's means take a row only if the history holds the row exactly that far before it.

    Each lag counts its own pairs, and its gain falls with that count. So every mean is a true mean
    however often its lag occurs, and the same noise power comes off them all.
    """

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.clock: deque[int] = deque(maxlen=ROWS_BACK + 1)  # the history's times, unwrapped
        self.pairs = np.zeros(len(self.lags), int)
        self.waited = np.zeros(len(self.lags), int)  # rows since the last pair
        self.step_etas = [j0(FIRST_SLOPE * lag / longer) for lag, longer in pairwise(self.lags)]

    def process(self, pilots: Complex, times: NDArray[np.int64]) -> Readings:  # type: ignore[override]
        config, out = self.config, Readings.zeros(len(pilots))
        for i, (H, time) in enumerate(zip(np.array(pilots, complex), times.tolist(), strict=True)):
            step = (time - self.clock[0]) % 2**TIME_BITS if self.clock else None
            if not H.any() or step == 0:
                out.flags[i] = Flag.HELD | (Flag.FRAMING if H.any() else Flag.SILENCE)
                continue
            self.clock.appendleft(time if step is None else self.clock[0] + step)
            self.history.appendleft(H)
            if len(self.history) <= ROWS_BACK:
                out.flags[i] = Flag.HELD | Flag.WARMUP
                continue
            self.n += 1
            self._accumulate()
            diag = self.tracker.update(self.history[-1], self.history[-1])
            out.rank[i] = mdl(diag, min(self.n, config.memory))
            noise = self.residual / (config.pilots - config.max_rank)
            out.snr_db[i] = snr_db(self.power / config.pilots, noise)
            if self.n <= self.facts.warmup or self.pairs[0] < LEAST_PAIRS:
                out.flags[i] |= Flag.WARMUP
            if self._hears_nothing():
                out.flags[i] |= Flag.NO_SIGNAL
                continue
            out.lag[i], out.eta[i] = lag, eta = self._correlate(noise)
            if not 0 < eta < 1:
                out.flags[i] |= Flag.ETA_RANGE
            out.doppler[i] = inverse_j0(eta) / (2 * np.pi * lag)
        return out

    def _accumulate(self) -> None:
        H, basis = self.history[0], self.tracker.Q.conj()
        by_lag = {
            self.clock[0] - time: row for time, row in zip(self.clock, self.history, strict=True)
        }
        z = H @ basis
        for i, lag in enumerate(self.lags):
            if lag not in by_lag:
                self.waited[i] += 1
                self.pairs[i] *= self.waited[i] < STALE_ROWS
                continue
            self.waited[i] = 0
            self.pairs[i] += 1
            gain = 1 / min(2 ** (int(self.pairs[i]).bit_length() - 1), self.time_constant)
            then = by_lag[lag] @ basis
            self.cross[i] += gain * (z * then.conj() - self.cross[i])
            self.energy[i] += gain * ((np.abs(z) ** 2 + np.abs(then) ** 2) / 2 - self.energy[i])
            if i == 0:
                outside = norm2(H - by_lag[lag]) - norm2(z - then)
                self.residual += gain * (max(outside, 0) / 2 - self.residual)
                self.power += gain * (norm2(H) - self.power)

    def _goes_on(self, index: int, eta: float) -> bool:
        return bool(self.pairs[index + 1] >= LEAST_PAIRS and eta > self.step_etas[index])
