"""The paper's estimator as a user of NumPy, APyTypes or fxpmath would write it.

Each takes LS estimates and returns fd Ts for every symbol. All three leave MDL, eta and the
inverse of J0 to vectorised floating point, which only flatters the fixed-point libraries.
"""

from typing import Any

import apytypes
import numpy as np
from fxpmath import Fxp
from numpy.typing import NDArray

from dopplerfx.config import Config
from dopplerfx.reference.tracker import inverse_j0
from dopplerfx.words.format import Format

Array = NDArray[Any]


def doppler(config: Config, diag: Array) -> Array:
    """From |diag R|, shaped [symbol, lag 0/lag beta, column]."""
    size, count = config.max_rank, np.arange(1, config.max_rank + 1)
    snapshots = np.minimum(np.arange(1, len(diag) + 1), config.memory)[:, None]
    tail = np.maximum(diag[:, 0, ::-1], 1e-300)
    spread = count * np.log(np.cumsum(tail, 1) / count) - np.cumsum(np.log(tail), 1)
    cost = snapshots * spread + (size**2 - count**2) * np.log(snapshots) / 2
    signal = np.arange(size) < np.maximum(np.argmin(cost[:, ::-1], 1), 1)[:, None]
    power = (diag**2 * signal[:, None]).sum(2)
    return inverse_j0(np.sqrt(power[:, 1] / power[:, 0])) / (2 * np.pi * config.beta)


def with_lagged(config: Config, h: Array) -> Array:
    lagged = np.concatenate([np.zeros_like(h[: config.beta]), h[: -config.beta]])
    return np.stack([h, lagged], axis=1)


def numpy_float(config: Config, h: Array) -> Array:
    """Both trackers in one stack, so each NumPy call serves the two."""
    alpha, rank = config.alpha, config.max_rank
    q = np.stack([np.eye(config.pilots, rank, dtype=complex)] * 2)
    a, c = np.zeros_like(q), np.stack([np.eye(rank, dtype=complex)] * 2)
    loading = (1 - alpha) * 2.0**-config.loading_shift * (np.abs(h) ** 2).sum(1)
    inputs, weighted = with_lagged(config, h).conj()[:, :, None], (1 - alpha) * h[:, :, None]
    diag = np.empty((len(h), 2, rank))
    for n in range(len(h)):
        a = a @ (alpha * c) + weighted[n] * (inputs[n] @ q) + loading[n] * q
        new, r = np.linalg.qr(a)
        c, q = q.conj().mT @ new, new
        diag[n] = np.abs(r.diagonal(0, 1, 2))
    return doppler(config, diag)


class Apy:
    def new(self, values: Array, to: Format) -> Any:
        bits = {"bits": to.word + (not to.signed), "frac_bits": to.frac}
        return apytypes.APyCFixedArray.from_complex(np.asarray(values, complex), **bits)

    def cast(self, x: Any, to: Format) -> Any:
        nearest, clip = apytypes.QuantizationMode.TIES_EVEN, apytypes.OverflowMode.SAT
        return x.cast(bits=to.word, frac_bits=to.frac, quantization=nearest, overflow=clip)

    def inner(self, x: Any, y: Any) -> Any:
        return x.H @ y

    def product(self, x: Any, y: Any) -> Any:
        return x @ y

    def values(self, x: Any) -> Array:
        return x.to_numpy()


class Fxpmath:
    def new(self, values: Any, to: Format) -> Any:
        return Fxp(np.asarray(values, complex), *to, rounding="around")

    def cast(self, x: Any, to: Format) -> Any:
        return Fxp(x.get_val(), *to, rounding="around")

    def inner(self, x: Any, y: Any) -> Any:
        return x.conj().T.dot(y)

    def product(self, x: Any, y: Any) -> Any:
        return x.dot(y)

    def values(self, x: Any) -> Array:
        return x.get_val()


def in_library(lib: Apy | Fxpmath, config: Config, h: Array) -> Array:
    """Whole-matrix operations in the library; exponents and other scalars in floating point."""
    trackers = [_Tracker(lib, config), _Tracker(lib, config)]
    diag = np.empty((len(h), 2, config.max_rank))
    for n, pair in enumerate(with_lagged(config, h)):
        now, lagged = (lib.new(x[:, None], config.formats.h) for x in pair)
        energy = np.vdot(pair[0], pair[0]).real
        diag[n] = trackers[0].update(now, now, energy), trackers[1].update(now, lagged, energy)
    return doppler(config, diag)


class _Tracker:
    def __init__(self, lib: Apy | Fxpmath, config: Config) -> None:
        self.lib, self.config, shape = lib, config, (config.pilots, config.max_rank)
        self.q = self.q_old = lib.new(np.eye(*shape), config.formats.q)
        self.a, self.scale = lib.new(np.zeros(shape), config.formats.a), np.zeros(shape[1])

    def update(self, h: Any, lagged: Any, energy: float) -> Array:
        lib, config, f = self.lib, self.config, self.config.formats
        rank, gain = config.max_rank, 2.0**-config.gain_shift
        turn = lib.cast(self.q - self.q_old, f.q)
        c = np.eye(rank) + lib.values(lib.cast(lib.inner(self.q_old, turn), f.c))
        z = lib.values(lib.cast(lib.inner(lagged, self.q), f.z))
        loading = np.full((1, rank), energy * 2.0**-config.loading_shift)
        weights = np.vstack([config.alpha * self.scale[:, None] * c, gain * z, gain * loading])
        top = _power_of_two_above(weights)
        coef = lib.new(weights / top, f.coef)
        total = lib.product(self.a, coef[:rank]) + h * coef[rank : rank + 1]
        total = lib.values(total + self.q * coef[rank + 1 :])
        size = _power_of_two_above(total)
        self.a, self.scale = lib.new(total / size, f.a), top * size

        work, columns, diag = lib.new(total / size, f.work), [], np.empty(rank)
        for j in range(rank):
            w = lib.values(work[:, :1])
            diag[j] = np.linalg.norm(w)
            q_j = lib.new(w / diag[j], f.q)
            columns.append(lib.values(q_j))
            if j + 1 < rank:
                rest = work[:, 1:]
                work = lib.cast(rest - q_j * lib.cast(lib.inner(q_j, rest), f.proj), f.work)
        self.q_old, self.q = self.q, lib.new(np.hstack(columns), f.q)
        return diag * self.scale


def _power_of_two_above(columns: Array) -> Array:
    peak = np.maximum(np.abs(columns.real), np.abs(columns.imag)).max(0)
    return np.ldexp(1.0, np.frexp(peak)[1])
