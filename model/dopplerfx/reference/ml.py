"""Maximum likelihood on the projected modes: the yardstick for the other methods."""

import math
from functools import partial

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import minimize_scalar
from scipy.special import j0

from ..fixed.jit import cached
from ..words.flags import Flag
from ..words.readings import Readings
from . import frame
from .batch import Batch, delay_subspace
from .tracker import Complex, Real

MAX_DOPPLER = 0.5  # cycles per symbol; beyond it the spectrum folds
_NOISE_FLOOR = 1e-9  # of the strongest mode, so that clean input leaves the covariance regular
_REFIT_STEPS = 5
_JITTERS = (1e-4, 1e-3, 1e-2, 1e-1)
_JITTER_EVIDENCE = 10  # the gain in log likelihood that admits the extra parameter


class MaximumLikelihood(Batch):
    """Each delay mode is Gaussian, with covariance `power * J0(2 pi fd Ts lag) + noise * I`.

    Powers and noise come from the eigenvalues, which leaves a search over fd alone; it runs again
    once the modes are refitted to its first answer. The model has no carrier offset, so an
    offset adds to the estimate. `eta` is J0 at the estimate and lag beta.
    `process` solves at spaced symbols and holds the value between them; see `Batch`.
    """

    def _solve(self, block: Complex) -> Readings:
        config = self.config
        live = block.any(axis=1)
        symbols = np.count_nonzero(live)
        basis, powers = delay_subspace(block[live], config.max_rank)
        rank = len(powers)
        if not rank:
            return frame.flagged(Flag.NO_SIGNAL, config.beta)
        # Fitting the subspace uses up `rank` degrees of freedom along each axis.
        residual = np.vdot(block, block).real - symbols * powers.sum()
        noise = residual / ((symbols - rank) * (config.pilots - rank))
        noise = max(noise, _NOISE_FLOOR * powers[0])
        snr = np.maximum(powers / noise - 1, _NOISE_FLOOR)
        runs = _unbroken_runs(block @ basis.conj() / math.sqrt(noise), self.window)
        doppler, jitter = _first_fit(_Likelihood(runs, snr))
        rotation, mode_snr = _refit_modes(runs, snr, doppler, jitter)
        doppler = _Likelihood([run @ rotation.conj() for run in runs], mode_snr).search(jitter)
        out = frame.flagged(Flag.ETA_RANGE if doppler > 0.99 * MAX_DOPPLER else 0, config.beta)
        out.doppler[0], out.rank[0] = doppler, rank
        out.eta[0] = max(j0(2 * np.pi * doppler * config.beta), 0)
        out.snr_db[0] = 10 * math.log10(snr.sum() / config.pilots)
        return out


def _unbroken_runs(modes: Complex, longest: int) -> list[Complex]:
    """The stretches between silences, which count as independent.

    Cutting them at `longest` keeps the time linear in the length of the block.
    """
    edges = np.flatnonzero(np.diff(modes.any(axis=1), prepend=False, append=False))
    return [
        run
        for start, stop in edges.reshape(-1, 2)
        for run in np.array_split(modes[start:stop], math.ceil((stop - start) / longest))
    ]


def _refit_modes(
    runs: list[Complex], snr: Real, doppler: float, jitter: float
) -> tuple[Complex, Real]:
    """The modes' axes and powers under a known Doppler, by expectation-maximisation.

    The sample covariance treats symbols as independent. A frame holds few independent fades, so
    its eigenvectors sort slow fading into the strong modes and fast fading into the weak, and
    the Doppler reads high. Here every independent component in time counts once.
    """
    strengths, components = [], []
    for run in runs:
        values, vectors = np.linalg.eigh(toeplitz(_correlation(doppler, jitter, len(run))))
        audible = values >= min(1 / snr[0], values[-1])
        strengths.append(values[audible, None])
        components.append(vectors[:, audible].T @ run)
    strength, component = np.concatenate(strengths), np.concatenate(components)
    rotation = np.eye(len(snr), dtype=complex)
    for _ in range(_REFIT_STEPS):
        variance = snr / (strength * snr + 1)
        mean = variance * np.sqrt(strength) * (component @ rotation.conj())
        covariance = mean.T @ mean.conj() / len(mean) + np.diag(variance.mean(axis=0))
        values, turn = np.linalg.eigh(covariance)
        snr, rotation = np.maximum(values, _NOISE_FLOOR), rotation @ turn
    return rotation, snr


