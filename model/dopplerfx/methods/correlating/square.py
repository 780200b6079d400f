"""Squares on a common scale, which cancels in eta: `dfx_square`."""

from ...fixed.arith import bit_length, limit, round_at
from ...fixed.jit import inlined
from ...fixed.parameters import Parameters
from ...fixed.sites import Site


@inlined
def square(params: Parameters, x: int, any_bits: int, site: Site) -> int:
    """x >= 0 is first rounded so that `any_bits`, the OR of all its peers, fits `formats.corr`."""
    to = params.formats.corr
    value = limit(round_at(x, bit_length(any_bits >> to.word), site), to, site)
    return value * value
