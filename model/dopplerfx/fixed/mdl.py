"""The rank by minimum description length: `dfx_mdl`.

With N snapshots and m = Lm - k values in the tail of diag R, twice the cost of rank k is

    2 N (m log(mean of the tail) - sum of its logs) + k (2 Lm - k) log N,

and k (2 Lm - k) is Lm**2 - m**2, whose constant part does not move the minimum.
"""

from ..flags import Flag
from .arith import Wide, bit_length
from .jit import compiled
from .spec import Spec
from .tables import lookup


@compiled
def log2(spec: Spec, x: int) -> int:
    """The logarithm of an integer x >= 1, in `formats.log`."""
    octave = bit_length(x) - 1
    return (octave << spec.formats.log.frac) + lookup(spec.log_table, x, spec.rounding)


@compiled
def mdl(spec: Spec, updates: Wide, diag: Wide, rank: Wide, flags: Wide) -> None:
    """`updates[0]` counts the symbols that were not held, as far as it matters."""
    size = diag.shape[1]
    for n in range(len(diag)):
        if flags[n] & Flag.HELD.value:
            continue
        updates[0] = min(updates[0] + 1, max(spec.memory, spec.warmup + 1))
        snapshots = min(updates[0], spec.memory)
        log_snapshots = log2(spec, snapshots)
        tail = tail_logs = best = 0
        for count in range(1, size + 1):
            k = size - count
            value = max(diag[n, k], 1)
            tail += value
            tail_logs += log2(spec, value)
            spread = count * (log2(spec, tail) - log2(spec, count)) - tail_logs
            cost = 2 * snapshots * spread - count * count * log_snapshots
            if count == 1 or cost <= best:
                best, rank[n] = cost, k
        if updates[0] <= spec.warmup:
            flags[n] |= Flag.WARMUP.value
