"""LS estimates straight from the paths, for Monte Carlo."""

import math
from functools import cache

import numpy as np

from ..config import Config
from .fading import Complex, Real, complex_normal
from .paths import Paths, blocks, check_symbols, pilot_tones, steering, window_share
from .receiver import draw_receiver
from .scenario import Scenario
from .schedule import draw_times
from .seeds import Seed, generators


def draw_pilots(config: Config, scenario: Scenario, symbols: int, seed: Seed) -> Complex:
    """`[symbols, pilots]`, on the fading that `draw_link` has for the same arguments.

    ICI and ISI are white Gaussian noise with the power that the link has in that symbol.
    """
    return _draw(config, scenario, symbols, seed, is_noisy=True)


def draw_channel(config: Config, scenario: Scenario, symbols: int, seed: Seed) -> Complex:
    """What `draw_pilots` estimates: the same draw without its noise, ICI and ISI."""
    return _draw(config, scenario, symbols, seed, is_noisy=False)


def _draw(config: Config, scenario: Scenario, symbols: int, seed: Seed, is_noisy: bool) -> Complex:
    symbols = check_symbols(symbols, config.pilots)
    fading_rng, noise_rng, _ = generators(seed)
    times, tones = draw_times(config, scenario, symbols, seed), pilot_tones(config)
    receiver = draw_receiver(config, scenario, symbols, seed, times)
    paths = Paths(config, scenario, symbols, fading_rng, times, receiver.delays)
    turn = max(paths.rates) * config.fft_size + 2 * np.pi * abs(scenario.carrier_offset)
    nodes, weights = _mean_rule(2 + math.ceil(turn))
    estimates = np.empty((symbols, config.pilots), complex)
    for block in blocks(symbols, config.pilots):
        index = np.arange(block.start, block.stop)
        gains = paths.gains(config.fft_size * nodes[:, None] + paths.window_centres(index))
        mean = np.einsum("n,nst->st", weights, gains)
        variance = np.einsum("n,nst->st", weights, np.abs(gains - mean) ** 2)
        delays = paths.delays(index)
        share, response = window_share(config, delays), steering(config, tones, delays)
        interference = (variance + (1 - share**2) * np.abs(mean) ** 2).sum(axis=1)
        noise = complex_normal(noise_rng, len(index), config.pilots)
        noise *= np.sqrt(scenario.noise_power + interference)[:, None] if is_noisy else 0
        if receiver.combs is not None:
            mean = mean * np.exp(
                -2j * np.pi / config.fft_size * delays * receiver.combs[block, None]
            )
        useful = (share * mean).reshape(len(delays), -1, delays.shape[1])
        np.add(noise, (useful @ response).reshape(noise.shape), out=estimates[block])
    return estimates if receiver.gains is None else estimates * receiver.gains[:, None]


@cache
def _mean_rule(count: int) -> tuple[Real, Real]:
    """Gauss-Legendre nodes and weights for the mean over -1/2 to 1/2."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return nodes / 2, weights / 2
