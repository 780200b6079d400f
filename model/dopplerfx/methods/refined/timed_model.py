"""The blocks of `refined` in a core that takes each symbol's number.

`timed_reference.py` is the same in floating point. `dfx_pair_counts` and `dfx_lag_step` are the
parts of the RTL that only such a core has, besides `dfx_pairs`.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.special import j0

from ...config import Config
from ...config.timed import FIRST_SLOPE, LEAST_PAIRS, RECIPROCAL_FRAC, STALE_ROWS, STEP_FRAC
from ...fixed.arith import Wide, Words, bit_length, round_at, saturations
from ...fixed.core import Wires, copy, zeros
from ...fixed.decisions import bound, obeyed
from ...fixed.history import UNUSABLE, History
from ...fixed.jit import compiled, inlined
from ...fixed.parameters import Parameters
from ...fixed.qr_update import Subspace
from ...fixed.sites import Sites
from ...fixed.state import Records, new_records
from ...words.flags import Flag
from ..correlating.eta import NO_RESULT
from ..correlating.goals import REFILLING
from ..correlating.model import blank_correlation
from ..correlating.refill import admit
from .goals import DECISION, EVEN_LAGS, SITE
from .means import NO_PAIR, Means, first_pass, later_pass, update_means
from .model import RefinedCore, probes_of
from .pairs import Clock, find_pairs, new_clock
from .probes import probe_and_update


class PairCount:
    """Of one lag."""

    next_pair: int  # the number that its next pair will have
    waited: int  # the rows since its last


def step_limits(lags: Sequence[int]) -> list[int]:
    """For each lag, the 1 - eta**2 under which the next is still on J0's first slope."""
    ratios = (lag / longer for lag, longer in pairwise(lags))
    limits = [1 - float(j0(FIRST_SLOPE * ratio)) ** 2 for ratio in ratios]
    return [*(math.floor(limit * 2**STEP_FRAC) for limit in limits), 0]


class TimedCore(RefinedCore):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.clock = new_clock(len(config.lags))
        self.step_limits = np.array(step_limits(config.lags), np.int64)
        self.counts = new_records(PairCount, len(config.lags), next_pair=1)

    @property
    def idle_decisions(self) -> tuple[str, ...]:
        return (*REFILLING, *EVEN_LAGS)

    def tracker(self, wires: Wires) -> Wires:
        h = np.stack([wires["ls"]["h_re"], wires["ls"]["h_im"]], axis=1, dtype=np.int32)
        flags, diag = copy(wires["ls"]["flags"]), zeros(len(h), self.config.max_rank)
        time = wires["ls"]["time"]
        time = copy(time if time.ndim == 1 else time[:, -1])  # the last pilot's counts
        z, (power, change, paired) = self.blank_probes(len(h)), zeros(3, len(h))
        state = self.params, self.clock, self.history, self.subspaces[0]
        _track(*state, h, time, diag, z, power, change, paired, flags, self.sites)
        modes = self.modes(z, power, change, flags) | {"paired": paired}
        return {"diag": {"diag": diag, "flags": flags}, "modes": modes}

    def refined(self, wires: Wires) -> Wires:
        modes, out = wires["modes"], blank_correlation(wires)
        power, change, paired = (copy(modes[name]) for name in ("power", "change", "paired"))
        num, den, lag, snr, flags = (out[name] for name in ("num", "den", "lag", "snr", "flags"))
        state = self.params, self.step_limits, self.counts, self.means
        given = probes_of(modes), power, change, paired
        _correlate(*state, *given, num, den, lag, snr, flags, self.sites)
        return {"corr": dict(out)}

    def divide_by_lag(self, doppler: Wide, lag: Wide, flags: Wide) -> None:
        _over_lag(self.params, doppler, lag, flags, self.sites)


