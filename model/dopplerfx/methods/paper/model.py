"""The blocks of `paper`: its two trackers, and eta**2 = num / den from them as in `dfx_paper`."""

import numpy as np
from numpy.typing import NDArray

from ...config import Config
from ...fixed.arith import Wide, Words, saturations
from ...fixed.core import Wires, copy
from ...fixed.decisions import bound, obeyed
from ...fixed.history import History, new_history, slot
from ...fixed.jit import compiled
from ...fixed.parameters import Parameters
from ...fixed.qr_update import Subspace, qr_update
from ...fixed.sites import Sites
from ...words.flags import Flag
from ..correlating.model import CorrelatingCore, blank_correlation
from ..correlating.refill import admit
from ..correlating.square import square
from .goals import DECISION, DECISIONS, SITE, SITES


class PaperCore(CorrelatingCore):
    SITES = SITES
    DECISIONS = DECISIONS

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.history_beta = new_history(self.facts)

    def track(self, h: Words, diag: Wide, flags: Wide) -> dict[str, NDArray[np.integer]]:
        """Neither tracker reads the other, so each takes all the symbols while it is in cache."""
        lag_0, lag_beta = self.subspaces
        diag_beta, beta = np.zeros_like(diag), self.config.beta
        _track(self.params, self.history_beta, lag_beta, beta, h, diag_beta, flags, self.sites)
        _track(self.params, self.history, lag_0, 0, h, diag, flags, self.sites)
        return {"diag": diag, "diag_beta": diag_beta}

    def paper(self, wires: Wires) -> Wires:
        diag, diag_beta = copy(wires["modes"]["diag"]), copy(wires["modes"]["diag_beta"])
        out = blank_correlation(wires)
        rank, num, den, flags = (out[name] for name in ("rank", "num", "den", "flags"))
        _correlate(self.params, diag, diag_beta, rank, num, den, flags, self.sites)
        out["lag"][:] = self.config.beta
        return {"corr": dict(out)}


@compiled
def _track(
    params: Parameters,
    history: History,
    s: Subspace,
    lag: int,
    h: Words,
    diag: Wide,
    flags: Wide,
    sites: Sites,
) -> None:
    for n in range(len(h)):
        flags[n] |= admit(history, h[n], flags[n], params.slips)
        if flags[n] & Flag.HELD.value:
            continue
        before, old = saturations(sites), history.state.bank
        newest, lagged = history.ring[slot(history, 0)], history.ring[slot(history, lag)]
        qr_update(params, s, old, newest, lagged, diag[n], sites)
        history.state.bank = 1 - old
        if saturations(sites) != before:
            flags[n] |= Flag.SATURATED.value


@compiled
def _correlate(
    params: Parameters,
    diag: Wide,
    diag_beta: Wide,
    rank: Wide,
    num: Wide,
    den: Wide,
    flags: Wide,
    sites: Sites,
) -> None:
    slips = params.slips
    for n in range(len(diag)):
        any_bits = 0
        for k in range(diag.shape[1] if obeyed(slips, DECISION.all_columns) else rank[n]):
            any_bits |= diag[n, k]
            if obeyed(slips, DECISION.both_diagonals):
                any_bits |= diag_beta[n, k]
        for k in range(rank[n]):
            den[n] += square(params, diag[n, k], any_bits, sites[SITE.corr])
            num[n] += square(params, diag_beta[n, k], any_bits, sites[SITE.corr])
        if flags[n] & Flag.HELD.value and obeyed(slips, DECISION.held_has_signal):
            continue
        if rank[n] <= bound(0, slips, DECISION.no_rank):
            flags[n] |= Flag.NO_SIGNAL.value
