"""Least-squares channel estimates: `dfx_ls`. For a unit-modulus pilot X, Y / X is Y conj(X)."""

from ..words.flags import Flag
from .arith import Wide, Words
from .decisions import DECISION, Slips, obeyed
from .jit import compiled, inlined
from .lanes import store
from .parameters import Parameters
from .simd import Span, elementwise, read, write
from .sites import SITE, Sites


@compiled
def ls(
    params: Parameters, rx: Words, pilot: Words, acc: Wide, h: Words, flags: Wide, sites: Sites
) -> None:
    f = params.formats
    shift = f.rx.frac + f.pilot.frac - f.h.frac
    for n in range(len(rx)):
        _times_conjugate(acc, rx[n], pilot[n])
        before = sites[SITE.h].saturations
        store(acc, shift, f.h, h[n], sites[SITE.h])
        if sites[SITE.h].saturations != before:
            flags[n] |= Flag.SATURATED.value
        if _is_silent(
            h[n] if obeyed(params.slips, DECISION.silence_rounded) else rx[n], params.slips
        ):
            flags[n] |= Flag.SILENCE.value


@inlined
def _is_silent(h: Words, slips: Slips) -> bool:
    if obeyed(slips, DECISION.silence_re) and h[0].any():
        return False
    return not (obeyed(slips, DECISION.silence_im) and h[1].any())


@elementwise
def _times_conjugate(at: Span, acc: Wide, y: Words, x: Words) -> None:
    y_re, y_im = read(y, at)
    x_re, x_im = read(x, at)
    write(acc, at, y_re * x_re + y_im * x_im, y_im * x_re - y_re * x_im)
