"""The vector operations of the multiplier lanes: `dfx_lane`.

Sums are exact and rounded once, so no result depends on how many lanes share the work. Each loop
runs over contiguous int32 and widens at the multiply, which is the shape that LLVM vectorises.
"""

import numpy as np

from ..words.format import Format
from .arith import Wide, Words, clamp, magnitude, round_at, rounded, rounder, saturate
from .jit import inlined, rarely_called
from .sites import PEAK, ROUNDING, WATCHED, Site


@inlined
def dot(x: Words, y: Words) -> tuple[int, int]:
    """x^H y."""
    re = im = 0
    for p in range(x.shape[1]):
        x_re, x_im = np.int64(x[0, p]), np.int64(x[1, p])
        re += x_re * y[0, p] + x_im * y[1, p]
        im += x_re * y[1, p] - x_im * y[0, p]
    return re, im


@inlined
def load(acc: Wide, x: Words, gain: int) -> None:
    """acc = x * gain, for a real gain."""
    for p in range(x.shape[1]):
        acc[0, p] = x[0, p] * gain
        acc[1, p] = x[1, p] * gain


@inlined
def accumulate(acc: Wide, x: Words, re: int, im: int) -> None:
    """acc += x * (re + j im)."""
    for p in range(x.shape[1]):
        acc[0, p] += x[0, p] * re - x[1, p] * im
        acc[1, p] += x[0, p] * im + x[1, p] * re


@inlined
def accumulate_pair(acc: Wide, x: Words, g: Wide, shift: int) -> None:
    """acc += (x[0] g[0] + x[1] g[1]) << shift. Two terms a pass halve the traffic in `acc`."""
    g0_re, g0_im, g1_re, g1_im = g[0, 0], g[0, 1], g[1, 0], g[1, 1]
    for p in range(x.shape[2]):
        x0_re, x0_im, x1_re, x1_im = x[0, 0, p], x[0, 1, p], x[1, 0, p], x[1, 1, p]
        acc[0, p] += (x0_re * g0_re - x0_im * g0_im + x1_re * g1_re - x1_im * g1_im) << shift
        acc[1, p] += (x0_re * g0_im + x0_im * g0_re + x1_re * g1_im + x1_im * g1_re) << shift


@inlined
def deduct(acc: Wide, w: Words, shift: int, x: Words, re: int, im: int) -> None:
    """acc = (w << shift) - x * (re + j im)."""
    for p in range(x.shape[1]):
        acc[0, p] = (np.int64(w[0, p]) << shift) - (x[0, p] * re - x[1, p] * im)
        acc[1, p] = (np.int64(w[1, p]) << shift) - (x[0, p] * im + x[1, p] * re)


@inlined
def any_bits(acc: Wide) -> int:
    """A value as long in bits as the largest part of acc."""
    bits = 0
    for p in range(acc.shape[1]):
        bits |= magnitude(acc[0, p]) | magnitude(acc[1, p])
    return bits


@inlined
def store(acc: Wide, shift: int, to: Format, out: Words, site: Site) -> None:
    """out = acc / 2**shift, rounded and then saturated."""
    r = rounder(shift, site[ROUNDING])
    peak = 0
    for p in range(acc.shape[1]):
        re, im = rounded(acc[0, p], r), rounded(acc[1, p], r)
        peak = max(peak, max(magnitude(re), magnitude(im)))
        out[0, p], out[1, p] = re, im
    site[PEAK] = max(site[PEAK], peak)
    if clamp(peak, to) != peak or site[WATCHED]:  # rare, so the loop above goes without the checks
        _store_checked(acc, shift, to, out, site)


@rarely_called
def _store_checked(acc: Wide, shift: int, to: Format, out: Words, site: Site) -> None:
    for part in range(2):
        for p in range(acc.shape[1]):
            out[part, p] = saturate(round_at(acc[part, p], shift, site), to, site)