@compiled
def _track(
    params: Parameters,
    clock: Clock,
    history: History,
    s: Subspace,
    h: Words,
    time: Wide,
    diag: Wide,
    z: Wide,
    power: Wide,
    change: Wide,
    paired: Wide,
    flags: Wide,
    sites: Sites,
) -> None:
    """A lag without a partner is probed on the present row, and the means pass over it."""
    back = clock.back
    for n in range(len(h)):
        flags[n] |= find_pairs(clock, params.lags, time[n], flags[n], params.slips)
        if flags[n] & UNUSABLE:
            flags[n] |= Flag.HELD.value
        else:
            flags[n] |= admit(history, h[n], flags[n], params.slips)
        if flags[n] & Flag.HELD.value:
            continue
        for i in range(len(back)):
            paired[n] |= int(back[i] != 0) << i
        before = saturations(sites)
        power[n], change[n] = probe_and_update(params, history, s, back, diag[n], z[n], sites)
        if saturations(sites) != before:
            flags[n] |= Flag.SATURATED.value


@compiled
def _correlate(
    params: Parameters,
    step_limits: Wide,
    counts: Records,
    means: Means,
    z: Wide,
    power: Wide,
    change: Wide,
    paired: Wide,
    num: Wide,
    den: Wide,
    lag: Wide,
    snr: Wide,
    flags: Wide,
    sites: Sites,
) -> None:
    lags, slips = len(params.lags), params.slips
    for n in range(len(z)):
        if flags[n] & Flag.HELD.value:
            continue
        _count_pairs(params, counts, paired[n], means.gain_shifts)
        flags[n] |= update_means(params, means, z[n], power[n], change[n], sites)
        if counts[0].next_pair <= bound(LEAST_PAIRS, slips, DECISION.first_pairs):
            flags[n] |= Flag.WARMUP.value
        heard, noise, total, snr[n] = first_pass(params, means, sites)
        if not heard:
            flags[n] |= Flag.NO_SIGNAL.value
            continue
        for i in range(lags):
            num[n], den[n] = later_pass(params, means, i, noise, total, sites)
            lag[n] = i + 1
            least_pairs = bound(LEAST_PAIRS, slips, DECISION.later_pairs)
            if i + 1 == lags or counts[i + 1].next_pair <= least_pairs:
                break
            most_fall = _share(den[n], step_limits[i])
            if den[n] - num[n] > bound(most_fall, slips, DECISION.most_fall):
                break


@inlined
def _count_pairs(params: Parameters, counts: Records, paired: int, gain_shifts: Wide) -> None:
    """Pair number k has a gain of 1 / k, rounded up to a power of two, or else the usual gain."""
    most_pairs = 1 << max(bound(params.mean_shift, params.slips, DECISION.most_pairs), 0)
    for i in range(len(gain_shifts)):
        if paired >> i & 1:
            gain_shifts[i] = bit_length(counts[i].next_pair) - 1
            counts[i].next_pair = min(counts[i].next_pair + 1, most_pairs)
            if obeyed(params.slips, DECISION.wait_again):
                counts[i].waited = 0
        else:
            gain_shifts[i] = NO_PAIR
            counts[i].waited += 1
            if counts[i].waited >= bound(STALE_ROWS, params.slips, DECISION.stale):
                counts[i].next_pair = 1


@inlined
def _share(x: int, fraction: int) -> int:
    """floor(x * fraction / 2**STEP_FRAC), in two parts, since the product may not fit."""
    high, low = x >> STEP_FRAC, x & ((1 << STEP_FRAC) - 1)
    return high * fraction + ((low * fraction) >> STEP_FRAC)


@compiled
def _over_lag(params: Parameters, doppler: Wide, place: Wide, flags: Wide, sites: Sites) -> None:
    for n in range(len(doppler)):
        if not flags[n] & NO_RESULT:
            lag = params.lags[place[n] - 1]
            reciprocal = ((1 << RECIPROCAL_FRAC) + (lag >> 1)) // lag
            doppler[n] = round_at(doppler[n] * reciprocal, RECIPROCAL_FRAC, sites[SITE.over_lag])
