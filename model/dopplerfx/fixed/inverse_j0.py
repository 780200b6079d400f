"""fd Ts = J0^-1(eta) / (2 pi lag): `dfx_inverse_j0`.

The slope of the inverse is infinite at eta = 1, so the table is over the octaves of 1 - eta.
"""

from .arith import Wide, limit, round_at
from .decisions import DECISION, obeyed
from .eta import NO_RESULT
from .jit import compiled, inlined
from .parameters import Parameters
from .sites import SITE, Sites
from .tables import lookup


@compiled
def inverse_j0(
    params: Parameters, eta: Wide, lag: Wide, flags: Wide, doppler: Wide, sites: Sites
) -> None:
    for n in range(len(eta)):
        if flags[n] & NO_RESULT:
            continue
        doppler[n] = per_lag(params, eta[n], sites)
        if params.chooses_lag:
            # 1 / lag + 2**-(mean_shift + 1), since means that forget see the spectrum too narrow
            exact = doppler[n] * ((2 << params.mean_shift) // lag[n] + 1)
            doppler[n] = round_at(exact, params.mean_shift + 1, sites[SITE.over_lag])


@inlined
def per_lag(params: Parameters, eta: int, sites: Sites) -> int:
    one, site = 1 << params.formats.eta.frac, sites[SITE.j0]
    if eta == one and obeyed(params.slips, DECISION.no_doppler):
        return 0
    if obeyed(params.slips, DECISION.least_eta):
        eta = max(eta, 1)
    return limit(lookup(params.j0_table, max(one - eta, 1), site), params.formats.doppler, site)
