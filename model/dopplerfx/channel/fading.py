"""Rayleigh fading as a function of the Doppler phase u, the integral of 2 pi fd over time.

Each tap is a sum of K waves exp(j u cos(theta_k)) with evenly spaced angles and independent
Gaussian amplitudes. That makes it exactly Gaussian for any K. With equal powers its autocorrelation
is the Gauss-Chebyshev rule for J0, whose error 2 J_2K(u) vanishes once 2K exceeds the span of u.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse
from scipy.interpolate import BSpline

from .arrivals import Waves

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]

_DEGREE = 7  # with a knot every radian, the spline's images lie 115 dB down
_KERNEL_SIGMA, _KERNEL_REACH = 1.5, 10  # in FFT bins; good to 1e-8 at twofold oversampling


def complex_normal(rng: np.random.Generator, rows: int, columns: int) -> Complex:
    """Circular Gaussian values of unit power."""
    parts = rng.standard_normal((rows, 2 * columns))
    parts *= math.sqrt(0.5)
    return parts.view(np.complex128)


class Fading:
    """`sum_k amplitudes[k] exp(j cosines[k] u)` for u from 0 to `span`, in O(K log K)."""

    def __init__(self, cosines: Real, amplitudes: Complex, span: float) -> None:
        points = np.arange(-_DEGREE, math.ceil(span) + _DEGREE + 1)
        droop = np.sinc(cosines / (2 * np.pi)) ** (_DEGREE + 1)
        coefficients = _sum_waves(cosines, amplitudes / droop[:, None], points)
        knots = points[0] - (_DEGREE + 1) / 2 + np.arange(len(points) + _DEGREE + 1)
        self._spline = BSpline(knots, coefficients.view(np.float64), _DEGREE)

    @classmethod
    def draw(cls, rng: np.random.Generator, waves: Waves, powers: Real, span: float) -> "Fading":
        count = len(waves.cosines)
        amplitudes = complex_normal(rng, count, len(powers))
        return cls(
            waves.cosines, amplitudes * np.sqrt(waves.powers[:, None] * powers / count), span
        )

    def __call__(self, u: Real) -> Complex:
        """Gains, `[*u.shape, taps]`."""
        return self._spline(u).view(np.complex128)


def _sum_waves(rates: Real, amplitudes: Complex, points: NDArray[np.int64]) -> Complex:
    """The waves' sum at consecutive whole `points`: a non-uniform FFT by Gaussian gridding."""
    size = fft.next_fast_len(2 * len(points))
    centre = points[len(points) // 2]
    position = rates[:, None] * size / (2 * np.pi)
    bins = np.rint(position).astype(np.int64) + np.arange(-_KERNEL_REACH, _KERNEL_REACH + 1)
    weights = np.exp(-0.5 * ((bins - position) / _KERNEL_SIGMA) ** 2)
    starts = np.arange(len(rates) + 1) * bins.shape[1]
    spread = sparse.csc_array((weights.ravel(), bins.ravel() % size, starts), (size, len(rates)))
    spectrum = spread @ (amplitudes * np.exp(1j * rates * centre)[:, None])
    offsets = points - centre
    window = np.exp(-2 * (np.pi * _KERNEL_SIGMA * offsets / size) ** 2)
    window *= _KERNEL_SIGMA * math.sqrt(2 * np.pi)
    return fft.ifft(spectrum, axis=0, norm="forward", overwrite_x=True)[offsets] / window[:, None]
