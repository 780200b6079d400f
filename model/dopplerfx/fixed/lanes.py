"""The vector operations of the multiplier lanes: `dfx_lane`.

Sums are exact and rounded once, so no result depends on how many lanes share the work. Each
function says what the lanes do with the pilots `at` one place. Its decorator runs it at every
place, so a caller leaves that argument out.

Nearly every vector neither saturates nor sets a new peak at its site. So it is first rounded
without a check, and only if one word turns out to be too large is it done again, word by word.
"""

from typing import NamedTuple

from ..config.widths import MAX_BITS
from ..words.format import Format
from .arith import Requantizer, Wide, Words, biased, magnitude, requantizer, round_at, saturate
from .jit import inlined, rarely_called
from .simd import (
    Lanes,
    Span,
    bounded,
    elementwise,
    larger,
    ored,
    rarely,
    read,
    spread,
    summed,
    top_bits,
    write,
)
from .sites import Site


@summed
def dot(at: Span, x: Words, y: Words) -> tuple[Lanes, Lanes]:
    """x^H y."""
    x_re, x_im = read(x, at)
    y_re, y_im = read(y, at)
    return x_re * y_re + x_im * y_im, x_re * y_im - x_im * y_re


@elementwise
def load(at: Span, acc: Wide, x: Words, gain: int) -> None:
    """acc = x * gain, for a real gain."""
    x_re, x_im = read(x, at)
    write(acc, at, x_re * gain, x_im * gain)


class Shifts(NamedTuple):
    """To the left, which align each of the three kinds of vector in a column of A."""

    a: int
    h: int
    q: int


@ored
def combine(at: Span, acc: Wide, a: Words, h: Words, q: Words, g: Wide, up: Shifts) -> Lanes:
    """acc = a[0] g[0] + a[1] g[1] + ... + h g[-2] + q g[-1], for words g shaped [term, re/im].

    The last of them is real. Return a value as long in bits as the largest part of acc.
    """
    re = im = spread(0)
    for k in range(len(a)):
        a_re, a_im = _times(read(a[k], at), g[k, 0], g[k, 1])
        re, im = re + a_re, im + a_im
    h_re, h_im = _times(read(h, at), g[len(a), 0], g[len(a), 1])
    (q_re, q_im), loading = read(q, at), g[len(a) + 1, 0]
    re = (re << up.a) + (h_re << up.h) + ((q_re * loading) << up.q)
    im = (im << up.a) + (h_im << up.h) + ((q_im * loading) << up.q)
    write(acc, at, re, im)
    return magnitude(re) | magnitude(im)


@elementwise
def deduct(at: Span, acc: Wide, w: Words, shift: int, x: Words, re: int, im: int) -> None:
    """acc = (w << shift) - x * (re + j im)."""
    w_re, w_im = read(w, at)
    product_re, product_im = _times(read(x, at), re, im)
    write(acc, at, (w_re << shift) - product_re, (w_im << shift) - product_im)


@inlined
def _times(x: tuple[Lanes, Lanes], re: int, im: int) -> tuple[Lanes, Lanes]:
    return x[0] * re - x[1] * im, x[0] * im + x[1] * re


@inlined
def store(acc: Wide, shift: int, to: Format, out: Words, site: Site) -> None:
    """out = acc / 2**shift, rounded and then saturated."""
    r = requantizer(shift + to.frac, to, site)
    _check(_store_unchecked(acc, r, out), acc, r, out, site)


@inlined
def deflate(acc: Wide, w: Words, x: Words, re: int, im: int, r: Requantizer, site: Site) -> None:
    """w -= x * (re + j im): `deduct`, and then `store`, in one pass."""
    _check(_deflate_unchecked(acc, w, x, re, im, r), acc, r, w, site)


@bounded
def _store_unchecked(at: Span, acc: Wide, r: Requantizer, out: Words) -> Lanes:
    return _round_unchecked(at, read(acc, at), r, out)


@bounded
def _deflate_unchecked(
    at: Span, acc: Wide, w: Words, x: Words, re: int, im: int, r: Requantizer
) -> Lanes:
    (w_re, w_im), (product_re, product_im) = read(w, at), _times(read(x, at), re, im)
    exact = (w_re << r.rounder.right) - product_re, (w_im << r.rounder.right) - product_im
    write(acc, at, exact[0], exact[1])
    return _round_unchecked(at, exact, r, w)


@inlined
def _round_unchecked(at: Span, exact: tuple[Lanes, Lanes], r: Requantizer, out: Words) -> Lanes:
    """Return the larger part's height, which is how far it lies above `r.least`.

    A height has no sign, so zeros can be shifted into it, which is quicker. A word below `r.least`
    then gets one that is negative or far too great.
    """
    least, right = r.least << r.rounder.right, r.rounder.right
    re = top_bits(biased(exact[0], r.rounder) - least, right)
    im = top_bits(biased(exact[1], r.rounder) - least, right)
    write(out, at, re + r.least, im + r.least)
    return larger(re, im)


@inlined
def _check(height: int, acc: Wide, r: Requantizer, out: Words, site: Site) -> None:
    """Unless every word was from `r.least` to `r.most`, do them all again."""
    shift = r.frac - r.to.frac
    heights_hold = 0 <= shift < MAX_BITS - r.to.word and r.least <= 0 <= r.most
    if rarely(not (heights_hold and 0 <= height <= r.most - r.least)):
        _store_checked(acc, shift, r.to, out, site)


@rarely_called
def _store_checked(acc: Wide, shift: int, to: Format, out: Words, site: Site) -> None:
    for part in range(2):
        for p in range(acc.shape[1]):
            out[part, p] = saturate(round_at(acc[part, p], shift, site), to, site)
