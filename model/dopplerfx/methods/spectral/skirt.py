"""One edge of the pooled spectrum: `dfx_skirt` and `dfx_crossing`.

Both scans run from one end of the spectrum to the other. A place counts points from that end, with
PLACE_FRAC fraction bits.
"""

from typing import NamedTuple

from ...fixed.arith import Wide, square_root
from ...fixed.decisions import Slips, bound, obeyed
from ...fixed.jit import inlined
from .goals import DECISION
from .rules import (
    CLEAR_SHIFT,
    CLUSTER_REACHES,
    CLUSTER_SHIFT,
    DEEP_SHIFT,
    FOOT_SIXTEENTHS,
    HIGH_SHIFT,
    LEAST_CLEAR_SHIFT,
    NOISY_FOOT_SIXTEENTHS,
    PLACE_FRAC,
    REACH_BINS,
    SHALLOW_SHIFT,
    SPUR_SHIFT,
    TRIM_SHIFT,
)

_NONE = -1  # in the place of an anchor


class Survey(NamedTuple):
    """What both edges need to know of the whole spectrum."""

    peak: int
    floor: int
    threshold: int  # above which a point is occupied
    energy: int  # the sum of what the occupied points have above the threshold
    power: int  # the sum of the plain spectrum over them
    bin_size: int  # as a place
    keeps_clusters: bool
    run_quarters: int  # of a bin, between the two levels of a skirt at most


@inlined
def skirt(pooled: Wide, plain: Wide, survey: Survey, slips: Slips) -> tuple[bool, int, int]:
    """Whether the edge stands out of the noise, the first point of its skirt, and its place."""
    anchor, top = _anchor(pooled, plain, survey, slips)
    shallow = bound(top >> SHALLOW_SHIFT, slips, DECISION.shallow)
    clear = min(shallow, bound(survey.floor << CLEAR_SHIFT, slips, DECISION.clear))
    clear = max(clear, bound(survey.floor << LEAST_CLEAR_SHIFT, slips, DECISION.least_clear))
    deep = bound(top >> DEEP_SHIFT, slips, DECISION.deep)
    low = max(deep, clear)
    high = low << HIGH_SHIFT
    if anchor == _NONE or top <= bound(high, slips, DECISION.found):
        return False, len(pooled), 0
    first = _first_above(pooled, anchor, bound(low, slips, DECISION.inward))
    while first > 0 and pooled[first - 1] > bound(low, slips, DECISION.outward):
        first -= 1
    steep = _first_above(pooled, first, bound(high, slips, DECISION.steep))
    outer, inner = _crossing(pooled, first, low), _crossing(pooled, steep, high)
    # The amplitude halves from `inner` to `outer`, so a straight skirt ends as far again.
    longest_run = (survey.run_quarters * survey.bin_size) >> 2
    run = min(inner - outer, bound(longest_run, slips, DECISION.longest_run))
    clean = deep > bound(clear, slips, DECISION.clean_foot)
    sixteenths = FOOT_SIXTEENTHS if clean else NOISY_FOOT_SIXTEENTHS
    return True, first, inner - 2 * run + ((sixteenths * survey.bin_size) >> 4)


@inlined
def _anchor(pooled: Wide, plain: Wide, survey: Survey, slips: Slips) -> tuple[int, int]:
    """The first point past the spurs and the trimmed energy, and the top just inside it."""
    reach = (REACH_BINS * survey.bin_size) >> PLACE_FRAC
    least_gap, top_reach = (
        bound(reach, slips, DECISION.least_gap),
        bound(reach, slips, DECISION.top_reach),
    )
    occupied = bound(survey.threshold, slips, DECISION.occupied)
    spur = bound(survey.power >> SPUR_SHIFT, slips, DECISION.spur)
    trimmed = bound(survey.energy >> TRIM_SHIFT, slips, DECISION.trim)
    anchor, top, energy, power, gap, width = _NONE, 0, 0, 0, 0, 0
    for point in range(len(pooled)):
        if pooled[point] > occupied:
            energy += pooled[point] - survey.threshold
            power += plain[point]
            width += 1
            gap = 0 if obeyed(slips, DECISION.close_gap) else gap
        else:
            gap += 1
        faint = gap >= least_gap and power < spur
        if faint and survey.keeps_clusters:
            faint = not _is_cluster(width, reach, energy, survey, slips)
            width = 0 if faint and obeyed(slips, DECISION.spur_width) else width
        if faint:
            anchor = _NONE if obeyed(slips, DECISION.spur_anchor) else anchor
            top = 0 if obeyed(slips, DECISION.spur_top) else top
            energy = 0 if obeyed(slips, DECISION.spur_energy) else energy
            power = power if obeyed(slips, DECISION.spur_power) else 0
        if anchor == _NONE and energy > trimmed:
            anchor = point
        if anchor != _NONE and point - anchor <= top_reach:
            top = max(top, pooled[point])
    return anchor, top


@inlined
def _is_cluster(width: int, reach: int, energy: int, survey: Survey, slips: Slips) -> bool:
    """A spur is a line, which the taper widens to three bins at most."""
    is_wide = width >= bound(CLUSTER_REACHES * reach, slips, DECISION.cluster_width)
    return is_wide and energy > bound(
        survey.energy >> CLUSTER_SHIFT, slips, DECISION.cluster_energy
    )


@inlined
def _first_above(pooled: Wide, point: int, level: int) -> int:
    """From `point` on. The top is above both levels, so only a slip gets to the last point."""
    while point < len(pooled) - 1 and pooled[point] <= level:
        point += 1
    return point


@inlined
def _crossing(pooled: Wide, point: int, level: int) -> int:
    """The place where the amplitude rises through that of `level`, just before `point`."""
    below, above = square_root(pooled[point - 1] if point else 0), square_root(pooled[point])
    beyond = (above - square_root(level)) << PLACE_FRAC
    return (point << PLACE_FRAC) - beyond // (above - below + 1)
