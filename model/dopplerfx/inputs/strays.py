"""A column among the pilots that cannot be one, such as a frequency, an RSSI or a time."""

import numpy as np

from ..errors import DopplerfxError
from .grid import Grid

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

    def warnings(self, received: Grid, selection: str | None) -> list[str]:
        """A real column that would swamp the estimate is refused, unless `selection` is None."""
        live = self._energy > 0
        real = live & ~self._complex
        oddities = {
            "has no imaginary part": real,
            "never changes": live & ~self._moving,
            "outweighs all the others together": 2 * self._energy > self._energy.sum(),
        }
        for oddity, stray in oddities.items():
            if self._symbols < MIN_SYMBOLS or not 0 < stray.sum() < MAX_SHARE * live.sum():
                continue
            pilots = ", ".join(map(str, received.columns[stray]))
            message = (
                f"{received.matrix.name}: pilot {pilots} (counting from 0) {oddity}; if that "
                f"column is not a pilot, {selection or 'leave it out'}"
            )
            swamps = self._energy[stray].mean() > self._energy[~stray].sum()
            if stray is real and swamps and selection:
                raise DopplerfxError(f"{message}, since it would swamp the estimate")
            return [message]
        return []
