"""Least-squares channel estimates: `dfx_ls`. For a unit-modulus pilot X, Y / X is Y conj(X)."""

import numpy as np

from ..words.flags import Flag
from .arith import Wide, Words
from .jit import compiled
from .lanes import store
from .parameters import Parameters
from .sites import SATURATIONS, SITE, Sites


@compiled
def ls(
    params: Parameters, rx: Words, pilot: Words, acc: Wide, h: Words, flags: Wide, sites: Sites
) -> None:
    f = params.formats
    shift = f.rx.frac + f.pilot.frac - f.h.frac
    for n in range(len(rx)):
        for p in range(rx.shape[2]):
            y_re, y_im = np.int64(rx[n, 0, p]), np.int64(rx[n, 1, p])
            acc[0, p] = y_re * pilot[n, 0, p] + y_im * pilot[n, 1, p]
            acc[1, p] = y_im * pilot[n, 0, p] - y_re * pilot[n, 1, p]
        before = sites[SITE.h, SATURATIONS]
        store(acc, shift, f.h, h[n], sites[SITE.h])
        if sites[SITE.h, SATURATIONS] != before:
            flags[n] |= Flag.SATURATED.value
        if not h[n].any():
            flags[n] |= Flag.SILENCE.value
