"""A stream of results from a method that solves a whole frame at once."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from ..config import Config
from ..words.flags import Flag
from ..words.readings import Readings
from . import frame
from .tracker import Complex, Real, mdl

# Eigenvalues further below the largest than this are rounding error, which MDL must see as flat.
EIGENVALUE_FLOOR = 1e-12


class Subspace(NamedTuple):
    basis: Complex  # [pilots, rank]
    powers: Real  # [rank], noise included, largest first


def delay_subspace(block: Complex, max_rank: int) -> Subspace:
    """The leading eigenvectors of R(0): as many as MDL picks from the largest `max_rank`."""
    symbols, pilots = block.shape
    top = min(max_rank, symbols)
    correlation = block.T @ block.conj() / symbols
    values, vectors = eigh(correlation, subset_by_index=(pilots - top, pilots - 1))
    values = np.maximum(values[::-1], EIGENVALUE_FLOOR * values[-1])
    rank = mdl(values, symbols)
    return Subspace(vectors[:, ::-1][:, :rank], values[:rank])


class Batch(ABC):
    """Solves on the last `window` symbols, and repeats the result until the next solution.

    Solutions fall at the end of the warm-up, then whenever a quarter of the frame is new, and
    at the last symbol of each call. Only that last entry depends on how the input is chunked,
    but it costs a solution, so pass long chunks.
    """

    def __init__(self, config: Config, window: int | None = None) -> None:
        self.config, self.window = config, frame.checked_window(config, window)
        self._history = np.zeros((0, config.pilots), complex)
        self._latest = frame.flagged(Flag.WARMUP, config.beta)
        self._wait = 0  # symbols until the next solution

    def process(self, pilots: Complex) -> Readings:
        beta, start = self.config.beta, len(self._history)
        block = np.concatenate([self._history, frame.checked_block(pilots, self.config.pilots)])
        self._history = block[-self.window :].copy()
        held = frame.held_flags(block, beta)
        results, shown = [self._latest], np.zeros(len(block) - start, np.int64)
        for n in range(start, len(block)):
            self._wait -= 1
            if not held[n] and (self._wait <= 0 or n == len(block) - 1):
                recent = block[max(0, n + 1 - self.window) : n + 1]
                results.append(self.final(recent))
                if self._wait <= 0:
                    self._latest = results[-1]
                    self._wait = 1 if self._latest.flags[0] & Flag.WARMUP else len(recent) // 4
            shown[n - start] = len(results) - 1
        out = frame.entries(Readings.join(results), shown)
        frame.withhold(out, held[start:] != 0, held[start:])
        out.snr_db[held[start:] != 0] = np.nan
        return out

    def final(self, pilots: Complex) -> Readings:
        """One entry, from the whole block as one frame. The stream's state plays no part."""
        config = self.config
        block = frame.checked_block(pilots, config.pilots, least=1)
        held = frame.held_flags(block, config.beta)
        if held[-1] or np.count_nonzero(held == 0) <= config.warmup:
            return frame.flagged(held[-1] or Flag.WARMUP, config.beta)
        return self._solve(block / np.abs(block).max())

    @abstractmethod
    def _solve(self, block: Complex) -> Readings:
        """One entry for a frame that is past the warm-up, but may have silent symbols."""
