"""What the methods share in floating point: the tracker, MDL and the inverse of J0."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import zgeqrf, zungqr
from scipy.special import j0, jn_zeros

from ..config import Config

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
