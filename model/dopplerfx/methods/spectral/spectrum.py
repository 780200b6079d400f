"""The power spectrum of one mode: `dfx_spectrum`.

The mode is normalised, tapered, padded with zeros to twice the window, and transformed. Its newest
symbol comes first, so the transform's exponent is positive. Each stage halves its sums, and the
normalising leaves a bit to spare, so nothing in the transform can overflow.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...fixed.arith import (
    Wide,
    Words,
    bit_length,
    magnitude,
    needs_checks,
    requantize,
    rounded,
    rounder,
)
from ...fixed.decisions import any_abs_bits, obeyed
from ...fixed.jit import compiled, inlined
from ...fixed.lanes import store
from ...fixed.parameters import Parameters
from ...fixed.sites import Sites
from ...fixed.state import aligned_zeros
from ...words.flags import Flag
from .goals import DECISION, SITE
from .rules import KAISER_BETA, PHASE_BITS


class Transform(NamedTuple):
    taper: Words  # [window]: its rising half
    twiddles: Words  # [stage, re/im, butterfly]
    bit_reversed: Wide  # [window]
    acc: Wide  # [re/im, point]
    data: Words  # [re/im, point]


@lru_cache(maxsize=64)
def coefficients(window: int, frac: int) -> tuple[Words, Words]:
    """Half a circle, `[re/im, step]`, and the taper's rising half, each in `window` steps."""
    angles = np.pi * np.arange(window) / window
    circle = np.stack([np.cos(angles), np.sin(angles)])
    taper = np.kaiser(4 * window + 1, KAISER_BETA)[1 : 2 * window : 2]
    return np.rint(circle * 2**frac).astype(np.int32), np.rint(taper * 2**frac).astype(np.int32)


def new_transform(config: Config) -> Transform:
    acc, data = (aligned_zeros((2, 2 * config.window), kind) for kind in (np.int64, np.int32))
    return Transform(*tables(config.window, config.formats.twiddle.frac), acc, data)


@lru_cache(maxsize=64)
def tables(window: int, frac: int) -> tuple[Words, Words, Wide]:
    """The first three fields of a `Transform`."""
    circle, taper = coefficients(window, frac)
    stages, index = window.bit_length() - 1, np.arange(window)
    twiddles = np.stack([circle[:, index >> low << low] for low in reversed(range(stages))])
    bit_reversed = sum((index >> bit & 1) << (stages - 1 - bit) for bit in range(stages))
    return taper, np.ascontiguousarray(twiddles), np.asarray(bit_reversed, np.int64)


@compiled
def spectrum(
    params: Parameters,
    t: Transform,
    re: Words,
    im: Words,
    length: Wide,
    power: Wide,
    flags: Wide,
    sites: Sites,
) -> None:
    """The modes are [symbol, lag]. `power` is |sum / window|**2, from the lowest frequency."""
    for n in range(len(re)):
        if length[n] == 0:
            continue
        up = _taper(params, t, re[n], im[n], length[n], sites)
        for stage in range(len(t.twiddles)):
            _butterflies(params, t, t.twiddles[stage], sites)
        before = sites[SITE.power].saturations
        _power(params, t.data, 2 * (params.formats.z.frac + up), power[n], sites)
        if sites[SITE.power].saturations != before:
            flags[n] |= Flag.SATURATED.value


@inlined
def _taper(
    params: Parameters, t: Transform, re: Words, im: Words, length: int, sites: Sites
) -> int:
    """TAPER: stretch it over `length` symbols, and scale by 2**up. Return `up`.

    The first stage of the transform would add and subtract the padding, so it is only a copy.
    """
    f, window, any_bits = params.formats, len(t.taper), 0
    for lag in range(window):
        any_bits |= magnitude(re[lag]) | magnitude(im[lag])
    if not obeyed(params.slips, DECISION.mode_mag):
        any_bits = any_abs_bits(re) | any_abs_bits(im)
    up = f.fft.word - 2 - bit_length(any_bits)
    step, below_index = (1 << PHASE_BITS) // length, PHASE_BITS - bit_length(window)
    for lag in range(window):
        index = (((step >> 1) + lag * step) >> below_index) & (2 * window - 1)
        gain, at = np.int64(t.taper[min(index, 2 * window - 1 - index)]), t.bit_reversed[lag]
        t.acc[0, at] = t.acc[0, window + at] = gain * re[lag]
        t.acc[1, at] = t.acc[1, window + at] = gain * im[lag]
    store(t.acc, f.twiddle.frac - up, f.fft, t.data, sites[SITE.taper])
    return up


@inlined
def _butterflies(params: Parameters, t: Transform, twiddle: Words, sites: Sites) -> None:
    """STAGE: from the neighbours a and b, (a + w b) / 2 and, a window further, (a - w b) / 2."""
    f, window = params.formats, twiddle.shape[1]
    re, im, frac = t.data[0], t.data[1], f.twiddle.frac
    sum_re, sum_im = t.acc[0, :window], t.acc[1, :window]
    difference_re, difference_im = t.acc[0, window:], t.acc[1, window:]
    for i in range(window):
        a_re, a_im = np.int64(re[2 * i]) << frac, np.int64(im[2 * i]) << frac
        b_re, b_im = np.int64(re[2 * i + 1]), np.int64(im[2 * i + 1])
        turned_re = b_re * twiddle[0, i] - b_im * twiddle[1, i]
        turned_im = b_re * twiddle[1, i] + b_im * twiddle[0, i]
        sum_re[i], sum_im[i] = a_re + turned_re, a_im + turned_im
        difference_re[i], difference_im[i] = a_re - turned_re, a_im - turned_im
    store(t.acc, frac + 1, f.fft, t.data, sites[SITE.butterfly])


@inlined
def _power(params: Parameters, data: Words, frac: int, power: Wide, sites: Sites) -> None:
    """POWER: the negative frequencies first."""
    to, site, window = params.formats.power, sites[SITE.power], len(power) // 2
    r, peak = rounder(frac - to.frac, site.rounding), 0
    for half in range(2):
        re, im = data[0, (1 - half) * window :], data[1, (1 - half) * window :]
        out = power[half * window :]
        for i in range(window):
            out[i] = rounded(np.int64(re[i]) * re[i] + np.int64(im[i]) * im[i], r)
            peak = max(peak, out[i])
    site.peak = max(site.peak, peak)
    if needs_checks(peak, to, site):  # rare, so the loop above goes without the checks
        for point in range(len(power)):
            power[point] = requantize(_square(data, point ^ window), frac, to, site)


@inlined
def _square(data: Words, point: int) -> int:
    return np.int64(data[0, point]) * data[0, point] + np.int64(data[1, point]) * data[1, point]
