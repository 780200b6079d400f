"""One step of one subspace tracker: the phases of `dfx_tracker`, in its order.

    A(n) = alpha A(n-1) C(n-1) + 2**-gain_shift (H(n) Z^H + eps Q(n-1)),    Q(n) R(n) = A(n)

Each column of A has its own exponent, since the noise columns are far below the first one.
"""

from typing import NamedTuple

import numpy as np

from ..config import Config
from .arith import (
    Requantizer,
    Wide,
    Words,
    bit_length,
    clamp,
    limit,
    magnitude,
    requantized,
    requantizer,
    round_at,
    rounded,
    rounder,
    saturate,
)
from .decisions import DECISION, any_abs_bits, obeyed
from .jit import inlined
from .lanes import Shifts, combine, deduct, deflate, dot, load, store
from .parameters import Parameters
from .simd import rarely
from .sites import SITE, Site, Sites
from .state import aligned_zeros
from .tables import lookup

_BELOW_EVERY_SCALE = -(1 << 16)


class Subspace(NamedTuple):
    """A tracker's state, which has two banks, and the values of its latest step.

    Its words lie in 64 bits each, so that the lanes need not widen them at every use.
    """

    q: Words  # [bank, column, re/im, pilot]; the other bank is a step older
    a: Words  # [bank, column, re/im, pilot]
    exponent: Wide  # [bank, column]
    turn: Words  # [re/im, pilot]: a column of Q(n-1) - Q(n-2)
    z: Wide  # [column, re/im]
    c: Wide  # [column, row, re/im]: C(n-1), formed when A(n) needs it
    coef: Wide  # [column, term, re/im]
    work: Words  # [column, re/im, pilot]
    proj: Wide  # [column, row, re/im]: R above its diagonal, in the scale of `work`
    rsqrt: Wide  # [column]
    scale: Wide  # [term]: the exponent of each coefficient before they are aligned
    acc: Wide  # [re/im, pilot]


def new_subspace(config: Config) -> Subspace:
    rank, pilots, f = config.max_rank, config.pilots, config.formats
    q = aligned_zeros((2, rank, 2, pilots), np.int64)
    q[:, range(rank), 0, range(rank)] = min(1 << f.q.frac, f.q.max)
    return Subspace(
        q=q,
        a=aligned_zeros(q.shape, np.int64),
        exponent=np.full((2, rank), f.exponent.min, np.int64),
        turn=aligned_zeros((2, pilots), np.int64),
        z=np.zeros((rank, 2), np.int64),
        c=np.zeros((rank, rank, 2), np.int64),
        coef=np.zeros((rank, rank + 2, 2), np.int64),
        work=aligned_zeros(q.shape[1:], np.int64),
        proj=np.zeros((rank, rank, 2), np.int64),
        rsqrt=np.zeros(rank, np.int64),
        scale=np.zeros(rank + 2, np.int64),
        acc=aligned_zeros((2, pilots), np.int64),
    )


@inlined
def qr_update(
    params: Parameters, s: Subspace, old: int, h: Words, h_lagged: Words, diag: Wide, sites: Sites
) -> None:
    """Read bank `old`, write the other, and put the diagonal of R in `diag`."""
    new, energy = 1 - old, dot(h, h)[0]
    for j in range(len(diag)):
        _turn(params, s, old, j, sites)
        _weigh(params, s, old, j, h_lagged, energy, sites)
        top = _align(params, s.coef[j], s.scale, sites)
        largest = _combine(params, s, old, j, h)
        _store(params, s, new, j, top, largest, sites)
    for j in range(len(diag)):
        norm = _norm(params, s, j, sites)
        _scale(params, s, new, j, norm, sites)
        diag[j] = _project(params, s, new, j, sites)
        _deflate(params, s, new, j, sites)


@inlined
def mode_requantizer(params: Parameters, site: Site) -> Requantizer:
    f = params.formats
    return requantizer(f.q.frac + f.h.frac, f.z, site)


@inlined
def mode(q_j: Words, h: Words, z: Wide, to_z: Requantizer, site: Site) -> None:
    """z = q_j^H h."""
    total = dot(q_j, h)
    for part in range(2):
        z[part] = requantized(total[part], to_z, site)


@inlined
def _turn(params: Parameters, s: Subspace, old: int, j: int, sites: Sites) -> None:
    """TURN: q_j(n-1) - q_j(n-2)."""
    deduct(s.acc, s.q[old, j], 0, s.q[1 - old, j], 1, 0)
    store(s.acc, 0, params.formats.q, s.turn, sites[SITE.turn])


@inlined
def _weigh(
    params: Parameters, s: Subspace, old: int, j: int, h_lagged: Words, energy: int, sites: Sites
) -> None:
    """WEIGH: the weights in column j of A(n) of each old column, of H(n), and of the loading.

    Each is `coef * 2**scale`, and multiplies its vector taken as a fraction of full scale.

    C is formed as I + Q(n-2)^H (Q(n-1) - Q(n-2)). The plain product would also hold the rounding
    errors in Q^H Q = I, which A then sums over its time constant until Q loses its orthogonality.
    """
    f, rank, coef = params.formats, len(s.z), s.coef[j]
    to_c = requantizer(2 * f.q.frac, f.c, sites[SITE.c])
    for k in range(rank):
        re, im = dot(s.q[1 - old, k], s.turn)
        total = re + (int(k == j) << (2 * f.q.frac)), im
        for part in range(2):
            s.c[j, k, part] = requantized(total[part], to_c, sites[SITE.c])
            coef[k, part] = params.alpha * s.c[j, k, part]
        s.scale[k] = s.exponent[old, k] - f.alpha.frac - f.c.frac

    mode(s.q[old, j], h_lagged, s.z[j], mode_requantizer(params, sites[SITE.z]), sites[SITE.z])
    coef[rank, 0], coef[rank, 1] = s.z[j, 0], -s.z[j, 1]
    s.scale[rank] = f.h.word - 1 - f.h.frac - f.z.frac - params.gain_shift

    coef[rank + 1, 0], coef[rank + 1, 1] = energy, 0
    s.scale[rank + 1] = (
        f.q.word - 1 - f.q.frac - 2 * f.h.frac - params.gain_shift - params.loading_shift
    )


