"""The rank by minimum description length: `dfx_mdl`.

With N snapshots and m = max_rank - k values in the tail of diag R, twice the cost of rank k is

    2 N (m log(mean of the tail) - sum of its logs) + k (2 max_rank - k) log N,

and k (2 max_rank - k) is max_rank**2 - m**2, whose constant part leaves the minimum in place.
"""

from ..words.flags import Flag
from ..words.stream import SNR
from .arith import Wide, bit_length, limit, round_at
from .decisions import DECISION, bound, obeyed
from .jit import compiled, inlined
from .parameters import Parameters
from .sites import SITE, Site, Sites
from .tables import lookup

DB_PER_OCTAVE, DB_FRAC = 12330, 12  # 10 log10(2)


class MdlState:
    updates: int  # the symbols that were not held


@compiled
def log2(params: Parameters, x: int, site: Site) -> int:
    """The logarithm of an integer x >= 1, in `formats.log`."""
    octave = bit_length(x) - 1
    return (octave << params.formats.log.frac) + lookup(params.log_table, x, site)


@inlined
def decibels(params: Parameters, octaves: int, site: Site) -> int:
    """The result's SNR from a difference of logarithms."""
    shift = params.formats.log.frac + DB_FRAC - SNR.frac
    return limit(round_at(octaves * DB_PER_OCTAVE, shift, site), SNR, site)


@compiled
def mdl(
    params: Parameters, state: MdlState, diag: Wide, rank: Wide, flags: Wide, sites: Sites
) -> None:
    size, site, slips = diag.shape[1], sites[SITE.mdl_log], params.slips
    for n in range(len(diag)):
        if flags[n] & Flag.HELD.value:
            state.updates += not obeyed(slips, DECISION.held_uncounted)
            continue
        state.updates += 1
        most_snapshots = max(bound(params.time_constant, slips, DECISION.snapshots), 1)
        snapshots = min(state.updates, most_snapshots)
        log_snapshots = log2(params, snapshots, site)
        tail = tail_logs = best = 0
        for count in range(1, size + 1):
            k = size - count
            value = max(diag[n, k], bound(1, slips, DECISION.least_diag))
            tail += value
            tail_logs += log2(params, value, site)
            spread = count * (log2(params, tail, site) - log2(params, count, site)) - tail_logs
            cost = 2 * snapshots * spread - count * count * log_snapshots
            if count == 1 or cost <= bound(best, slips, DECISION.least_cost):
                best, rank[n] = cost, k
        if state.updates <= bound(params.warmup, slips, DECISION.warmup):
            flags[n] |= Flag.WARMUP.value
