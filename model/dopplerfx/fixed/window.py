"""The tracker of `spectral`: `dfx_decimate`, the phase WINDOW, and `dfx_spectral_tracker`."""

from typing import NamedTuple

import numpy as np

from ..config import Config
from ..words.flags import Flag
from .arith import Wide, Words, bit_length, saturations
from .decisions import DECISION, Slips, bound, obeyed
from .history import BANK, HEAD, UNUSABLE, History, push
from .jit import compiled, inlined
from .lanes import dot, store
from .parameters import Parameters
from .qr_update import Subspace, qr_update
from .simd import aligned_zeros
from .sites import SITE, Sites

# The symbols in the present group and in the history, and the round's length and next column
GROUPED, STORED, LENGTH, COLUMN = range(4)


class Window(NamedTuple):
    decimation: int
    counters: Wide
    sums: Wide  # [re/im, pilot], of the present group
    mean: Words  # [re/im, pilot]
    acc: Wide  # [re/im, lag]
    mode: Words  # [re/im, lag], also past the round's length


def new_window(config: Config) -> Window:
    sums, acc = (aligned_zeros((2, size), np.int64) for size in (config.pilots, config.window))
    mean, mode = (aligned_zeros(exact.shape, np.int32) for exact in (sums, acc))
    return Window(config.decimation, np.zeros(4, np.int64), sums, mean, acc, mode)


@compiled
def track_and_project(
    params: Parameters,
    history: History,
    s: Subspace,
    w: Window,
    h: Words,
    diag: Wide,
    z: Words,
    length: Wide,
    column: Wide,
    flags: Wide,
    sites: Sites,
) -> None:
    """z is [re/im, symbol, lag]. A held symbol leaves it, its length and its column at zero."""
    counters, slips, window = w.counters, params.slips, len(history.ring)
    for n in range(len(h)):
        if flags[n] & UNUSABLE:
            flags[n] |= Flag.HELD.value
            _start_again(counters, slips)
            continue
        if not _decimate(params, w, h[n], sites):
            flags[n] |= Flag.HELD.value
            continue
        push(history, w.mean)
        counters[STORED] = min(counters[STORED] + 1, bound(window, slips, DECISION.most_stored))
        if counters[COLUMN] == 0 or not obeyed(slips, DECISION.still_length):
            counters[LENGTH] = counters[STORED]
        length[n], column[n] = counters[LENGTH], counters[COLUMN]
        counters[COLUMN] = (counters[COLUMN] + 1) % len(s.z)

        before, old = saturations(sites), history.counters[BANK]
        _window(params, history, s.q[old, column[n]], w.acc, w.mode, sites)
        qr_update(params, s, old, w.mean, w.mean, diag[n], sites)
        history.counters[BANK] = 1 - old
        if saturations(sites) != before:
            flags[n] |= Flag.SATURATED.value
        kept = min(length[n], window) if obeyed(slips, DECISION.zero_past_length) else window
        for part in range(2):
            for lag in range(kept):
                z[part, n, lag] = w.mode[part, lag]


@inlined
def _start_again(counters: Wide, slips: Slips) -> None:
    if obeyed(slips, DECISION.drop_group):
        counters[GROUPED] = 0
    if obeyed(slips, DECISION.drop_stored):
        counters[STORED] = 0
    if obeyed(slips, DECISION.drop_round):
        counters[COLUMN] = 0


@inlined
def _decimate(params: Parameters, w: Window, h: Words, sites: Sites) -> bool:
    """Add a symbol to its group. If that completes the group, leave its mean in `w.mean`."""
    keep = int(w.counters[GROUPED] != 0)
    for part in range(2):
        for p in range(h.shape[1]):
            w.sums[part, p] = keep * w.sums[part, p] + h[part, p]
    w.counters[GROUPED] = (w.counters[GROUPED] + 1) % w.decimation
    if w.counters[GROUPED]:
        return False
    store(w.sums, bit_length(w.decimation) - 1, params.formats.h, w.mean, sites[SITE.decimate])
    return True


@inlined
def _window(
    params: Parameters, history: History, q_j: Words, acc: Wide, z: Words, sites: Sites
) -> None:
    """WINDOW: one column of Q against every symbol of the history, from the newest."""
    f, head, wrap = params.formats, history.counters[HEAD], len(history.ring) - 1
    for lag in range(len(history.ring)):
        acc[0, lag], acc[1, lag] = dot(q_j, history.ring[(head - lag) & wrap])
    store(acc, f.q.frac + f.h.frac - f.z.frac, f.z, z, sites[SITE.probe])
