"""fd Ts = J0^-1(eta) / (2 pi lag): `dfx_inverse_j0`.

The slope of the inverse is infinite at eta = 1, so the table is over the octaves of 1 - eta.
"""

from .arith import Wide, limit, round_at
from .eta import NO_RESULT
from .jit import compiled
from .parameters import Parameters
from .sites import SITE, Sites
from .tables import lookup


@compiled
def inverse_j0(
    params: Parameters, eta: Wide, lag: Wide, flags: Wide, doppler: Wide, sites: Sites
) -> None:
    one = 1 << params.formats.eta.frac
    for n in range(len(eta)):
        u = one - max(eta[n], 1)
        if u == 0 or flags[n] & NO_RESULT:
            continue
        per_lag = lookup(params.j0_table, u, sites[SITE.j0])
        doppler[n] = limit(per_lag, params.formats.doppler, sites[SITE.j0])
        if params.chooses_lag:
            # 1 / lag + 2**-(mean_shift + 1), since means that forget see the spectrum too narrow
            exact = doppler[n] * ((2 << params.mean_shift) // lag[n] + 1)
            doppler[n] = round_at(exact, params.mean_shift + 1, sites[SITE.over_lag])
