"""The blocks of `refined`, for eta**2 = num / den: `dfx_refined`.

`reference.py` is the same in floating point, and says why each step is there.
"""

import numpy as np
from numpy.typing import NDArray

from ...config import Config
from ...fixed.arith import Wide, Words, round_at
from ...fixed.core import Wires, copy, zeros
from ...fixed.decisions import bound
from ...fixed.jit import compiled
from ...fixed.parameters import Parameters
from ...fixed.sites import Sites
from ...words.flags import Flag
from ..correlating.eta import NO_RESULT
from ..correlating.model import CorrelatingCore, blank_correlation
from .goals import DECISION, DECISIONS, SITE, SITES, TIMED
from .means import Means, first_pass, later_pass, new_means, update_means
from .probes import track_and_probe


class RefinedCore(CorrelatingCore):
    SITES = SITES
    DECISIONS = DECISIONS

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.means = new_means(config.max_rank, len(self.facts.lags), config.mean_shift)

    @property
    def idle_decisions(self) -> tuple[str, ...]:
        return tuple(TIMED)

    def track(self, h: Words, diag: Wide, flags: Wide) -> dict[str, NDArray[np.integer]]:
        z, (power, change) = self.blank_probes(len(h)), zeros(2, len(h))
        state = self.params, self.history, self.subspaces[0]
        track_and_probe(*state, h, diag, z, power, change, flags, self.sites)
        return self.modes(z, power, change, flags)

    def blank_probes(self, symbols: int) -> Wide:
        """[symbol, mode, probe, re/im]; probe 0 is H(n) itself, and the lags follow."""
        return zeros(symbols, self.config.max_rank, 1 + len(self.facts.lags), 2)

    @staticmethod
    def modes(z: Wide, power: Wide, change: Wide, flags: Wide) -> dict[str, NDArray[np.integer]]:
        return {
            "probe_re": z[..., 0],
            "probe_im": z[..., 1],
            "power": power,
            "change": change,
            "held": copy(flags & int(Flag.HELD) != 0),
        }

    def refined(self, wires: Wires) -> Wires:
        modes, out = wires["modes"], blank_correlation(wires)
        z, power, change = probes_of(modes), copy(modes["power"]), copy(modes["change"])
        num, den, lag, snr, flags = (out[name] for name in ("num", "den", "lag", "snr", "flags"))
        _correlate(self.params, self.means, z, power, change, num, den, lag, snr, flags, self.sites)
        return {"corr": dict(out)}

    def divide_by_lag(self, doppler: Wide, lag: Wide, flags: Wide) -> None:
        _over_lag(self.params, doppler, lag, flags, self.sites)


def probes_of(modes: dict[str, NDArray[np.integer]]) -> Wide:
    return np.stack([modes["probe_re"], modes["probe_im"]], axis=-1, dtype=np.int64)


@compiled
def _correlate(
    params: Parameters,
    means: Means,
    z: Wide,
    power: Wide,
    change: Wide,
    num: Wide,
    den: Wide,
    lag: Wide,
    snr: Wide,
    flags: Wide,
    sites: Sites,
) -> None:
    for n in range(len(z)):
        if flags[n] & Flag.HELD.value:
            continue
        flags[n] |= update_means(params, means, z[n], power[n], change[n], sites)
        heard, noise, total, snr[n] = first_pass(params, means, sites)
        if not heard:
            flags[n] |= Flag.NO_SIGNAL.value
            continue
        for i in range(len(params.lags)):
            num[n], den[n] = later_pass(params, means, i, noise, total, sites)
            lag[n] = params.lags[i]
            if 3 * num[n] < bound(2 * den[n], params.slips, DECISION.next_lag):
                break


@compiled
def _over_lag(params: Parameters, doppler: Wide, lag: Wide, flags: Wide, sites: Sites) -> None:
    """Times 1 / lag + 2**-(mean_shift + 1), since means that forget see the spectrum too narrow."""
    for n in range(len(doppler)):
        if not flags[n] & NO_RESULT:
            exact = doppler[n] * ((2 << params.mean_shift) // lag[n] + 1)
            doppler[n] = round_at(exact, params.mean_shift + 1, sites[SITE.over_lag])
