"""A phase that jumps at every symbol, as where each packet is synchronised afresh.

From one symbol to the next, neighbouring tones then take the same step, but no two steps of one
tone agree. In noise neither holds, and in fading that the core can follow both do. Fading that is
too fast for the core looks the same in phase, but it changes the magnitudes too. Every tone counts
alike, since CSI tools leave huge constant words on the tones that they do not use.
"""

import math

import numpy as np

MIN_STEPS = 16
SIGNIFICANT = 5.0  # standard deviations of what noise alone would give
MIN_AGREEMENT = 0.1  # across tones; low, because guard tones may be most of a row
MAX_STEADINESS = 0.25  # of that agreement; Clarke fading at fd Ts = 0.1 gives 0.67 or more
MAX_SWING = 0.1  # of (a - b)**2 / (a**2 + b**2); independent Rayleigh magnitudes give 1 - pi / 4


class JumpMeter:
    def __init__(self, tones: np.ndarray, antennas: int) -> None:
        self._order = np.argsort(tones)
        self._last = np.zeros((1, antennas, len(tones)), np.complex128)
        self._last_modulus = np.zeros(self._last.shape)
        self._swings, self._values = np.zeros((2, antennas, len(tones)))
        self._along = np.zeros((antennas, len(tones)), np.complex128)
        self._across = 0j
        self._steps = 0
        self._pairs = 0

    def add(self, block: np.ndarray) -> None:
        block = block[..., self._order]
        modulus = np.abs(block)
        unit = block / np.where(modulus > 1e-300, modulus, np.inf)
        steps = unit * np.concatenate([self._last, unit[:-1]]).conj()
        pairs = steps[..., 1:] * steps[..., :-1].conj()
        self._along += steps.sum(axis=0)
        self._across += complex(pairs.sum())
        self._steps += int(np.count_nonzero(steps.any(axis=(1, 2))))
        self._pairs += int(np.count_nonzero(pairs))
        before = np.concatenate([self._last_modulus, modulus[:-1]])
        ratios = np.minimum(before, modulus) / np.maximum(before, modulus).clip(1e-300)
        self._swings += np.sum((1 - ratios) ** 2 / (1 + ratios**2), axis=0, where=steps != 0)
        self._values += np.count_nonzero(steps, axis=0)
        self._last, self._last_modulus = unit[-1:], modulus[-1:]

    def found(self) -> bool:
        if self._steps < MIN_STEPS or not self._pairs:
            return False
        agreement = abs(self._across) / self._pairs
        steadiness = float(np.sum(np.abs(self._along) ** 2)) / (self._steps * self._pairs)
        floor = max(MIN_AGREEMENT, SIGNIFICANT / math.sqrt(self._pairs))
        jumps = agreement > floor and steadiness < MAX_STEADINESS * agreement
        steady_tones = np.mean(self._swings < MAX_SWING * self._values)
        return jumps and bool(steady_tones >= MIN_AGREEMENT)
