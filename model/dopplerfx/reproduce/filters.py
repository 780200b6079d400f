"""What the estimate buys: a filter that smooths the LS estimates, chosen by the core's reading."""

import itertools
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..channel import Scenario, draw_channel, draw_pilots
from ..reference.tracker import Complex, Real
from .studies import CONFIG, Experiment, last_hz
from .tables import Table

DOPPLERS_HZ = (10, 30, 100, 300, 1000)
SNR_DB = 10
TAPS = 33
READ_AFTER = 500  # symbols. The filters are scored on as many that follow.
FIXED_HZ = (100, 1000)
READING, TRUTH = "the core's reading", "the true Doppler"
MADE_FOR = (*(f"always {fd_hz} Hz" for fd_hz in FIXED_HZ), READING, TRUTH)


def smoothed(rows: Complex, fd_hz: float, noise_power: float) -> Complex:
    """By the centred Wiener filter for a flat spectrum, without TAPS // 2 rows at each end."""
    lags = np.arange(TAPS) - TAPS // 2
    width = 2 * fd_hz * CONFIG.symbol_period
    covariance = np.sinc(width * (lags[:, None] - lags)) + noise_power * np.eye(TAPS)
    taps = np.linalg.solve(covariance, np.sinc(width * lags))
    return np.asarray(sliding_window_view(rows, TAPS, axis=0) @ taps)


def _error_powers(seed: list[int]) -> Real:
    errors = np.empty((len(DOPPLERS_HZ), len(MADE_FOR)))
    for i, fd_hz in enumerate(DOPPLERS_HZ):
        scenario = Scenario(fd_hz=fd_hz, snr_db=SNR_DB)
        draw = CONFIG, scenario, 2 * READ_AFTER, [*seed, i]
        pilots, channel = draw_pilots(*draw), draw_channel(*draw)[READ_AFTER:]
        reading = last_hz("spectral", pilots[:READ_AFTER], SNR_DB)
        # Without a valid reading, a receiver takes the filter that is safe at any speed.
        choices = *FIXED_HZ, max(FIXED_HZ) if math.isnan(reading) else reading, fd_hz
        for j, chosen_hz in enumerate(choices):
            filtered = smoothed(pilots[READ_AFTER:], chosen_hz, scenario.noise_power)
            errors[i, j] = np.mean(np.abs(filtered - channel[TAPS // 2 : -(TAPS // 2)]) ** 2)
    return errors


FILTERS = Experiment("filters", {"fd_hz": DOPPLERS_HZ, "made_for": MADE_FOR}, _error_powers)


def summary(draws: Real) -> Table:
    """The mean error over the draws, in dB of the channel's mean power."""
    errors_db = 10 * np.log10(draws.mean(axis=0)).ravel()
    cells = itertools.product(DOPPLERS_HZ, MADE_FOR)
    return [
        {"fd_hz": fd_hz, "made_for": made_for, "error_db": error_db}
        for (fd_hz, made_for), error_db in zip(cells, errors_db.tolist(), strict=True)
    ]
