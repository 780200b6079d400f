"""What the guard does, or would do, to a recording. It runs in floating point, beside any core."""

from collections import deque
from collections.abc import Callable

import numpy as np

from ....config import Config
from ....reference.tracker import Complex
from ....words.flags import Flag
from ..last_window import LastWindow
from ..reference import Spectrum
from .front import Front
from .rules import LONGEST_GAP

__all__ = ["LONGEST_GAP", "Lookout"]


class Lookout:
    """It counts in the symbols that it is given, the silent ones among them."""

    def __init__(self, config: Config, pilots: int, front: Callable[[int], Front]) -> None:
        self.window = LastWindow(config, pilots)  # of the rows that the guard gives
        self.symbols = self.jumps = self.bridged = self.restarts = 0
        self.first_jump: int | None = None  # where it was noticed
        self._front = front(pilots)
        self._gaps: deque[int] = deque(maxlen=config.window * config.decimation)

    def add(self, received: Complex, known: Complex | None) -> None:
        """As `LastWindow.add`. The antennas lie side by side."""
        estimates = received if known is None else received * known[:, None].conj()
        guarded = self._front.process(estimates.reshape(len(received), -1))
        jumps = np.flatnonzero(guarded.flags == Flag.HELD)
        if self.first_jump is None and len(jumps):
            self.first_jump = self.symbols + int(jumps[0])
        self.symbols += len(received)
        self.jumps += len(jumps)
        self.bridged += int(np.count_nonzero(guarded.gaps))
        self.restarts += int(np.count_nonzero(guarded.flags & Flag.SILENCE))
        self._gaps.extend(guarded.gaps[guarded.flags == 0].tolist())
        self.window.add(guarded.rows[:, None], None)

    @property
    def gap(self) -> int:
        """The longest that was bridged in the last window."""
        return max(self._gaps, default=0)

    def spectrum(self) -> Spectrum | None:
        return self.window.spectrum(self.gap)
