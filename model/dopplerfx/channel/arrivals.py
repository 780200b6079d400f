"""From where the scattered waves arrive, which sets the shape of the Doppler spectrum.

The waves lie at evenly spaced angles theta from the direction of travel, and a wave at theta has
the Doppler shift fd cos(theta). Their powers make a quadrature rule for the autocorrelation, which
is exact at every lag up to `span` radians of Doppler phase.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Real = NDArray[np.float64]


class Waves(NamedTuple):
    cosines: Real
    powers: Real  # with a mean of 1


def wave_cosines(span: float) -> Real:
    """cos(theta_k) for enough waves to give J0 at every lag up to `span`."""
    count = math.ceil(span / 2 + 4 * span ** (1 / 3)) + 8
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def von_mises(span: float, kappa: float = 0.0, mean_angle: float = 0.0) -> Waves:
    """A density of exp(kappa cos(theta - mean_angle)). At kappa = 0 it is Clarke's."""
    cosines = wave_cosines(span + 8 * math.sqrt(kappa))  # a narrow beam needs closer waves
    angles = np.arccos(cosines)
    # Waves from the left and from the right have the same shift.
    powers = sum(np.exp(kappa * (np.cos(side * angles - mean_angle) - 1)) for side in (1, -1))
    return Waves(cosines, powers / np.mean(powers))


def flat(span: float) -> Waves:
    """Waves from all directions in space, by Fejer's rule, which needs twice as many."""
    cosines = wave_cosines(2 * span)
    moments = np.zeros(len(cosines))
    moments[::2] = 1 / (1 - np.arange(0.0, len(cosines), 2) ** 2)
    return Waves(cosines, fft.dct(moments, type=3))