def _correlation(doppler: float, jitter: float, symbols: int) -> Real:
    correlation = j0(2 * np.pi * doppler * np.arange(symbols))
    correlation[0] += jitter
    return correlation


class _Likelihood:
    def __init__(self, runs: list[Complex], snr: Real) -> None:
        self.snr, self.longest = snr, max(map(len, runs))
        self.parts = [np.stack([run.real.T, run.imag.T], axis=1).copy() for run in runs]
        count = math.ceil(math.log2(MAX_DOPPLER * self.longest)) + 3
        self.octaves = np.append(0, MAX_DOPPLER * 2.0 ** np.arange(-count, 1))

    def cost(self, doppler: float, jitter: float) -> float:
        correlation = _correlation(doppler, jitter, self.longest)
        return sum(negative_log_likelihood(correlation, self.snr, part) for part in self.parts)

    def search(self, jitter: float) -> float:
        """The cost is a cliff below the true Doppler and a slope above, with ripples between.

        So three grids, each around the best point of the last, come before Brent's method.
        """
        grid = self.octaves
        for _ in range(3):
            costs = [self.cost(doppler, jitter) for doppler in grid]
            best = int(np.argmin(costs))
            on_grid = float(grid[best])
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
            grid = np.linspace(low, high, 9)
        found = minimize_scalar(
            self.cost, bounds=(low, high), args=(jitter,), options={"xatol": 1e-4 * high}
        )
        return float(found.x) if found.fun < costs[best] else on_grid


def _first_fit(likelihood: _Likelihood) -> tuple[float, float]:
    """Doppler and jitter: the share of each mode's power that is new at every symbol.

    A real receiver's phase and gain jitter lies inside the delay subspace, so the noise outside
    misses it, and a model without it can explain it only by a very high Doppler.
    """
    doppler = likelihood.search(0)
    cost, jitter = min((likelihood.cost(d, j), j) for d in likelihood.octaves for j in _JITTERS)
    if cost > likelihood.cost(doppler, 0) - _JITTER_EVIDENCE:
        return doppler, 0
    return likelihood.search(jitter), jitter


@partial(cached, fastmath={"reassoc", "contract"})
def negative_log_likelihood(correlation: Real, snr: Real, run: Real) -> float:
    """The sum over modes of `log det C + z^H C^-1 z`, `C = snr * toeplitz(correlation) + I`.

    `run` is `[mode, re/im, symbol]`. Durbin's recursion gives every prediction error and its
    variance in O(n^2); SciPy's Toeplitz solver does not return the determinant.
    """
    size = run.shape[2]
    forward, mirror = np.empty(size), np.empty(size)
    total = 0.0
    for mode in range(len(snr)):
        re, im = run[mode, 0], run[mode, 1]
        variance = snr[mode] * correlation[0] + 1
        for n in range(size):
            # The predictor of order n, newest symbol first, and the same reversed.
            newest, oldest = forward[:n], mirror[size - n :]
            error_re, error_im, explained = re[n], im[n], 0.0
            later = correlation[1:]
            for i in range(n):
                error_re -= oldest[i] * re[i]
                error_im -= oldest[i] * im[i]
                explained += oldest[i] * later[i]
            total += math.log(variance) + (error_re**2 + error_im**2) / variance
            if n + 1 == size:
                break
            reflection = snr[mode] * (later[n] - explained) / variance
            for i in range(n):
                a, b = newest[i], oldest[i]
                newest[i], oldest[i] = a - reflection * b, b - reflection * a
            forward[n] = mirror[size - n - 1] = reflection
            variance *= 1 - reflection**2
    return total
