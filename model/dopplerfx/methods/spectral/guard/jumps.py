"""Whether the rows have jumped: `dfx_jumps` and `dfx_spike`.

The change over a span is the sum of that many rows, less the sum of as many before them. Its size
is a level. Fading moves a level smoothly, and a jump makes a spike in it.
"""

from typing import NamedTuple

import numpy as np

from ....config import Config
from ....fixed.arith import Wide, Words, bit_length, magnitude
from ....fixed.decisions import Slips, bound, obeyed
from ....fixed.jit import inlined
from ....fixed.state import Records, new_records
from ..goals import DECISION
from .rules import LEAST_RISE_EIGHTHS, MEAN_SHIFT, SETTLED, SPANS, USUAL_RISES

_LONGEST = SPANS[-1]


class Spike:
    """The state of one span."""

    oldest: int  # the slot of the sum from a span ago
    run: int  # the rows since the last restart
    learned: int  # the rises in the mean
    mean_rise: int  # with MEAN_SHIFT fraction bits


class Jumps(NamedTuple):
    spikes: Records  # of Spike, for each span
    sums: Wide  # [span, slot, re/im, pilot]
    newest: Wide  # [re/im, pilot]: the sum of the newest rows, over one span after another
    levels: Wide  # [span, age]


def new_jumps(config: Config) -> Jumps:
    return Jumps(
        spikes=new_records(Spike, len(SPANS)),
        sums=np.zeros((len(SPANS), _LONGEST, 2, config.pilots), np.int64),
        newest=np.zeros((2, config.pilots), np.int64),
        levels=np.zeros((len(SPANS), 2 * _LONGEST + 1), np.int64),
    )


@inlined
def has_jumped(j: Jumps, row: Words, is_bridged: bool, slips: Slips) -> bool:
    for part in range(2):
        for p in range(row.shape[1]):
            j.newest[part, p] = row[part, p]
    found, decisions = False, (DECISION.span_1, DECISION.span_2, DECISION.span_4)
    for k in range(len(SPANS)):
        span, spike, levels = SPANS[k], j.spikes[k], j.levels[k]
        for age in range(2 * span, 0, -1):
            levels[age] = levels[age - 1]
        levels[0] = _level(j.newest, j.sums[k, spike.oldest], span, slips)
        spike.oldest = (spike.oldest + 1) % span
        spike.run += 1
        if span == 1 and is_bridged and obeyed(slips, DECISION.bridged_run):
            spike.run = 0  # a step along a line has less noise than its neighbours
        if spike.run >= bound(4 * span, slips, DECISION.least_run):
            is_spike = _is_spike(spike, levels[span], levels[0] + levels[2 * span], slips)
            found |= is_spike and obeyed(slips, decisions[k])
    return found


@inlined
def start_again(j: Jumps) -> None:
    for spike in j.spikes:
        spike.run = 0


@inlined
def _level(newest: Wide, before: Wide, span: int, slips: Slips) -> int:
    """`newest` takes the place of `before`, and becomes the sum over twice the span."""
    level = bound(newest.size * span, slips, DECISION.least_level)  # against flickering LSBs
    takes_abs = not obeyed(slips, DECISION.change_mag)
    for part in range(2):
        for p in range(newest.shape[1]):
            change = newest[part, p] - before[part, p]
            level += abs(change) if takes_abs else magnitude(change)
            both = newest[part, p] + before[part, p]
            before[part, p] = newest[part, p]
            newest[part, p] = both
    return level


@inlined
def _is_spike(spike: Spike, middle: int, sides: int, slips: Slips) -> bool:
    rise, least = 2 * middle - sides, (LEAST_RISE_EIGHTHS * sides) >> 3
    if obeyed(slips, DECISION.no_fall):
        rise = max(rise, 0)
    usual = (USUAL_RISES * spike.mean_rise) >> MEAN_SHIFT
    found = (
        spike.learned >= bound(SETTLED, slips, DECISION.settled)
        and rise > bound(least, slips, DECISION.least_rise)
        and rise > bound(usual, slips, DECISION.usual_rise)
    )
    if found and obeyed(slips, DECISION.learn_least):
        rise = least  # or else frequent jumps would become usual
    spike.mean_rise += ((rise << MEAN_SHIFT) - spike.mean_rise) >> bit_length(spike.learned)
    most_learned = bound(1 << (MEAN_SHIFT - 1), slips, DECISION.most_learned)
    spike.learned = min(spike.learned + 1, most_learned)
    return found
