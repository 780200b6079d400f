"""The ring of past LS estimates, and which symbols are held: `dfx_history`."""

from typing import NamedTuple

import numpy as np

from ..methods import Method
from ..words.flags import Flag
from .arith import Wide, Words
from .decisions import DECISION, Slips, bound, obeyed
from .jit import inlined
from .simd import aligned_zeros

HEAD, BANK, REFILL = range(3)  # BANK is the trackers' bank that holds Q(n-1) and A(n-1)
UNUSABLE = int(Flag.SILENCE | Flag.FRAMING)


class History(NamedTuple):
    ring: Words  # [symbol, re/im, pilot]
    counters: Wide


def new_history(method: Method) -> History:
    counters = np.zeros(3, np.int64)
    counters[REFILL] = method.refill
    return History(aligned_zeros((method.history, 2, method.config.pilots), np.int32), counters)


@inlined
def push(history: History, h: Words) -> None:
    """The new symbol takes the place of the oldest."""
    head = history.counters[HEAD] = (history.counters[HEAD] + 1) % len(history.ring)
    for part in range(2):
        for p in range(h.shape[1]):
            history.ring[head, part, p] = h[part, p]


@inlined
def admit(history: History, h: Words, flags: int, slips: Slips) -> int:
    """Add a symbol, and return the flags that it earns.

    Nothing is updated while the ring holds an unusable symbol. The symbols around it would add to
    the energy but not to the correlation, and one such symbol lowers eta by 1 - alpha. On the
    paper's link that is as much as 200 Hz of Doppler does.
    """
    counters = history.counters
    push(history, h)
    if flags & UNUSABLE:
        if obeyed(slips, DECISION.refill_again) or not counters[REFILL]:
            counters[REFILL] = bound(len(history.ring) - 1, slips, DECISION.refill)
        return Flag.HELD.value
    if counters[REFILL] > 0:
        counters[REFILL] -= 1
        return Flag.HELD.value | Flag.WARMUP.value
    return 0


@inlined
def slot(history: History, lag: int) -> int:
    """Where H(n - lag) is in the ring."""
    return (history.counters[HEAD] - lag) % len(history.ring)
