"""`spectral` with its guard, in floating point."""

from collections import deque
from collections.abc import Callable

from ....config import Config
from ....reference.tracker import Complex
from ....words.readings import Readings
from ..reference import Spectral
from .front import Front, Guard


class GuardedSpectral(Spectral):
    def __init__(self, config: Config, front: Callable[[int], Front] = Guard) -> None:
        super().__init__(config)
        self.front = front(config.pilots)
        self._gaps: deque[int] = deque(maxlen=config.window * config.decimation)

    def process(self, pilots: Complex) -> Readings:
        guarded, out = self.front.process(pilots), self._empty(len(pilots))
        for i, (row, flags, gap) in enumerate(zip(*guarded, strict=True)):
            if flags:
                self._restart()
                out.flags[i] = flags
            else:
                self._take(row, out, i)
                self._gaps.append(gap)
        return out

    @property
    def gap(self) -> int:
        return max(self._gaps, default=0)
