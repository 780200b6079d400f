"""The blocks of `refined` in a core that takes each symbol's number.

`reference/timed.py` is the same in floating point. `dfx_pair_counts` and `dfx_lag_step` are the
parts of the RTL that only such a core has, besides `dfx_pairs`.
"""

from collections.abc import Sequence

import numpy as np

from ..config import Config
from ..config.timed import LEAST_PAIRS, RECIPROCAL_FRAC, STALE_ROWS, STEP_FRAC
from ..words.flags import Flag
from .arith import Wide, Words, bit_length, round_at, saturations
from .core import Wires, blank_correlation, copy, zeros
from .decisions import DECISION, bound, obeyed
from .eta import NO_RESULT
from .history import UNUSABLE, History, admit
from .inverse_j0 import per_lag
from .jit import compiled, inlined
from .pairs import Clock, find_pairs, new_clock
from .parameters import Parameters
from .probes import probe_and_update
from .qr_update import Subspace
from .refined import NO_PAIR, RefinedCore, first_pass, later_pass, probes_of, update_means
from .sites import SITE, Sites

NEXT_PAIR, WAITED = range(2)  # the number of a lag's next pair, and the rows since its last


class TimedCore(RefinedCore):
    def __init__(self, config: Config, step_limits: Sequence[int]) -> None:
        super().__init__(config)
        self.clock, self.step_limits = new_clock(len(config.lags)), np.array(step_limits, np.int64)
        self.counts = zeros(2, len(config.lags))
        self.counts[NEXT_PAIR] = 1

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
        state = self.params, self.step_limits, self.counts, self.gain_shifts, self.means
        given = probes_of(modes), power, change, paired
        _correlate(*state, *given, num, den, lag, snr, flags, self.sites)
        return {"corr": dict(out)}

    def inverse_j0(self, wires: Wires) -> Wires:
        report = {name: copy(values) for name, values in wires["eta"].items()}
        doppler = np.zeros_like(report["eta"])
        _inverse_j0(self.params, report["eta"], report["lag"], report["flags"], doppler, self.sites)
        return {"result": {"doppler": doppler, **report}}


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
    counts: Wide,
    gain_shifts: Wide,
    means: Wide,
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
        _count_pairs(params, counts, paired[n], gain_shifts)
        flags[n] |= update_means(params, means, gain_shifts, z[n], power[n], change[n], sites)
        if counts[NEXT_PAIR, 0] <= bound(LEAST_PAIRS, slips, DECISION.first_pairs):
            flags[n] |= Flag.WARMUP.value
        heard, noise, total, snr[n] = first_pass(params, means, sites)
        if not heard:
            flags[n] |= Flag.NO_SIGNAL.value
            continue
        for i in range(1, lags + 1):
            num[n], den[n] = later_pass(params, means, i, noise, total, sites)
            lag[n] = i
            if i == lags or counts[NEXT_PAIR, i] <= bound(LEAST_PAIRS, slips, DECISION.later_pairs):
                break
            most_fall = _share(den[n], step_limits[i - 1])
            if den[n] - num[n] > bound(most_fall, slips, DECISION.most_fall):
                break


@inlined
def _count_pairs(params: Parameters, counts: Wide, paired: int, gain_shifts: Wide) -> None:
    """Pair number k has a gain of 1 / k, rounded up to a power of two, or else the usual gain."""
    most_pairs = 1 << max(bound(params.mean_shift, params.slips, DECISION.most_pairs), 0)
    for i in range(len(gain_shifts)):
        if paired >> i & 1:
            gain_shifts[i] = bit_length(counts[NEXT_PAIR, i]) - 1
            counts[NEXT_PAIR, i] = min(counts[NEXT_PAIR, i] + 1, most_pairs)
            if obeyed(params.slips, DECISION.wait_again):
                counts[WAITED, i] = 0
        else:
            gain_shifts[i] = NO_PAIR
            counts[WAITED, i] += 1
            if counts[WAITED, i] >= bound(STALE_ROWS, params.slips, DECISION.stale):
                counts[NEXT_PAIR, i] = 1


@inlined
def _share(x: int, fraction: int) -> int:
    """floor(x * fraction / 2**STEP_FRAC), in two parts, since the product may not fit."""
    high, low = x >> STEP_FRAC, x & ((1 << STEP_FRAC) - 1)
    return high * fraction + ((low * fraction) >> STEP_FRAC)


@compiled
def _inverse_j0(
    params: Parameters, eta: Wide, place: Wide, flags: Wide, doppler: Wide, sites: Sites
) -> None:
    for n in range(len(eta)):
        if flags[n] & NO_RESULT:
            continue
        lag = params.lags[place[n] - 1]
        reciprocal = ((1 << RECIPROCAL_FRAC) + (lag >> 1)) // lag
        exact = per_lag(params, eta[n], sites) * reciprocal
        doppler[n] = round_at(exact, RECIPROCAL_FRAC, sites[SITE.over_lag])
