"""The paper's algorithm in floating point, in the paper's symbols and order."""

from collections import deque

import numpy as np
from numpy.typing import NDArray
from scipy.special import j0, jn_zeros

from ..config import Config
from ..words.flags import Flag
from ..words.readings import Readings

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]

J0_FIRST_ZERO = float(jn_zeros(0, 1)[0])
# x is smooth in sqrt(1 - J0(x)), so interpolating there is good to 1e-8 right up to eta = 1.
_X = np.linspace(0, J0_FIRST_ZERO, 8193)
_ROOT = np.sqrt(1 - j0(_X))


def inverse_j0(eta: Real | float) -> Real:
    """The x on J0's first slope with J0(x) = eta; eta is clamped to [0, 1]."""
    return np.interp(np.sqrt(1 - np.clip(eta, 0, 1)), _ROOT, _X)


def mdl(diag: Real, snapshots: int) -> int:
    """Wax and Kailath's rank: how many leading values to set aside so that the rest look equal."""
    size = len(diag)
    rank = np.arange(size)
    tail = np.maximum(diag[::-1], np.finfo(float).tiny)
    count = rank + 1
    spread = count * np.log(np.cumsum(tail) / count) - np.cumsum(np.log(tail))
    penalty = rank * (2 * size - rank) * np.log(snapshots) / 2
    return int(np.argmin(snapshots * spread[::-1] + penalty))


class Tracker:
    """Strobach's QR iteration on the running mean of H(n) H(n - lag)^H."""

    def __init__(self, config: Config) -> None:
        self.alpha = config.alpha
        self.loading = 2.0**-config.loading_shift
        self.Q = np.eye(config.pilots, config.max_rank, dtype=complex)
        self.A = np.zeros_like(self.Q)
        self.C = np.eye(config.max_rank, dtype=complex)

    def update(self, H: Complex, H_lagged: Complex) -> Real:
        """Take one symbol and return |diag R|."""
        Q_h = self.Q.conj().T
        Z = Q_h @ H_lagged
        eps = self.loading * np.vdot(H, H).real
        self.A = self.alpha * self.A @ self.C + (1 - self.alpha) * (
            np.outer(H, Z.conj()) + eps * self.Q
        )
        self.Q, R = np.linalg.qr(self.A)
        self.C = Q_h @ self.Q
        return np.abs(R.diagonal())


class Paper:
    """Both trackers, MDL, eta and the inverse of J0. Silent symbols are held, as in the core."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.tracker_0, self.tracker_beta = Tracker(config), Tracker(config)
        depth = config.beta + 1
        self.history = deque([np.zeros(config.pilots, complex)] * depth, maxlen=depth)
        self.refill = 0  # symbols to hold until the history is free of silence
        self.n = 0

    def process(self, pilots: Complex) -> Readings:
        config, out = self.config, Readings.zeros(len(pilots))
        out.lag[:] = config.beta
        for i, H in enumerate(np.array(pilots, complex)):
            self.history.append(H)
            if not H.any():
                self.refill, out.flags[i] = config.beta, Flag.HELD | Flag.SILENCE
                continue
            if self.refill:
                self.refill, out.flags[i] = self.refill - 1, Flag.HELD | Flag.WARMUP
                continue
            self.n += 1
            r_0 = self.tracker_0.update(H, H)
            r_beta = self.tracker_beta.update(H, self.history[0])
            rank = out.rank[i] = mdl(r_0, min(self.n, config.memory))
            if self.n <= config.warmup:
                out.flags[i] |= Flag.WARMUP
            if rank == 0:
                out.flags[i] |= Flag.NO_SIGNAL
                continue
            eta = float(np.linalg.norm(r_beta[:rank]) / np.linalg.norm(r_0[:rank]))
            if not 0 < eta < 1:
                out.flags[i] |= Flag.ETA_RANGE
            out.eta[i] = min(eta, 1)
            out.doppler[i] = inverse_j0(eta) / (2 * np.pi * config.beta)
        return out
