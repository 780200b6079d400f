"""The vector operations of the multiplier lanes: `dfx_lane`.

Sums are exact and rounded once, so no result depends on how many lanes share the work. Each
function says what the lanes do with the pilots `at` one place. Its decorator runs it at every
place, so a caller leaves that argument out.
"""

from ..words.format import Format
from .arith import (
    Rounder,
    Wide,
    Words,
    magnitude,
    needs_checks,
    round_at,
    rounded,
    rounder,
    saturate,
)
from .jit import inlined, rarely_called
from .simd import Lanes, Span, elementwise, greatest, larger, rarely, read, spread, summed, write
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


@elementwise
def accumulate(at: Span, acc: Wide, x: Words, re: int, im: int) -> None:
    """acc += x * (re + j im)."""
    acc_re, acc_im = read(acc, at)
    x_re, x_im = read(x, at)
    write(acc, at, acc_re + x_re * re - x_im * im, acc_im + x_re * im + x_im * re)


@elementwise
def accumulate_all(at: Span, acc: Wide, x: Words, g: Wide, shift: int) -> None:
    """acc += (x[0] g[0] + x[1] g[1] + ...) << shift, for words g shaped [term, re/im]."""
    re = im = spread(0)
    for k in range(len(x)):
        x_re, x_im = read(x[k], at)
        g_re, g_im = g[k, 0], g[k, 1]
        re += x_re * g_re - x_im * g_im
        im += x_re * g_im + x_im * g_re
    acc_re, acc_im = read(acc, at)
    write(acc, at, acc_re + (re << shift), acc_im + (im << shift))


@elementwise
def deduct(at: Span, acc: Wide, w: Words, shift: int, x: Words, re: int, im: int) -> None:
    """acc = (w << shift) - x * (re + j im)."""
    w_re, w_im = read(w, at)
    x_re, x_im = read(x, at)
    product_re, product_im = x_re * re - x_im * im, x_re * im + x_im * re
    write(acc, at, (w_re << shift) - product_re, (w_im << shift) - product_im)


@greatest
def any_bits(at: Span, acc: Wide) -> Lanes:
    """A value as long in bits as the largest part of acc."""
    re, im = read(acc, at)
    return magnitude(re) | magnitude(im)


@inlined
def store(acc: Wide, shift: int, to: Format, out: Words, site: Site) -> None:
    """out = acc / 2**shift, rounded and then saturated."""
    peak = _store_unchecked(acc, rounder(max(shift, 0), site.rounding), out)
    site.peak = max(site.peak, peak)
    if rarely(shift < 0) or needs_checks(peak, to, site):
        _store_checked(acc, shift, to, out, site)


@greatest
def _store_unchecked(at: Span, acc: Wide, r: Rounder, out: Words) -> Lanes:
    """The usual case: round to the right without saturating. Return the largest magnitude."""
    re, im = read(acc, at)
    re, im = rounded(re, r), rounded(im, r)
    write(out, at, re, im)
    return larger(larger(re, im), larger(re ^ -1, im ^ -1))  # as magnitude(x) is x or x ^ -1


@rarely_called
def _store_checked(acc: Wide, shift: int, to: Format, out: Words, site: Site) -> None:
    for part in range(2):
        for p in range(acc.shape[1]):
            out[part, p] = saturate(round_at(acc[part, p], shift, site), to, site)
