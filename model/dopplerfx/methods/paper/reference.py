"""The paper's algorithm in floating point, in the paper's symbols and order."""

from collections import deque

import numpy as np

from ...config import Config
from ...reference.tracker import Complex, Tracker, inverse_j0, mdl_of_each
from ...words.flags import Flag
from ...words.readings import Readings


class Paper:
    """Both trackers, MDL, eta and the inverse of J0. Silent symbols are held, as in the core."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.tracker_0, self.tracker_beta = Tracker(config), Tracker(config)
        depth = config.beta + 1
        self.history = deque([np.zeros(config.pilots, complex)] * depth, maxlen=depth)
        self.refill = 0  # symbols to hold until the history is free of silence
        self.n = 0

    def process(self, pilots: Complex) -> Readings:
        config, out = self.config, Readings.zeros(len(pilots))
        out.lag[:] = config.beta
        r_0, r_beta = np.zeros((2, len(pilots), config.max_rank))
        updates = np.zeros(len(pilots), np.int64)  # so far; 0 for a held symbol
        for i, H in enumerate(np.array(pilots, complex)):
            self.history.append(H)
            if not H.any():
                self.refill, out.flags[i] = config.beta, Flag.HELD | Flag.SILENCE
            elif self.refill:
                self.refill, out.flags[i] = self.refill - 1, Flag.HELD | Flag.WARMUP
            else:
                updates[i] = self.n = self.n + 1
                r_0[i] = self.tracker_0.update(H, H)
                r_beta[i] = self.tracker_beta.update(H, self.history[0])

        live = updates > 0
        out.rank[live] = mdl_of_each(r_0[live], np.minimum(updates[live], config.memory))
        out.flags[live & (updates <= config.warmup)] |= Flag.WARMUP
        out.flags[live & (out.rank == 0)] |= Flag.NO_SIGNAL

        found = np.flatnonzero(out.rank)
        signal = np.arange(config.max_rank) < out.rank[found, None]
        norm_0, norm_beta = (np.linalg.norm(r[found] * signal, axis=1) for r in (r_0, r_beta))
        eta = norm_beta / norm_0
        out.flags[found[~((eta > 0) & (eta < 1))]] |= Flag.ETA_RANGE
        out.eta[found] = np.minimum(eta, 1)
        out.doppler[found] = inverse_j0(eta) / (2 * np.pi * config.beta)
        return out
