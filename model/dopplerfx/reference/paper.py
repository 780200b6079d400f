"""The paper's algorithm in floating point, in the paper's symbols and order."""

from collections import deque

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import zgeqrf, zungqr
from scipy.special import j0, jn_zeros

from ..config import Config
from ..words.flags import Flag
from ..words.readings import Readings

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]
Integers = NDArray[np.int64]

J0_FIRST_ZERO = float(jn_zeros(0, 1)[0])
# x is smooth in sqrt(1 - J0(x)), so interpolating there is good to 1e-8 right up to eta = 1.
_X = np.linspace(0, J0_FIRST_ZERO, 8193)
_ROOT = np.sqrt(1 - j0(_X))
_TINY = np.finfo(float).tiny


def inverse_j0(eta: Real | float) -> Real:
    """The x on J0's first slope with J0(x) = eta; eta is clamped to [0, 1]."""
    return np.interp(np.sqrt(1 - np.clip(eta, 0, 1)), _ROOT, _X)


def mdl(diag: Real, snapshots: int) -> int:
    """Wax and Kailath's rank: how many leading values to set aside so that the rest look equal."""
    return int(mdl_of_each(diag[None], np.array([snapshots]))[0])


def mdl_of_each(diag: Real, snapshots: Integers) -> Integers:
    """For `diag` shaped [symbol, column]."""
    size = diag.shape[1]
    rank = np.arange(size)
    tail = np.maximum(diag[:, ::-1], _TINY)
    count = rank + 1
    spread = count * np.log(tail.cumsum(axis=1) / count) - np.log(tail).cumsum(axis=1)
    penalty = rank * (2 * size - rank) * np.log(snapshots[:, None]) / 2
    return (snapshots[:, None] * spread[:, ::-1] + penalty).argmin(axis=1)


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
            H[:, None] * Z.conj() + eps * self.Q
        )
        # This is numpy.linalg.qr without its checks, which take as long as the work at this size.
        R_and_reflectors, scales, *_ = zgeqrf(self.A)
        self.Q = zungqr(R_and_reflectors, scales)[0]
        self.C = Q_h @ self.Q
        return np.abs(R_and_reflectors.diagonal())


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
        r_0, r_beta = np.zeros((2, len(pilots), config.max_rank))
        updates = np.zeros(len(pilots), np.int64)  # so far; 0 for a held symbol
        for i, H in enumerate(np.array(pilots, complex)):
            self.history.append(H)
            if not H.any():
                self.refill, out.flags[i] = config.beta, Flag.HELD | Flag.SILENCE
            elif self.refill:
                self.refill, out.flags[i] = self.refill - 1, Flag.HELD | Flag.WARMUP
            else:
                updates[i] = self.n = self.n + 1
                r_0[i] = self.tracker_0.update(H, H)
                r_beta[i] = self.tracker_beta.update(H, self.history[0])

        live = updates > 0
        out.rank[live] = mdl_of_each(r_0[live], np.minimum(updates[live], config.memory))
        out.flags[live & (updates <= config.warmup)] |= Flag.WARMUP
        out.flags[live & (out.rank == 0)] |= Flag.NO_SIGNAL

        found = np.flatnonzero(out.rank)
        signal = np.arange(config.max_rank) < out.rank[found, None]
        norm_0, norm_beta = (np.linalg.norm(r[found] * signal, axis=1) for r in (r_0, r_beta))
        eta = norm_beta / norm_0
        out.flags[found[~((eta > 0) & (eta < 1))]] |= Flag.ETA_RANGE
        out.eta[found] = np.minimum(eta, 1)
        out.doppler[found] = inverse_j0(eta) / (2 * np.pi * config.beta)
        return out
