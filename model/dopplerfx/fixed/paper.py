"""The paper's correlation, eta**2 = num / den, from both diagonals: `dfx_paper`."""

from ..flags import Flag
from .arith import Wide
from .jit import compiled
from .spec import Spec
from .square import square


@compiled
def paper(
    spec: Spec,
    diag: Wide,
    diag_beta: Wide,
    rank: Wide,
    num: Wide,
    den: Wide,
    lag: Wide,
    flags: Wide,
) -> None:
    for n in range(len(diag)):
        any_bits = 0
        for k in range(diag.shape[1]):
            any_bits |= diag[n, k] | diag_beta[n, k]
        for k in range(rank[n]):
            den[n] += square(spec, diag[n, k], any_bits)
            num[n] += square(spec, diag_beta[n, k], any_bits)
        lag[n] = spec.longest_lag
        if rank[n] == 0 and not flags[n] & Flag.HELD.value:
            flags[n] |= Flag.NO_SIGNAL.value
