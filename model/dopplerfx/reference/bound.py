"""The Cramer-Rao bound on the Doppler estimate."""

import math

import numpy as np
from scipy.linalg import eigh, toeplitz
from scipy.special import j0, j1

from ..channel import Scenario
from ..channel.paths import check_doppler, tap_delays, window_share
from ..config import Config
from ..errors import DopplerfxError
from ..support.checks import check_int
from .theory import delay_eigenvalues, xi

MAX_SYMBOLS = 4096  # time grows with the cube
_NOISE_FLOOR = 1e-10  # below this, rounding in the eigenvalues would pass for information


def cramer_rao_hz(config: Config, scenario: Scenario, symbols: int) -> float:
    """The least standard deviation of an unbiased estimate from `symbols` symbols of pilots.

    Delays, tap powers, noise power and carrier offset count as known; ICI and ISI as white
    noise. At 0 Hz the likelihood is flat in fd and the bound is infinite.
    """
    symbols = check_int("symbols", symbols, 2, MAX_SYMBOLS)
    fd_hz = scenario.fd_at(0)
    check_doppler(config, fd_hz)
    if scenario.direct_ratio or np.any(scenario.delay_drift_ppm):
        raise DopplerfxError("the bound needs a scenario without line of sight or delay drift")
    if scenario.spectrum != "clarke":
        raise DopplerfxError("the bound needs a scenario with Clarke's spectrum")
    if scenario.fd_at(symbols - 1) != fd_hz:
        raise DopplerfxError("the bound needs a Doppler that does not step within the symbols")

    share = window_share(config, tap_delays(config, scenario))
    powers = scenario.tap_powers * share**2 * xi(config, fd_hz, 0, scenario.carrier_offset)
    noise = max(scenario.noise_power + 1 - powers.sum(), _NOISE_FLOOR)

    # Each mode has covariance C = power * T + noise * I and adds tr((C^-1 dC/dfd)^2).
    radians_per_hz = 2 * np.pi * config.symbol_period * np.arange(symbols)
    spectrum, basis = eigh(toeplitz(j0(radians_per_hz * fd_hz)))
    slope = basis.T @ toeplitz(-radians_per_hz * j1(radians_per_hz * fd_hz)) @ basis
    modes = delay_eigenvalues(config, scenario, powers)[:, None]
    gain = modes / (modes * np.maximum(spectrum, 0) + noise)
    information = float(np.sum(gain @ slope**2 * gain))
    return 1 / math.sqrt(information) if information else math.inf
