"""Which rows of the history lie exactly a lag before the present one: `dfx_pairs`."""

from typing import NamedTuple

import numpy as np

from ...config.timed import FAR, ROWS_BACK, TIME_BITS
from ...fixed.arith import Wide
from ...fixed.decisions import Slips, bound, obeyed
from ...fixed.history import UNUSABLE
from ...fixed.jit import inlined
from ...fixed.state import new_record
from ...words.flags import Flag
from .goals import DECISION


class LastRow:
    exists: int
    time: int


class Clock(NamedTuple):
    steps: Wide  # from each row of the history back to the one before it, the newest first
    last: LastRow
    back: Wide  # rows to each lag's partner, or 0 for none


def new_clock(lags: int) -> Clock:
    steps = np.full(ROWS_BACK, FAR, np.int64)
    return Clock(steps, new_record(LastRow), np.zeros(lags, np.int64))


@inlined
def find_pairs(clock: Clock, lags: Wide, time: int, flags: int, slips: Slips) -> int:
    """Take a symbol's time, and fill in `clock.back`. Return the flag of a repeated time.

    Only steps are kept, and a long one counts as FAR, so no old row can return by a wrap-around.
    """
    if flags & UNUSABLE and obeyed(slips, DECISION.unusable_untimed):
        return 0
    step = (time - clock.last.time) & ((1 << TIME_BITS) - 1)
    if not clock.last.exists and obeyed(slips, DECISION.first_step):
        step = FAR
    if step <= bound(0, slips, DECISION.repeated_time):
        return Flag.FRAMING.value
    clock.last.exists, clock.last.time = 1, time
    for row in range(ROWS_BACK - 1, 0, -1):
        clock.steps[row] = clock.steps[row - 1]
    clock.steps[0] = min(step, FAR) if obeyed(slips, DECISION.longest_step) else step & FAR

    clock.back[:] = 0
    age = 0
    for row in range(bound(ROWS_BACK, slips, DECISION.last_row)):
        age += clock.steps[row]
        for i in range(len(lags)):
            near = bound(lags[i], slips, DECISION.exact_lag)
            if age == lags[i] or (age == near and not clock.back[i]):
                clock.back[i] = row + 1
    return 0
