"""One step of one subspace tracker: the phases of `dfx_tracker`, in its order.

    A(n) = alpha A(n-1) C(n-1) + 2**-gain_shift (H(n) Z^H + eps Q(n-1)),    Q(n) R(n) = A(n)

Each column of A has its own exponent, since the noise columns are far below the first one.
"""

from typing import NamedTuple

import numpy as np

from ..config import Config
from .arith import (
    SATURATIONS,
    Wide,
    Words,
    bit_length,
    clamp,
    magnitude,
    requantize,
    round_shift,
    saturate,
)
from .jit import inlined
from .lanes import accumulate, accumulate_pair, any_bits, deduct, dot, load, store
from .parameters import ROW, Parameters
from .tables import lookup


class Subspace(NamedTuple):
    """A tracker's state, which has two banks, and the values of its latest step."""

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
    q = np.zeros((2, rank, 2, pilots), np.int32)
    q[:, range(rank), 0, range(rank)] = min(1 << f.q.frac, f.q.max)
    return Subspace(
        q=q,
        a=np.zeros_like(q),
        exponent=np.full((2, rank), f.exponent.min, np.int64),
        turn=np.zeros((2, pilots), np.int32),
        z=np.zeros((rank, 2), np.int64),
        c=np.zeros((rank, rank, 2), np.int64),
        coef=np.zeros((rank, rank + 2, 2), np.int64),
        work=np.zeros_like(q[0]),
        proj=np.zeros((rank, rank, 2), np.int64),
        rsqrt=np.zeros(rank, np.int64),
        scale=np.zeros(rank + 2, np.int64),
        acc=np.zeros((2, pilots), np.int64),
    )


@inlined
def qr_update(
    params: Parameters, s: Subspace, old: int, h: Words, h_lagged: Words, diag: Wide, stats: Wide
) -> None:
    """Read bank `old`, write the other, and put the diagonal of R in `diag`."""
    energy = dot(h, h)[0]
    for j in range(len(diag)):
        _weigh(params, s, old, j, h_lagged, energy, stats)
        top = _align(params, s.coef[j], s.scale)
        _combine(params, s, old, j, h, top, stats)
    for j in range(len(diag)):
        _normalise(params, s, 1 - old, j, stats)
        diag[j] = _diagonal(params, s, 1 - old, j, stats)
        _deflate(params, s, 1 - old, j, stats)


@inlined
def project(params: Parameters, q_j: Words, h: Words, z: Wide, stats: Wide) -> None:
    f, total = params.formats, dot(q_j, h)
    for part in range(2):
        z[part] = requantize(total[part], f.q.frac + f.h.frac, f.z, params.rounding, stats[ROW.z])


@inlined
def _weigh(
    params: Parameters, s: Subspace, old: int, j: int, h_lagged: Words, energy: int, stats: Wide
) -> None:
    """The weights in column j of A(n): of each old column, of H(n), and of the loading.

    Each is `coef * 2**scale`, and multiplies its vector taken as a fraction of full scale.

    C is formed as I + Q(n-2)^H (Q(n-1) - Q(n-2)). The plain product would also hold the rounding
    errors in Q^H Q = I, which A then sums over its whole memory until Q loses its orthogonality.
    """
    f, rank, coef, q_j = params.formats, len(s.z), s.coef[j], s.q[old, j]
    deduct(s.acc, q_j, 0, s.q[1 - old, j], 1, 0)
    store(s.acc, 0, params.rounding, f.q, s.turn, stats[ROW.q])
    for k in range(rank):
        re, im = dot(s.q[1 - old, k], s.turn)
        total = re + (int(k == j) << 2 * f.q.frac), im
        for part in range(2):
            c = requantize(total[part], 2 * f.q.frac, f.c, params.rounding, stats[ROW.c])
            s.c[j, k, part], coef[k, part] = c, params.alpha * c
        s.scale[k] = s.exponent[old, k] - f.alpha.frac - f.c.frac

    project(params, q_j, h_lagged, s.z[j], stats)
    coef[rank, 0], coef[rank, 1] = s.z[j, 0], -s.z[j, 1]
    s.scale[rank] = f.h.word - 1 - f.h.frac - f.z.frac - params.gain_shift

    coef[rank + 1, 0], coef[rank + 1, 1] = energy, 0
    s.scale[rank + 1] = (
        f.q.word - 1 - f.q.frac - 2 * f.h.frac - params.gain_shift - params.loading_shift
    )


