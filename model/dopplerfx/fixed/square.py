"""Squares on a common scale, which cancels in eta: `dfx_square`."""

from .arith import bit_length, clamp, round_shift
from .jit import inlined
from .parameters import Parameters


@inlined
def square(params: Parameters, x: int, any_bits: int) -> int:
    """x >= 0 is first rounded so that `any_bits`, the OR of all its peers, fits `formats.corr`."""
    to = params.formats.corr
    value = clamp(round_shift(x, bit_length(any_bits >> to.word), params.rounding), to)
    return value * value
