"""Piecewise-linear tables over a normalised argument: `dfx_table`.

One generator makes the reciprocal root, the logarithm and the inverse of J0. The argument is cut
into its leading one (the octave), `index_bits` that choose the segment and `step_bits` that
interpolate inside it.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..config import Config, facts_of
from ..config.widths import TABLE_GUARD_BITS
from .arith import Wide, bit_length, round_at
from .jit import compiled
from .sites import Site

Real = NDArray[np.float64]


class Table(NamedTuple):
    rows: Wide  # [segment, base/slope], with TABLE_GUARD_BITS more fraction bits than the result
    index_bits: int
    step_bits: int


@compiled
def lookup(table: Table, x: int, site: Site) -> int:
    """The function at x >= 1, rounded. The table's octaves repeat."""
    octave, octaves = bit_length(x) - 1, len(table.rows) >> table.index_bits
    is_power_of_two = octaves & (octaves - 1) == 0  # as it is for the busy tables; % is slow
    octave = octave & (octaves - 1) if is_power_of_two else octave % octaves
    bits = table.index_bits + table.step_bits
    drop = bit_length(x) - 1 - bits
    mantissa = (x >> drop if drop > 0 else x << -drop) - (1 << bits)
    row = (octave << table.index_bits) + (mantissa >> table.step_bits)
    step = mantissa & ((1 << table.step_bits) - 1)
    exact = (table.rows[row, 0] << table.step_bits) + table.rows[row, 1] * step
    return round_at(exact, TABLE_GUARD_BITS + table.step_bits, site)


def rsqrt_table(config: Config) -> Table:
    """1 / sqrt(x) for x in [1, 4)."""
    t = config.tables
    return _fit(_rsqrt, 1.0, 2, config.formats.rsqrt.frac, t.rsqrt_index_bits, t.rsqrt_step_bits)


def log_table(config: Config) -> Table:
    """log2(x) for x in [1, 2)."""
    t = config.tables
    return _fit(np.log2, 1.0, 1, config.formats.log.frac, t.log_index_bits, t.log_step_bits)


def inverse_j0_table(config: Config) -> Table:
    """fd Ts from 1 - eta in LSBs. A method that chooses its lag divides by it afterwards."""
    f, t = config.formats, config.tables
    lag = 1 if facts_of(config).chooses_lag else max(config.longest_lag, 1)
    return _fit(
        _inverse_j0, 2.0**-f.eta.frac, f.eta.frac, f.doppler.frac, t.j0_index_bits, t.j0_step_bits,
        1 / (2 * np.pi * lag),
    )  # fmt: skip


@lru_cache(maxsize=256)
def _fit(
    function: Callable[[Real], Real],
    start: float,
    octaves: int,
    frac: int,
    index_bits: int,
    step_bits: int,
    gain: float = 1.0,
) -> Table:
    octave, index = np.divmod(np.arange(octaves << index_bits), 1 << index_bits)
    width = start * 2.0 ** (octave - index_bits)
    x = width * ((1 << index_bits) + index)
    left, middle, right = (function(x + part * width) for part in (0.0, 0.5, 1.0))
    slope = right - left
    # Each chord is moved to zero mean error, and by half a step more, because the argument is
    # truncated to a step.
    base = left + 2 / 3 * (middle - (left + right) / 2) + slope / (2 << step_bits)
    rows = np.rint(np.stack([base, slope], axis=1) * gain * 2.0 ** (frac + TABLE_GUARD_BITS))
    return Table(rows.astype(np.int64), index_bits, step_bits)


def _rsqrt(x: Real) -> Real:
    return 1 / np.sqrt(x)


def _inverse_j0(u: Real) -> Real:
    """The x with 1 - J0(x) = u, by Newton's method on the power series in y = (x / 2)**2.

    The series keeps its relative precision for tiny u, where 1 - J0(x) would cancel.
    """
    y = u.copy()
    for _ in range(8):
        term, value, slope = -np.ones_like(y), np.zeros_like(y), np.zeros_like(y)
        for k in range(1, 16):
            term = -term * y / (k * k)
            value += term
            slope += k * term / y
        y -= (value - u) / slope
    return 2 * np.sqrt(y)