@inlined
def _align(params: Parameters, coef: Wide, scale: Wide) -> int:
    """Round the weights to fractions of 2**top, where the largest just fits; return top."""
    to = params.formats.coef
    top = scale[0]
    for k in range(len(coef)):
        top = max(top, scale[k] + bit_length(magnitude(coef[k, 0]) | magnitude(coef[k, 1])))
    for k in range(len(coef)):
        for part in range(2):
            value = round_shift(coef[k, part], top - scale[k] - to.frac, params.rounding)
            coef[k, part] = clamp(value, to)
    return top


@inlined
def _combine(
    params: Parameters, s: Subspace, old: int, j: int, h: Words, top: int, stats: Wide
) -> None:
    """Sum column j of A(n), and store it normalised: once to keep, once for Gram-Schmidt."""
    f, rank, coef, width = params.formats, len(s.z), s.coef[j], params.operand_width
    load(s.acc, s.q[old, j], coef[rank + 1, 0] << (width - f.q.word))
    up = width - f.h.word
    accumulate(s.acc, h, coef[rank, 0] << up, coef[rank, 1] << up)
    up = width - f.a.word
    if rank % 2:
        accumulate(s.acc, s.a[old, 0], coef[0, 0] << up, coef[0, 1] << up)
    for k in range(rank % 2, rank, 2):
        accumulate_pair(s.acc, s.a[old, k : k + 2], coef[k : k + 2], up)

    size = max(bit_length(any_bits(s.acc)), f.a.frac, f.work.frac)
    exponent = top + size - f.coef.frac - (width - 1)
    s.exponent[1 - old, j] = saturate(exponent, f.exponent, stats[ROW.exponent])
    store(s.acc, size - f.a.frac, params.rounding, f.a, s.a[1 - old, j], stats[ROW.a])
    stats[ROW.a, SATURATIONS] = 0  # a mantissa that rounds up to 1 loses one LSB; it did not clip
    store(s.acc, size - f.work.frac, params.rounding, f.work, s.work[j], stats[ROW.work])


@inlined
def _normalise(params: Parameters, s: Subspace, new: int, j: int, stats: Wide) -> None:
    """q_j = w_j / |w_j|. A column that cancelled to zero restarts as a unit vector."""
    f, q_j = params.formats, s.q[new, j]
    norm = dot(s.work[j], s.work[j])[0]
    if norm == 0:
        stats[ROW.rsqrt, SATURATIONS] += 1
        s.rsqrt[j] = 0
        q_j[:] = 0
        q_j[0, j] = clamp(1 << f.q.frac, f.q)
        return
    octave = bit_length(norm) - 1
    s.rsqrt[j] = clamp(lookup(params.rsqrt_table, norm, params.rounding), f.rsqrt)
    load(s.acc, s.work[j], s.rsqrt[j])
    store(s.acc, f.rsqrt.frac + (octave >> 1) - f.q.frac, params.rounding, f.q, q_j, stats[ROW.q])


@inlined
def _diagonal(params: Parameters, s: Subspace, new: int, j: int, stats: Wide) -> int:
    """R[j, j] = q_j^H w_j, back on an absolute scale."""
    f = params.formats
    total = dot(s.q[new, j], s.work[j])[0]
    shift = f.q.frac + f.work.frac - f.diag.frac - s.exponent[new, j]
    shift = max(shift, min(bit_length(total) - f.diag.word - 1, 0))  # far enough left to saturate
    return saturate(round_shift(total, shift, params.rounding), f.diag, stats[ROW.diag])


@inlined
def _deflate(params: Parameters, s: Subspace, new: int, j: int, stats: Wide) -> None:
    """Modified Gram-Schmidt: take q_j out of every later column."""
    f, q_j = params.formats, s.q[new, j]
    shift = f.proj.frac + f.q.frac - f.work.frac
    for k in range(j + 1, len(s.z)):
        total, proj = dot(q_j, s.work[k]), s.proj[k, j]
        for part in range(2):
            frac = f.q.frac + f.work.frac
            proj[part] = requantize(total[part], frac, f.proj, params.rounding, stats[ROW.proj])
        deduct(s.acc, s.work[k], shift, q_j, proj[0], proj[1])
        store(s.acc, shift, params.rounding, f.work, s.work[k], stats[ROW.work])
