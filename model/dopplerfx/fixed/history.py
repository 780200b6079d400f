"""The ring of past LS estimates: `dfx_history`."""

from typing import NamedTuple

import numpy as np

from ..config.facts import Facts
from ..words.flags import Flag
from .arith import Words
from .jit import inlined
from .state import aligned_zeros, new_record

UNUSABLE = int(Flag.SILENCE | Flag.FRAMING)


class HistoryState:
    head: int  # where the newest symbol is in the ring
    bank: int  # the trackers' bank that holds Q(n-1) and A(n-1)
    refill: int  # the symbols that are still to be held


class History(NamedTuple):
    ring: Words  # [symbol, re/im, pilot]
    state: HistoryState


def new_history(facts: Facts) -> History:
    ring = aligned_zeros((facts.history, 2, facts.config.pilots), np.int32)
    return History(ring, new_record(HistoryState, refill=facts.refill))


@inlined
def push(history: History, h: Words) -> None:
    """The new symbol takes the place of the oldest."""
    head = history.state.head = (history.state.head + 1) % len(history.ring)
    for part in range(2):
        for p in range(h.shape[1]):
            history.ring[head, part, p] = h[part, p]


@inlined
def slot(history: History, lag: int) -> int:
    """Where H(n - lag) is in the ring."""
    return (history.state.head - lag) % len(history.ring)
