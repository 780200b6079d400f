"""The paper's subspace method without the tracker: one eigendecomposition for a frame."""

import numpy as np

from ..words.flags import Flag
from ..words.readings import Readings
from . import frame
from .batch import Batch, delay_subspace
from .tracker import Complex


class Evd(Batch):
    """eta = |U^H R(beta) U|_F / |U^H R(0) U|_F, where U spans the delay subspace.

    `process` solves at spaced symbols and holds the value between them; see `Batch`.
    """

    def _solve(self, block: Complex) -> Readings:
        beta = self.config.beta
        now, lagged = frame.lagged_pairs(block, beta)
        basis, powers = delay_subspace(now, self.config.max_rank)
        if not len(powers):
            return frame.flagged(Flag.NO_SIGNAL, beta)
        r_beta = (now @ basis.conj()).T @ (lagged.conj() @ basis) / len(now)
        out = frame.from_eta(np.array([np.linalg.norm(r_beta) / np.linalg.norm(powers)]), beta)
        out.rank[0] = len(powers)
        return out
