"""fd Ts = J0^-1(eta) / (2 pi lag), for the table's own lag: `dfx_inverse_j0`.

The slope of the inverse is infinite at eta = 1, so the table is over the octaves of 1 - eta.
"""

from ...fixed.arith import Wide, limit
from ...fixed.decisions import obeyed
from ...fixed.jit import compiled
from ...fixed.parameters import Parameters
from ...fixed.sites import Site
from ...fixed.tables import Table, lookup
from .eta import NO_RESULT
from .goals import DECISION


@compiled
def inverse_j0(
    params: Parameters, table: Table, eta: Wide, flags: Wide, doppler: Wide, site: Site
) -> None:
    one, slips = 1 << params.formats.eta.frac, params.slips
    for n in range(len(eta)):
        if flags[n] & NO_RESULT or (eta[n] == one and obeyed(slips, DECISION.no_doppler)):
            continue
        least_eta = 1 if obeyed(slips, DECISION.least_eta) else 0
        fall = one - max(eta[n], least_eta)
        doppler[n] = limit(lookup(table, max(fall, 1), site), params.formats.doppler, site)
