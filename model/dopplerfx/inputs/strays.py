"""A column among the pilots that cannot be one, such as a frequency, an RSSI or a time."""

import numpy as np

MIN_SYMBOLS = 8
MAX_SHARE = 1 / 2  # of the columns; where more are real or constant, the channel is


class StrayMeter:
    """Takes `[symbols, antennas, pilots]` blocks, scaled to about 1."""

    def __init__(self, pilots: int) -> None:
        self._symbols = 0
        self._first: np.ndarray | None = None
        self._energy = np.zeros(pilots)
        self._complex = np.zeros(pilots, bool)
        self._moving = np.zeros(pilots, bool)

    def add(self, block: np.ndarray) -> None:
        self._symbols += int(block.any(axis=(1, 2)).sum())
        self._first = block[0].copy() if self._first is None else self._first
        self._energy += np.square(np.abs(block)).sum(axis=(0, 1))
        self._complex |= block.imag.any(axis=(0, 1))
        self._moving |= (block != self._first).any(axis=(0, 1))

    def found(self) -> tuple[list[int], str, bool] | None:
        """The pilots, what is odd about them, and whether they would swamp the estimate."""
        live = self._energy > 0
        if self._symbols < MIN_SYMBOLS:
            return None
        for stray, oddity, sure in (
            (live & ~self._complex, "has no imaginary part", True),
            (live & ~self._moving, "never changes", False),
            (2 * self._energy > self._energy.sum(), "outweighs all the others together", False),
        ):
            if 0 < stray.sum() < MAX_SHARE * live.sum():
                swamps = self._energy[stray].mean() > self._energy[~stray].sum()
                return np.flatnonzero(stray).tolist(), oddity, sure and bool(swamps)
        return None
