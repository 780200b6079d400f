"""The Doppler spectrum of a recording's last symbols, for the picture and for a second opinion.

It has the weights and the edges of `spectral`. One eigendecomposition stands in for the tracker,
so the cost is a few milliseconds whatever the recording's length, and nothing is compiled.
"""

from typing import cast

import numpy as np
from scipy import fft, linalg

from ...config import Config, facts_of
from ...config.facts.spectral import MIN_LENGTH, SpectralFacts
from ...reference.tracker import Complex, mdl
from .reference import Spectrum, find_band
from .rules import KAISER_BETA

_MOST_PILOTS = 256  # of all antennas together; more are thinned, to bound the time and the memory


class LastWindow:
    """Keeps the last `window` means of `decimation` symbols, back to the last silent symbol."""

    def __init__(self, like: Config, pilots: int) -> None:
        """`like` gives the method, which has a window, and that method's own settings."""
        self._stride = -(-pilots // _MOST_PILOTS)
        kept = len(range(0, pilots, self._stride))
        self._config = Config(
            window=like.window,
            decimation=like.decimation,
            method=like.method,
            guard=like.guard,
            pilots=kept,
            max_rank=min(Config.max_rank, kept - 1),
        )
        self._means = self._waiting = np.zeros((0, kept), complex)

    @property
    def symbols(self) -> int:
        return len(self._means) * self._config.decimation

    def add(self, received: Complex, known: Complex | None) -> None:
        """`received` is `[symbols, antennas, pilots]`, and `known` is `[symbols, pilots]`."""
        window, decimation = self._config.window, self._config.decimation
        start = max(len(received) - window * decimation, 0)
        silent = np.flatnonzero(~received[start:].any(axis=(1, 2)))
        if len(silent):
            start += int(silent[-1]) + 1
        if start:
            self._means = self._waiting = self._means[:0]
        rows = received[start:] if known is None else received[start:] * known[start:, None].conj()
        side_by_side = rows.reshape(len(rows), received[0].size)
        rows = np.concatenate([self._waiting, side_by_side[:, :: self._stride]])
        whole = len(rows) - len(rows) % decimation
        means = rows[:whole].reshape(-1, decimation, rows.shape[1]).mean(axis=1)
        self._means, self._waiting = np.concatenate([self._means, means])[-window:], rows[whole:]

    def spectrum(self, gap: int = 0) -> Spectrum | None:
        """None with too few symbols to tell a band from noise. `gap` was bridged in them."""
        config, H = self._config, self._means
        if len(H) < MIN_LENGTH:
            return None
        strongest = (config.pilots - config.max_rank, config.pilots - 1)
        energies, basis = linalg.eigh(H.conj().T @ H, subset_by_index=strongest)
        modes = (H @ basis[:, ::-1]).T
        lines = fft.fft(modes * np.kaiser(len(H), KAISER_BETA), 2 * config.window)
        powers = np.abs(fft.fftshift(lines, axes=1)) ** 2
        facts = cast(SpectralFacts, facts_of(config))
        return find_band(facts, powers, len(H), mdl(energies[::-1], len(H)), gap)
