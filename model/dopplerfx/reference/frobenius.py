"""The paper's starting point: eta from the norms of the full correlation matrices."""

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..words.flags import Flag
from ..words.readings import Readings
from . import frame
from .tracker import Complex, Real


class Frobenius:
    """eta = |R(beta)|_F / |R(0)|_F at every symbol, with `rank` reported as P.

    The matrices are plain means over the first `window` symbols, and from then on forget with
    that time constant.
    """

    def __init__(self, config: Config, window: int | None = None) -> None:
        self.config, self.window = config, frame.checked_window(config, window)
        self._history = np.zeros((config.beta, config.pilots), complex)
        self._matrices = np.zeros((2, config.pilots, config.pilots), complex)
        self._count = 0

    def process(self, pilots: Complex) -> Readings:
        beta = self.config.beta
        block = np.concatenate([self._history, frame.checked_block(pilots, self.config.pilots)])
        self._history = block[-beta:].copy()
        held = frame.held_flags(block, beta)[beta:]
        ratios, counts = np.zeros((len(held), 2)), np.zeros(len(held), np.int64)
        for i in np.flatnonzero(held == 0):
            if self._count < self.window:
                self._count += 1
            else:
                self._matrices *= 1 - 1 / self.window
            self._matrices += block[i + beta, :, None] * block[[i + beta, i], None].conj()
            ratios[i], counts[i] = _ratios(*self._matrices), self._count
        return self._track(ratios, counts, held)

    def final(self, pilots: Complex) -> Readings:
        """One entry, from the whole block as one frame. The stream's state plays no part."""
        block = frame.checked_block(pilots, self.config.pilots, least=1)
        held = frame.held_flags(block, self.config.beta)[-1:]
        now, lagged = frame.lagged_pairs(block, self.config.beta)
        ratios = (0, 0) if held[0] else _ratios(now.T @ now.conj(), now.T @ lagged.conj())
        return self._track(np.array([ratios], float), np.array([len(now)]), held)

    def _track(self, ratios: Real, counts: NDArray[np.int64], held: NDArray[np.int64]) -> Readings:
        config = self.config
        out = frame.from_eta(ratios[:, 0], config.beta)
        out.rank[:] = config.pilots
        noise = frame.looks_like_noise(ratios[:, 1], counts * config.pilots)
        frame.withhold(out, noise, Flag.NO_SIGNAL)
        out.flags[counts <= config.warmup] |= Flag.WARMUP
        frame.withhold(out, held != 0, held)
        return out


def _ratios(r_0: Complex, r_beta: Complex) -> tuple[float, float]:
    """eta, and the ratio of the traces, which unlike eta is near zero on noise."""
    eta = np.sqrt(np.vdot(r_beta, r_beta).real / np.vdot(r_0, r_0).real)
    return eta, abs(r_beta.trace()) / r_0.trace().real
