"""The block `guard` in floating point. docs/blocks/guard.md explains each step."""

from collections import deque
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ....reference.tracker import Complex, Real
from ....words.flags import Flag
from . import rules as rule

Flags = NDArray[np.int64]

_DEPTH = 2 * rule.SPANS[-1]  # the rows in the longest change
_LEAST_CHANGE = 2.0**-15  # of each part of a row: one LSB of the default format


class Guarded(NamedTuple):
    """An entry for each symbol."""

    rows: Complex  # zeros where the window must start again
    flags: Flags  # of the result there, and 0 elsewhere
    gaps: NDArray[np.int64]  # for a missing row, how many are missing from it on


class Front(Protocol):
    """All that comes between LS and a guarded tracker. It keeps its state between calls."""

    def process(self, pilots: Complex) -> Guarded: ...


def input_flags(pilots: Complex) -> Flags:
    """As LS gives them."""
    peaks = np.abs(pilots.view(float)).max(axis=1, initial=0)
    has_clipped = peaks >= 1 - 0.5**rule.RAIL_SHIFT
    return has_clipped * int(Flag.SATURATED) | (peaks == 0) * int(Flag.SILENCE)


class Bridge:
    """Draws straight lines across silent rows. Any other flag makes the window start again."""

    def __init__(self, pilots: int) -> None:
        self._waiting: deque[Complex | None] = deque()  # None for a missing row
        self._row = np.zeros(pilots, complex)

    def process(self, rows: Complex, flags: Flags) -> Guarded:
        out = Guarded(np.zeros_like(rows), *np.zeros((2, len(rows)), np.int64))
        waiting = self._waiting
        for n, its_flags in enumerate(flags.tolist()):
            is_bridged = its_flags == Flag.SILENCE and any(row is not None for row in waiting)
            if its_flags and not is_bridged:
                out.flags[n] = Flag.HELD | its_flags
                waiting.clear()
                continue
            waiting.append(None if is_bridged else rows[n])
            if len(waiting) <= rule.LONGEST_GAP:
                out.flags[n] = Flag.HELD | Flag.WARMUP
                continue
            gap, target = next((i, row) for i, row in enumerate(waiting) if row is not None)
            self._row = self._row + (target - self._row) / (gap + 1) if gap else target
            out.rows[n], out.gaps[n] = self._row, gap
            waiting.popleft()
        return out


class Guard:
    """The bridge, and then the search for jumps."""

    def __init__(self, pilots: int) -> None:
        self._bridge = Bridge(pilots)
        self._past = np.zeros((_DEPTH, pilots), complex)
        self._spikes = [_Spikes(span) for span in rule.SPANS]

    def process(self, pilots: Complex) -> Guarded:
        rows = np.array(pilots, complex, order="C")
        out = self._bridge.process(rows, input_flags(rows))
        levels = self._levels(out.rows)
        for n, (flags, gap) in enumerate(zip(out.flags.tolist(), out.gaps.tolist(), strict=True)):
            if not flags:
                found = [
                    x.add(each[n], gap > 0) for x, each in zip(self._spikes, levels, strict=True)
                ]
                if not any(found):
                    continue
                out.rows[n], out.flags[n] = 0, Flag.HELD
            for spikes in self._spikes:
                spikes.levels.clear()
        return out

    def _levels(self, rows: Complex) -> list[list[float]]:
        """For each span, the size of the change that ends at each row."""
        sums, levels = np.concatenate([self._past, rows]), []
        self._past = sums[-_DEPTH:]
        for span in rule.SPANS:
            changes: Real = (sums[span:] - sums[:-span])[-len(rows) :].view(float)
            least = changes.shape[1] * span * _LEAST_CHANGE
            levels.append((np.abs(changes).sum(axis=1) + least).tolist())
            sums = sums[span:] + sums[:-span]
        return levels


class _Spikes:
    """Looks for a level that stands out from those a span before and after it."""

    def __init__(self, span: int) -> None:
        self.span, self.learned, self.mean_rise = span, 0, 0.0
        self.levels: deque[float] = deque(maxlen=4 * span)

    def add(self, level: float, is_bridged: bool) -> bool:
        span, levels = self.span, self.levels
        levels.append(level)
        if span == 1 and is_bridged:
            levels.clear()
        if len(levels) < 4 * span:
            return False
        sides = level + levels[-1 - 2 * span]
        rise, least = max(2 * levels[-1 - span] - sides, 0), rule.LEAST_RISE_EIGHTHS / 8 * sides
        found = self.learned >= rule.SETTLED and rise > max(
            least, rule.USUAL_RISES * self.mean_rise
        )
        gain = 0.5 ** min(self.learned.bit_length(), rule.MEAN_SHIFT)
        self.mean_rise += gain * ((least if found else rise) - self.mean_rise)
        self.learned += 1
        return found
