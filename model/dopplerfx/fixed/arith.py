"""Arithmetic on words: `dfx_round`, `dfx_saturate`, `dfx_bit_length` and `dfx_root`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..config.widths import MAX_BITS
from ..words.format import Format
from .jit import compiled, inlined, rarely_called
from .simd import leading_zeros, rarely
from .sites import (
    HALF_AWAY,
    HALF_EVEN,
    HALF_UP,
    ROUNDINGS,
    TO_ZERO,
    Event,
    Site,
    Sites,
    watch_rounding,
    watch_saturation,
)

Words = NDArray[np.signedinteger]  # samples of at most 32 bits; a complex vector is [re/im, pilot]
Wide = NDArray[np.int64]

_SIGN_BIT = 63


class Rounder(NamedTuple):
    """A shift and a rounding mode, worked out so that loops need no branch.

    What is added before the shift is `bias`, and `nudge` if one bit of the value is set, which
    decides a tie or the direction. That is the bit which a left shift by `lift` makes the sign.
    """

    left: int
    right: int
    bias: int
    lift: int
    nudge: int


@compiled
def rounder(shift: int, mode: int) -> Rounder:
    if shift <= 0:
        return Rounder(-shift, 0, 0, 0, 0)
    right = min(shift, MAX_BITS)  # every intermediate is under half an LSB from there on
    half = 1 << (right - 1)
    if mode == HALF_EVEN:
        return Rounder(0, right, half - 1, _SIGN_BIT - right, 1)
    if mode == HALF_UP:
        return Rounder(0, right, half, 0, 0)
    if mode == HALF_AWAY:
        return Rounder(0, right, half, 0, -1)
    if mode == TO_ZERO:
        return Rounder(0, right, 0, 0, 2 * half - 1)
    return Rounder(0, right, 0, 0, 0)


@inlined
def biased(x: int, r: Rounder) -> int:
    """What is left to do is to drop `r.right` bits."""
    return x + r.bias + (((x << r.lift) >> _SIGN_BIT) & r.nudge)


@inlined
def rounded(x: int, r: Rounder) -> int:
    return biased(x << r.left, r) >> r.right


@compiled
def round_shift(x: int, shift: int, mode: int) -> int:
    """x / 2**shift as an integer. A negative shift is exact."""
    return rounded(x, rounder(shift, mode))


@compiled
def magnitude(x: int) -> int:
    """The bits of x that are not copies of its sign. Unlike abs, it never needs another bit."""
    return x ^ (x >> _SIGN_BIT)


@compiled
def bit_length(x: int) -> int:
    return 64 - leading_zeros(x)


@inlined
def square_root(x: int) -> int:
    """floor(sqrt(x))."""
    root = 0
    for bit in range(bit_length(x) >> 1, -1, -1):
        trial = root | (1 << bit)
        root = trial if trial * trial <= x else root
    return root


@compiled
def clamp(x: int, to: Format) -> int:
    top = 1 << (to.word - to.signed)
    return min(max(x, -top * to.signed), top - 1)


@inlined
def watches_rounding(site: Site) -> bool:
    return rarely(site.watched & ROUNDINGS != 0)


@inlined
def needs_checks(peak: int, to: Format, site: Site) -> bool:
    """Whether words whose greatest magnitude is `peak` must go through `requantize` one by one."""
    if site.watched & Event.TOP_BIT.value:
        peak *= 2
    return rarely(clamp(peak, to) != peak) or watches_rounding(site)


@compiled
def round_at(x: int, shift: int, site: Site) -> int:
    y = round_shift(x, shift, site.rounding)
    return watch_rounding(x, min(shift, MAX_BITS), y, site) if watches_rounding(site) else y


@compiled
def limit(x: int, to: Format, site: Site) -> int:
    """Clamp without counting it, so that no flag is raised."""
    y = clamp(x, to)
    return watch_saturation(x, to, y, site) if rarely(site.watched != 0) else y


@compiled
def saturate(x: int, to: Format, site: Site) -> int:
    """Clamp, and keep the site's statistics."""
    if rarely(clamp(x, to) != x) and not site.mishandled & Event.FLAG.value:
        site.saturations += 1
    if rarely(magnitude(x) > site.peak):
        site.peak = magnitude(x)
    return limit(x, to, site)


@compiled
def requantize(x: int, frac: int, to: Format, site: Site) -> int:
    """Convert from `frac` fraction bits. Rounding comes first, so its carry saturates too."""
    return saturate(round_at(x, frac - to.frac, site), to, site)


class Requantizer(NamedTuple):
    """`requantize` with its set-up done, for many values at one site."""

    frac: int
    to: Format
    rounder: Rounder
    least: int  # a result from `least` to `most` changes nothing in the site
    most: int


@inlined
def requantizer(frac: int, to: Format, site: Site) -> Requantizer:
    r = rounder(frac - to.frac, site.rounding)
    peak = -1 if site.watched and needs_checks(site.peak, to, site) else site.peak
    return Requantizer(frac, to, r, clamp(~peak, to), min(peak, clamp(peak, to)))


@inlined
def requantized(x: int, r: Requantizer, site: Site) -> int:
    y = rounded(x, r.rounder)
    if rarely(y < r.least or y > r.most):
        return _requantize_apart(x, r.frac, r.to, site)
    return y


@rarely_called
def _requantize_apart(x: int, frac: int, to: Format, site: Site) -> int:
    return requantize(x, frac, to, site)


@inlined
def saturations(sites: Sites) -> int:
    count = 0
    for site in sites:
        count += site.saturations
    return count
