"""The paper's correlation, eta**2 = num / den, from both diagonals: `dfx_paper`."""

from ..words.flags import Flag
from .arith import Wide
from .jit import compiled
from .parameters import Parameters
from .square import square


@compiled
def paper(
    params: Parameters,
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
            den[n] += square(params, diag[n, k], any_bits)
            num[n] += square(params, diag_beta[n, k], any_bits)
        lag[n] = params.longest_lag
        if rank[n] == 0 and not flags[n] & Flag.HELD.value:
            flags[n] |= Flag.NO_SIGNAL.value
