"""The tracker of `refined`, with its two phases CHANGE and PROBE.

A basis holds some of the noise of each symbol that it has seen, and would hand it back as signal.
So the tracker takes a symbol only as it leaves the history.
"""

from ...fixed.arith import Wide, Words, saturations
from ...fixed.history import History, slot
from ...fixed.jit import compiled, inlined
from ...fixed.lanes import deduct, dot, store
from ...fixed.parameters import Parameters
from ...fixed.qr_update import Subspace, mode, mode_requantizer, qr_update
from ...fixed.sites import Sites
from ...words.flags import Flag
from ..correlating.refill import admit
from .goals import SITE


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
    """z is [symbol, column, probe, re/im], and probe 0 is H(n) itself."""
    for n in range(len(h)):
        flags[n] |= admit(history, h[n], flags[n], params.slips)
        if flags[n] & Flag.HELD.value:
            continue
        before = saturations(sites)
        power[n], change[n] = probe_and_update(
            params, history, s, params.lags, diag[n], z[n], sites
        )
        if saturations(sites) != before:
            flags[n] |= Flag.SATURATED.value


@inlined
def probe_and_update(
    params: Parameters, history: History, s: Subspace, back: Wide, diag: Wide, z: Wide, sites: Sites
) -> tuple[int, int]:
    """One symbol. `back` says how many rows back each lag is. Return PROBE's two energies."""
    old = history.state.bank
    drop = _change(params, s, history, back[0], sites)
    energies = _probe(params, s, old, history, back, drop, z, sites)
    oldest = history.ring[slot(history, len(history.ring) - 1)]
    qr_update(params, s, old, oldest, oldest, diag, sites)
    history.state.bank = 1 - old
    return energies


@inlined
def _change(params: Parameters, s: Subspace, history: History, back: int, sites: Sites) -> int:
    """CHANGE: w_0 = H(n) - H(n - back). Return the bits that a short `work` rounds off."""
    f = params.formats
    drop = max(f.h.word + 1 - f.work.word, 0)
    deduct(s.acc, history.ring[slot(history, 0)], 0, history.ring[slot(history, back)], 1, 0)
    store(s.acc, drop, f.work, s.work[0], sites[SITE.change])
    return drop


@inlined
def _probe(
    params: Parameters,
    s: Subspace,
    old: int,
    history: History,
    back: Wide,
    drop: int,
    z: Wide,
    sites: Sites,
) -> tuple[int, int]:
    """PROBE: each column of Q against each lag. Return the energies of H(n) and of its change."""
    to_z = mode_requantizer(params, sites[SITE.probe])
    for i in range(z.shape[1]):
        h = history.ring[slot(history, back[i - 1] if i else 0)]
        for j in range(z.shape[0]):
            mode(s.q[old, j], h, z[j, i], to_z, sites[SITE.probe])
    h = history.ring[slot(history, 0)]
    return dot(h, h)[0], dot(s.work[0], s.work[0])[0] << (2 * drop)