@inlined
def _align(params: Parameters, coef: Wide, scale: Wide, sites: Sites) -> int:
    """ALIGN: round the weights to fractions of 2**top, where the largest just fits; return top."""
    to, site = params.formats.coef, sites[SITE.coef]
    top = _BELOW_EVERY_SCALE
    for k in range(len(coef)):
        largest = magnitude(coef[k, 0]) | magnitude(coef[k, 1])
        if not obeyed(params.slips, DECISION.weight_mag):
            largest = any_abs_bits(coef[k])
        if obeyed(params.slips, DECISION.zero_weight) or coef[k].any():
            top = max(top, scale[k] + bit_length(largest))
    for k in range(len(coef)):
        shift = top - scale[k] - to.frac
        if rarely(site.watched != 0):
            for part in range(2):
                coef[k, part] = limit(round_at(coef[k, part], shift, site), to, site)
        else:
            r = rounder(shift, site.rounding)
            for part in range(2):
                coef[k, part] = clamp(rounded(coef[k, part], r), to)
    return top


@inlined
def _combine(params: Parameters, s: Subspace, old: int, j: int, h: Words) -> int:
    """COMBINE: sum column j of A(n) exactly. Return a value as long as its largest part."""
    f, width = params.formats, params.operand_width
    up = Shifts(width - f.a.word, width - f.h.word, width - f.q.word)
    largest = combine(s.acc, s.a[old], h, s.q[old, j], s.coef[j], up)
    return largest if obeyed(params.slips, DECISION.sum_mag) else any_abs_bits(s.acc)


@inlined
def _store(
    params: Parameters, s: Subspace, new: int, j: int, top: int, largest: int, sites: Sites
) -> None:
    """STORE: normalise that sum, once to keep and once for Gram-Schmidt."""
    f = params.formats
    size = bit_length(largest)
    if obeyed(params.slips, DECISION.least_size):
        size = max(size, f.a.frac, f.work.frac)
    exponent = top + size - f.coef.frac - (params.operand_width - 1)
    s.exponent[new, j] = saturate(exponent, f.exponent, sites[SITE.exponent])
    store(s.acc, size - f.a.frac, f.a, s.a[new, j], sites[SITE.a])
    sites[SITE.a].saturations = 0  # a mantissa that rounds up to 1 loses one LSB; it did not clip
    store(s.acc, size - f.work.frac, f.work, s.work[j], sites[SITE.work])


@inlined
def _norm(params: Parameters, s: Subspace, j: int, sites: Sites) -> int:
    """NORM: return |w_j|**2, and keep the mantissa of 1 / |w_j|."""
    norm, site = dot(s.work[j], s.work[j])[0], sites[SITE.rsqrt]
    if norm == 0:
        site.saturations += obeyed(params.slips, DECISION.unit_flag)
        s.rsqrt[j] = 0
    else:
        s.rsqrt[j] = limit(lookup(params.rsqrt_table, norm, site), params.formats.rsqrt, site)
    return norm


@inlined
def _scale(params: Parameters, s: Subspace, new: int, j: int, norm: int, sites: Sites) -> None:
    """SCALE: q_j = w_j / |w_j|. A column that cancelled to zero restarts as a unit vector."""
    f, q_j = params.formats, s.q[new, j]
    if norm == 0:
        q_j[:] = 0
        if obeyed(params.slips, DECISION.unit_column):
            q_j[0, j] = clamp(1 << f.q.frac, f.q)
    else:
        half_octave = (bit_length(norm) - 1) >> 1
        load(s.acc, s.work[j], s.rsqrt[j])
        store(s.acc, f.rsqrt.frac + half_octave - f.q.frac, f.q, q_j, sites[SITE.q])


@inlined
def _project(params: Parameters, s: Subspace, new: int, j: int, sites: Sites) -> int:
    """PROJECT: row j of R, which is q_j^H w_k. Return R[j, j], back on an absolute scale."""
    f, q_j = params.formats, s.q[new, j]
    frac = f.q.frac + f.work.frac
    to_proj = requantizer(frac, f.proj, sites[SITE.proj])
    for k in range(j + 1, len(s.z)):
        total = dot(q_j, s.work[k])
        for part in range(2):
            s.proj[k, j, part] = requantized(total[part], to_proj, sites[SITE.proj])
    diagonal = dot(q_j, s.work[j])[0]
    shift = frac - f.diag.frac - s.exponent[new, j]
    shift = max(shift, min(bit_length(diagonal) - f.diag.word - 1, 0))  # far enough to saturate
    return saturate(round_at(diagonal, shift, sites[SITE.diag]), f.diag, sites[SITE.diag])


@inlined
def _deflate(params: Parameters, s: Subspace, new: int, j: int, sites: Sites) -> None:
    """DEFLATE: take q_j out of every later column, as modified Gram-Schmidt does."""
    f = params.formats
    site = sites[SITE.deflate]
    to_work = requantizer(f.proj.frac + f.q.frac, f.work, site)
    for k in range(j + 1, len(s.z)):
        deflate(s.acc, s.work[k], s.q[new, j], s.proj[k, j, 0], s.proj[k, j, 1], to_work, site)
