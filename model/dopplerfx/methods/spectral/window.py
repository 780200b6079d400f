"""The tracker of `spectral`: `dfx_decimate`, the phase WINDOW, and `dfx_spectral_tracker`."""

from typing import NamedTuple

import numpy as np

from ...config import Config
from ...fixed.arith import Wide, Words, bit_length, saturations
from ...fixed.decisions import Slips, bound, obeyed
from ...fixed.history import UNUSABLE, History, push
from ...fixed.jit import compiled, inlined
from ...fixed.lanes import dot, store
from ...fixed.parameters import Parameters
from ...fixed.qr_update import Subspace, qr_update
from ...fixed.sites import Sites
from ...fixed.state import aligned_zeros, new_record
from ...words.flags import Flag
from .goals import DECISION, SITE


class Counters:
    grouped: int  # the symbols in the present group
    stored: int  # and in the history
    round_length: int
    next_column: int


class Window(NamedTuple):
    decimation: int
    counters: Counters
    sums: Wide  # [re/im, pilot], of the present group
    mean: Words  # [re/im, pilot]
    acc: Wide  # [re/im, lag]
    mode: Words  # [re/im, lag], also past the round's length


def new_window(config: Config) -> Window:
    sums, acc = (aligned_zeros((2, size), np.int64) for size in (config.pilots, config.window))
    mean, mode = (aligned_zeros(exact.shape, np.int32) for exact in (sums, acc))
    return Window(config.decimation, new_record(Counters), sums, mean, acc, mode)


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
        counters.stored = min(counters.stored + 1, bound(window, slips, DECISION.most_stored))
        if counters.next_column == 0 or not obeyed(slips, DECISION.still_length):
            counters.round_length = counters.stored
        length[n], column[n] = counters.round_length, counters.next_column
        counters.next_column = (counters.next_column + 1) % len(s.z)

        before, old = saturations(sites), history.state.bank
        _window(params, history, s.q[old, column[n]], w.acc, w.mode, sites)
        qr_update(params, s, old, w.mean, w.mean, diag[n], sites)
        history.state.bank = 1 - old
        if saturations(sites) != before:
            flags[n] |= Flag.SATURATED.value
        kept = min(length[n], window) if obeyed(slips, DECISION.zero_past_length) else window
        for part in range(2):
            for lag in range(kept):
                z[part, n, lag] = w.mode[part, lag]


@inlined
def _start_again(counters: Counters, slips: Slips) -> None:
    if obeyed(slips, DECISION.drop_group):
        counters.grouped = 0
    if obeyed(slips, DECISION.drop_stored):
        counters.stored = 0
    if obeyed(slips, DECISION.drop_round):
        counters.next_column = 0


@inlined
def _decimate(params: Parameters, w: Window, h: Words, sites: Sites) -> bool:
    """Add a symbol to its group. If that completes the group, leave its mean in `w.mean`."""
    keep = int(w.counters.grouped != 0)
    for part in range(2):
        for p in range(h.shape[1]):
            w.sums[part, p] = keep * w.sums[part, p] + h[part, p]
    w.counters.grouped = (w.counters.grouped + 1) % w.decimation
    if w.counters.grouped:
        return False
    store(w.sums, bit_length(w.decimation) - 1, params.formats.h, w.mean, sites[SITE.decimate])
    return True


@inlined
def _window(
    params: Parameters, history: History, q_j: Words, acc: Wide, z: Words, sites: Sites
) -> None:
    """WINDOW: one column of Q against every symbol of the history, from the newest."""
    f, head, wrap = params.formats, history.state.head, len(history.ring) - 1
    for lag in range(len(history.ring)):
        acc[0, lag], acc[1, lag] = dot(q_j, history.ring[(head - lag) & wrap])
    store(acc, f.q.frac + f.h.frac - f.z.frac, f.z, z, sites[SITE.probe])
