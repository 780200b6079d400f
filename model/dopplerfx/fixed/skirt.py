"""One edge of the pooled spectrum: `dfx_skirt` and `dfx_crossing`.

Both scans run from one end of the spectrum to the other. A place counts points from that end, with
PLACE_FRAC fraction bits.
"""

from typing import NamedTuple

from ..config.spectral import (
    CLEAR_SHIFT,
    DEEP_SHIFT,
    FOOT_SIXTEENTHS,
    HIGH_SHIFT,
    LEAST_CLEAR_SHIFT,
    LONGEST_RUN_QUARTERS,
    NOISY_FOOT_SIXTEENTHS,
    PLACE_FRAC,
    REACH_BINS,
    SHALLOW_SHIFT,
    SPUR_SHIFT,
    TRIM_SHIFT,
)
from .arith import Wide, bit_length
from .jit import inlined


class Survey(NamedTuple):
    """What both edges need to know of the whole spectrum."""

    floor: int
    threshold: int  # above which a point is occupied
    energy: int  # the sum of what the occupied points have above the threshold
    power: int  # the sum of the plain spectrum over them
    bin_size: int  # as a place


@inlined
def skirt(pooled: Wide, plain: Wide, survey: Survey) -> tuple[bool, int, int]:
    """Whether the edge stands out of the noise, the first point of its skirt, and its place."""
    anchor, top = _anchor(pooled, plain, survey)
    clear = min(top >> SHALLOW_SHIFT, survey.floor << CLEAR_SHIFT)
    clear = max(clear, survey.floor << LEAST_CLEAR_SHIFT)
    low = max(top >> DEEP_SHIFT, clear)
    high = low << HIGH_SHIFT
    if top <= high:
        return False, 0, 0
    start = anchor
    while pooled[start] <= low:
        start += 1
    while start > 0 and pooled[start - 1] > low:
        start -= 1
    steep = start
    while pooled[steep] <= high:
        steep += 1
    outer, inner = _crossing(pooled, start, low), _crossing(pooled, steep, high)
    # The amplitude halves from `inner` to `outer`, so a straight skirt ends as far again.
    run = min(inner - outer, (LONGEST_RUN_QUARTERS * survey.bin_size) >> 2)
    sixteenths = FOOT_SIXTEENTHS if low > clear else NOISY_FOOT_SIXTEENTHS
    return True, start, inner - 2 * run + ((sixteenths * survey.bin_size) >> 4)


@inlined
def _anchor(pooled: Wide, plain: Wide, survey: Survey) -> tuple[int, int]:
    """The first point past the spurs and the trimmed energy, and the top just inside it."""
    reach = (REACH_BINS * survey.bin_size) >> PLACE_FRAC
    anchor, top, energy, power, gap = -1, 0, 0, 0, 0
    for point in range(len(pooled)):
        if pooled[point] > survey.threshold:
            energy += pooled[point] - survey.threshold
            power += plain[point]
            gap = 0
        else:
            gap += 1
        if gap >= reach and power < survey.power >> SPUR_SHIFT:
            anchor, top, energy = -1, 0, 0
        if anchor < 0 and energy > survey.energy >> TRIM_SHIFT:
            anchor = point
        if anchor >= 0 and point - anchor <= reach:
            top = max(top, pooled[point])
    return anchor, top


@inlined
def _crossing(pooled: Wide, point: int, level: int) -> int:
    """The place where the amplitude rises through that of `level`, just before `point`."""
    below, above = _root(pooled[point - 1] if point else 0), _root(pooled[point])
    return (point << PLACE_FRAC) - ((above - _root(level)) << PLACE_FRAC) // (above - below + 1)


@inlined
def _root(x: int) -> int:
    """floor(sqrt(x))."""
    root = 0
    for bit in range(bit_length(x) >> 1, -1, -1):
        trial = root | (1 << bit)
        root = trial if trial * trial <= x else root
    return root
