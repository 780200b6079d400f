"""The history of LS estimates and the trackers that it feeds: `dfx_tracker`."""

from typing import NamedTuple

import numpy as np

from ..config import Config
from ..words.flags import Flag
from .arith import SATURATIONS, Wide, Words
from .jit import compiled, inlined
from .lanes import deduct, dot, store
from .parameters import ROW, Parameters
from .qr_update import Subspace, new_subspace, project, qr_update

HEAD, BANK, REFILL = range(3)
_UNUSABLE = int(Flag.SILENCE | Flag.FRAMING)


class Tracker(NamedTuple):
    history: Words  # a ring, [symbol, re/im, pilot]
    counters: Wide
    lag_0: Subspace
    lag_beta: Subspace  # only `paper` uses it


def new_tracker(config: Config) -> Tracker:
    history = np.zeros((config.longest_lag + 1, 2, config.pilots), np.int32)
    counters = np.zeros(3, np.int64)
    # `paper` starts at once, taking the symbols before the first as zero.
    counters[REFILL] = config.longest_lag if config.method == "refined" else 0
    return Tracker(history, counters, new_subspace(config), new_subspace(config))


@compiled
def track_paper(
    params: Parameters, t: Tracker, h: Words, diag: Wide, diag_beta: Wide, flags: Wide, stats: Wide
) -> None:
    for n in range(len(h)):
        flags[n] |= _admit(t, h[n], flags[n])
        if flags[n] & Flag.HELD.value:
            continue
        before, old = saturations(stats), t.counters[BANK]
        for s, lag, r in ((t.lag_beta, params.longest_lag, diag_beta[n]), (t.lag_0, 0, diag[n])):
            qr_update(params, s, old, h[n], t.history[_slot(t, lag)], r, stats)
        t.counters[BANK] = 1 - old
        if saturations(stats) != before:
            flags[n] |= Flag.SATURATED.value


@compiled
def track_refined(
    params: Parameters,
    t: Tracker,
    h: Words,
    diag: Wide,
    z: Wide,
    power: Wide,
    change: Wide,
    flags: Wide,
    stats: Wide,
) -> None:
    """Project H(n) and each lag; z is [symbol, column, lag index, re/im].

    A basis holds some of the noise of each symbol that it has seen, and would hand it back as
    signal. So the tracker takes a symbol only as it leaves the history.
    """
    for n in range(len(h)):
        flags[n] |= _admit(t, h[n], flags[n])
        if flags[n] & Flag.HELD.value:
            continue
        before, old = saturations(stats), t.counters[BANK]
        change[n] = _change(params, t.lag_0, h[n], t.history[_slot(t, 1)], stats)
        power[n] = dot(h[n], h[n])[0]
        for i in range(z.shape[2]):
            lagged = t.history[_slot(t, (1 << i) >> 1)]
            for j in range(z.shape[1]):
                project(params, t.lag_0.q[old, j], lagged, z[n, j, i], stats)
        oldest = t.history[_slot(t, params.longest_lag)]
        qr_update(params, t.lag_0, old, oldest, oldest, diag[n], stats)
        t.counters[BANK] = 1 - old
        if saturations(stats) != before:
            flags[n] |= Flag.SATURATED.value


@inlined
def saturations(stats: Wide) -> int:
    return stats[:, SATURATIONS].sum()


@inlined
def _change(params: Parameters, s: Subspace, h: Words, h_before: Words, stats: Wide) -> int:
    """|H(n) - H(n-1)|**2. The difference passes through `work`, and is rounded if that is short."""
    f = params.formats
    drop = max(f.h.word + 1 - f.work.word, 0)
    deduct(s.acc, h, 0, h_before, 1, 0)
    store(s.acc, drop, params.rounding, f.work, s.work[0], stats[ROW.work])
    return dot(s.work[0], s.work[0])[0] << 2 * drop


@inlined
def _admit(t: Tracker, h: Words, flags: int) -> int:
    """Add a symbol to the history, and return the flags that it earns.

    While the history holds an unusable symbol nothing is updated: a single term with no partner
    would move eta by 1 - alpha, which is as much as 200 Hz does on the paper's link.
    """
    t.counters[HEAD] = _slot(t, -1)
    slot = t.history[t.counters[HEAD]]
    for part in range(2):
        for p in range(h.shape[1]):
            slot[part, p] = h[part, p]
    if flags & _UNUSABLE:
        t.counters[REFILL] = len(t.history) - 1
        return Flag.HELD.value
    if t.counters[REFILL]:
        t.counters[REFILL] -= 1
        return Flag.HELD.value | Flag.WARMUP.value
    return 0


@inlined
def _slot(t: Tracker, lag: int) -> int:
    return (t.counters[HEAD] - lag) % len(t.history)
