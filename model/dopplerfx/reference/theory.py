"""The paper's closed forms."""

from typing import NamedTuple

import numpy as np
from scipy.special import j0

from ..channel import Scenario
from ..channel.paths import pilot_tones, steering, tap_delays
from ..config import Config
from .tracker import Real


class TableRow(NamedTuple):
    fd_ts: float
    j0: float
    eta: float
    ratio: float


def xi(config: Config, fd_hz: float, lag: int, carrier_offset: float = 0.0) -> float:
    """The correlation of a unit tap's means over two FFT windows `lag` symbols apart.

    `1 - xi` at lag 0 is the ICI power. A carrier offset's turn between the windows is left out.
    """
    size = config.fft_size
    apart = np.arange(1 - size, size)
    weights = (size - np.abs(apart)) * np.cos(2 * np.pi * carrier_offset * apart / size) / size**2
    seconds = apart / config.sample_rate + lag * config.symbol_period
    return float(weights @ j0(2 * np.pi * fd_hz * seconds))


def table_one(config: Config) -> list[TableRow]:
    """Table I: how well J0(2 pi beta fd Ts) stands in for eta = xi(beta) / xi(0)."""
    rows = []
    for fd_ts in (0.02, 0.04, 0.06, 0.08):
        fd_hz = fd_ts / config.symbol_period
        eta = xi(config, fd_hz, config.beta) / xi(config, fd_hz, 0)
        approximation = float(j0(2 * np.pi * config.beta * fd_ts))
        rows.append(TableRow(fd_ts, approximation, eta, approximation / eta))
    return rows


def delay_eigenvalues(config: Config, scenario: Scenario, powers: Real | None = None) -> Real:
    """The eigenvalues of F D F^H, largest first; D holds `powers`, or else the profile's."""
    powers = scenario.tap_powers if powers is None else powers
    response = steering(config, pilot_tones(config), tap_delays(config, scenario))
    return np.linalg.svd(np.sqrt(powers)[:, None] * response, compute_uv=False) ** 2
