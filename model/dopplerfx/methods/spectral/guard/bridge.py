"""Straight lines across missing rows: `dfx_guard` and `dfx_bridge`."""

from typing import NamedTuple

import numpy as np

from ....config import Config
from ....fixed.arith import Wide, Words, round_at
from ....fixed.decisions import Slips, bound, obeyed
from ....fixed.history import UNUSABLE
from ....fixed.jit import inlined
from ....fixed.sites import Site
from ....fixed.state import new_record
from ....words.flags import Flag
from ..goals import DECISION
from ..notes import HELD_BACK
from .rules import LONGEST_GAP, SHARE_FRAC

_SLOTS = LONGEST_GAP + 1


class Queue:
    head: int  # the slot of the newest row
    queued: int  # the rows before that one, since the last restart
    missing: int  # the silent symbols in a row, up to the newest


class Bridge(NamedTuple):
    memory: int  # the symbols in a full window
    queue: Queue
    waiting: Words  # [slot, re/im, pilot]
    silent: Wide  # [slot]
    row: Words  # [re/im, pilot], as it was last given
    left: Wide  # [gap - 1]: for how many more rows the window has a gap of at least that length


def new_bridge(config: Config) -> Bridge:
    return Bridge(
        memory=config.window * config.decimation,
        queue=new_record(Queue),
        waiting=np.zeros((_SLOTS, 2, config.pilots), np.int32),
        silent=np.zeros(_SLOTS, np.int64),
        row=np.zeros((2, config.pilots), np.int32),
        left=np.zeros(LONGEST_GAP, np.int64),
    )


@inlined
def take(b: Bridge, h: Words, flags: int, slips: Slips) -> int:
    """Queue a symbol. Return the flags that say why no row is due, or 0."""
    queue, is_silent = b.queue, flags & Flag.SILENCE.value != 0
    if _must_restart(queue, flags, slips):
        queue.missing = 0
        if obeyed(slips, DECISION.drop_queue):
            queue.queued = 0
        return flags if flags & UNUSABLE else flags | HELD_BACK
    queue.head = (queue.head + 1) % _SLOTS
    queue.missing = queue.missing + 1 if is_silent else 0
    b.silent[queue.head] = is_silent
    for part in range(2):
        for p in range(h.shape[1]):
            b.waiting[queue.head, part, p] = h[part, p]
    if queue.queued < LONGEST_GAP:
        queue.queued += 1
        return Flag.WARMUP.value | HELD_BACK
    return 0


@inlined
def _must_restart(queue: Queue, flags: int, slips: Slips) -> bool:
    if flags & Flag.FRAMING.value and obeyed(slips, DECISION.misframed):
        return True
    if flags & Flag.SATURATED.value and obeyed(slips, DECISION.clipped):
        return True
    if flags & Flag.HELD.value:
        return True
    is_first = queue.queued == 0 and obeyed(slips, DECISION.nothing_before)
    is_too_late = queue.missing >= bound(LONGEST_GAP, slips, DECISION.most_missing)
    return flags & Flag.SILENCE.value != 0 and (is_first or is_too_late)


@inlined
def step(b: Bridge, site: Site) -> int:
    """Move `row` one step towards the next row that came. Return how many steps away that was."""
    steps = 1
    while steps < _SLOTS and b.silent[(b.queue.head + steps) % _SLOTS]:
        steps += 1
    target, share = b.waiting[(b.queue.head + steps) % _SLOTS], (1 << SHARE_FRAC) // steps
    for part in range(2):
        for p in range(target.shape[1]):
            distance = np.int64(target[part, p]) - b.row[part, p]
            b.row[part, p] += round_at(distance * share, SHARE_FRAC, site)
    return steps


@inlined
def longest_gap(b: Bridge, steps: int, slips: Slips) -> int:
    """Of those that the window still has, in rows."""
    longest = 0
    for gap in range(1, LONGEST_GAP + 1):
        if steps > gap:
            b.left[gap - 1] = bound(b.memory, slips, DECISION.gap_memory)
        else:
            b.left[gap - 1] = max(b.left[gap - 1] - 1, 0)
        longest += int(b.left[gap - 1] > 0)
    return longest
