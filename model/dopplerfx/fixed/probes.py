"""The tracker of `refined`, with its two phases CHANGE and PROBE.

A basis holds some of the noise of each symbol that it has seen, and would hand it back as signal.
So the tracker takes a symbol only as it leaves the history.
"""

from ..words.flags import Flag
from .arith import Wide, Words, saturations
from .history import BANK, History, admit, slot
from .jit import compiled, inlined
from .lanes import deduct, dot, store
from .parameters import Parameters
from .qr_update import Subspace, mode, qr_update
from .sites import SITE, Sites


@compiled
def track_and_probe(
    params: Parameters,
    history: History,
    s: Subspace,
    h: Words,
    diag: Wide,
    z: Wide,
    power: Wide,
    change: Wide,
    flags: Wide,
    sites: Sites,
) -> None:
    """z is [symbol, column, lag index, re/im], and lag index 0 is H(n) itself."""
    for n in range(len(h)):
        flags[n] |= admit(history, h[n], flags[n])
        if flags[n] & Flag.HELD.value:
            continue
        before, old = saturations(sites), history.counters[BANK]
        drop = _change(params, s, history, sites)
        power[n], change[n] = _probe(params, s, old, history, drop, z[n], sites)
        oldest = history.ring[slot(history, params.lags[-1])]
        qr_update(params, s, old, oldest, oldest, diag[n], sites)
        history.counters[BANK] = 1 - old
        if saturations(sites) != before:
            flags[n] |= Flag.SATURATED.value


@inlined
def _change(params: Parameters, s: Subspace, history: History, sites: Sites) -> int:
    """CHANGE: w_0 = H(n) - H(n-1). Return the bits that a short `work` rounds off."""
    f = params.formats
    drop = max(f.h.word + 1 - f.work.word, 0)
    deduct(s.acc, history.ring[slot(history, 0)], 0, history.ring[slot(history, 1)], 1, 0)
    store(s.acc, drop, f.work, s.work[0], sites[SITE.change])
    return drop


@inlined
def _probe(
    params: Parameters, s: Subspace, old: int, history: History, drop: int, z: Wide, sites: Sites
) -> tuple[int, int]:
    """PROBE: each column of Q against each lag. Return the energies of H(n) and of its change."""
    for i in range(z.shape[1]):
        h = history.ring[slot(history, params.lags[i - 1] if i else 0)]
        for j in range(z.shape[0]):
            mode(params, s.q[old, j], h, z[j, i], sites[SITE.probe])
    h = history.ring[slot(history, 0)]
    return dot(h, h)[0], dot(s.work[0], s.work[0])[0] << (2 * drop)
