"""fd Ts = J0^-1(eta) / (2 pi lag): `dfx_inverse_j0`.

The slope of the inverse is infinite at eta = 1, so the table is over the octaves of 1 - eta.
"""

from .arith import Wide, clamp, round_shift
from .eta import NO_RESULT
from .jit import compiled
from .parameters import Parameters
from .tables import lookup


@compiled
def inverse_j0(params: Parameters, eta: Wide, lag: Wide, flags: Wide, doppler: Wide) -> None:
    one = 1 << params.formats.eta.frac
    for n in range(len(eta)):
        u = one - max(eta[n], 1)
        if u == 0 or flags[n] & NO_RESULT:
            continue
        doppler[n] = clamp(lookup(params.j0_table, u, params.rounding), params.formats.doppler)
        if params.refined:  # 1 / lag + 1 / (2 memory): a finite memory sees the spectrum too narrow
            exact = doppler[n] * ((2 << params.mean_shift) // lag[n] + 1)
            doppler[n] = round_shift(exact, params.mean_shift + 1, params.rounding)
