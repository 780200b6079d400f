"""From the modes' power spectra to the result: `dfx_edges`, `dfx_snr` and `dfx_average`."""

from typing import NamedTuple

import numpy as np

from ..config import Config
from ..config.spectral import (
    LOUD_SHIFT,
    MATERIAL_SHIFT,
    MIN_LENGTH,
    OCCUPIED_SHIFT,
    PLACE_FRAC,
    REFERENCE_SHIFT,
    SIDE_LOBE_SHIFT,
    SIGNAL_RATIO,
)
from ..words.flags import Flag
from .arith import Wide, bit_length, round_at
from .history import UNUSABLE
from .jit import compiled, inlined
from .mdl import decibels, log2
from .parameters import Parameters
from .pool import (
    FIRST_LEVEL,
    LAST_NOISE,
    LEAST_NOISE,
    REFERENCE,
    SIGNAL,
    Pool,
    add_mode,
    reference_sum,
    total,
)
from .sites import SITE, Sites
from .skirt import Survey, skirt

GUARD_BITS = 6  # that the means have below a place
DOPPLER, SHIFT, RANK, FLAGS, SNR = range(5)  # the fields of a result
VERDICT, EARLY, ROUNDS = range(3)


class Edges(NamedTuple):
    columns: int
    decimation: int
    average_shift: int
    shift_frac: int
    state: Wide
    means: Wide  # [doppler/shift], each twice its value in points
    latest: Wide  # the fields of the result, apart from its flags


def new_edges(config: Config, average_shift: int, shift_frac: int) -> Edges:
    state = np.zeros(3, np.int64)
    state[VERDICT] = Flag.WARMUP
    means, latest = np.zeros(2, np.int64), np.zeros(5, np.int64)
    return Edges(
        config.max_rank, config.decimation, average_shift, shift_frac, state, means, latest
    )


@compiled
def edges(
    params: Parameters,
    pool: Pool,
    e: Edges,
    power: Wide,
    length: Wide,
    column: Wide,
    result: Wide,
    sites: Sites,
) -> None:
    """`result` is [field, symbol], and comes with the rank and the flags filled in."""
    for n in range(len(power)):
        flags = result[FLAGS, n]
        if flags & UNUSABLE:
            _forget(e)
            result[RANK, n] = 0
            continue
        if length[n]:
            e.latest[RANK], e.state[EARLY] = result[RANK, n], flags & Flag.WARMUP.value
            add_mode(params, pool, power[n], column[n], sites)
            if column[n] == e.columns - 1 and length[n] >= MIN_LENGTH:
                _end_round(params, pool, e, length[n], sites)
        for field in range(len(e.latest)):
            result[field, n] = e.latest[field]
        result[FLAGS, n] = (flags & Flag.SATURATED.value) | e.state[VERDICT] | e.state[EARLY]


@inlined
def _forget(e: Edges) -> None:
    e.state[VERDICT], e.state[ROUNDS] = Flag.WARMUP.value, 0
    e.latest[DOPPLER] = e.latest[SHIFT] = e.latest[SNR] = 0


@inlined
def _end_round(params: Parameters, pool: Pool, e: Edges, length: int, sites: Sites) -> None:
    points = len(pool.pooled)
    e.latest[SNR] = _snr(params, pool, e.decimation, sites)
    e.state[VERDICT], lower, upper = _search(pool, length, e.latest[RANK])
    if e.state[VERDICT]:
        e.latest[DOPPLER] = e.latest[SHIFT] = e.state[ROUNDS] = 0
        return
    width = max(((points - 1) << PLACE_FRAC) - lower - upper, 0)
    _average(e, width, lower - upper - (1 << PLACE_FRAC), 2 * length == points, sites)
    frac = GUARD_BITS + PLACE_FRAC + bit_length(points * e.decimation)
    for field, to_frac in ((DOPPLER, params.formats.doppler.frac), (SHIFT, e.shift_frac)):
        e.latest[field] = round_at(e.means[field], frac - to_frac, sites[SITE.band])


@inlined
def _search(pool: Pool, length: int, rank: int) -> tuple[int, int, int]:
    """The flag that says why there is no band, or 0; and each edge's place from its own end."""
    level, reference = pool.totals[FIRST_LEVEL], pool.totals[REFERENCE]
    loud = reference > max(pool.totals[LAST_NOISE] << LOUD_SHIFT, level >> MATERIAL_SHIFT)
    if loud and rank:
        return Flag.ETA_RANGE.value, 0, 0
    survey = _survey(pool, length)
    if level <= SIGNAL_RATIO * reference or survey.power <= total(pool.plain) >> 1:
        return Flag.NO_SIGNAL.value, 0, 0
    lower_found, lower_start, lower = skirt(pool.pooled, pool.plain, survey)
    upper_found, upper_start, upper = skirt(pool.pooled[::-1], pool.plain[::-1], survey)
    if not (lower_found and upper_found):
        return Flag.NO_SIGNAL.value, 0, 0
    if min(lower_start, upper_start) <= len(pool.pooled) >> REFERENCE_SHIFT:
        return Flag.ETA_RANGE.value, 0, 0
    return 0, lower, upper


@inlined
def _survey(pool: Pool, length: int) -> Survey:
    points, peak, energy, power = len(pool.pooled), 0, 0, 0
    for point in range(points):
        peak = max(peak, pool.pooled[point])
    floor = reference_sum(pool.pooled) // (points >> (REFERENCE_SHIFT - 1))
    threshold = max(floor << OCCUPIED_SHIFT, peak >> SIDE_LOBE_SHIFT)
    for point in range(points):
        if pool.pooled[point] > threshold:
            energy += pool.pooled[point] - threshold
            power += pool.plain[point]
    return Survey(floor, threshold, energy, power, (points << PLACE_FRAC) // length)


@inlined
def _snr(params: Parameters, pool: Pool, decimation: int, sites: Sites) -> int:
    """For each pilot of a symbol as it came, before decimation averaged its noise down."""
    site = sites[SITE.snr_log]
    octaves = log2(params, max(pool.totals[SIGNAL], 1), site)
    octaves -= log2(params, max(pool.totals[LEAST_NOISE], 1), site)
    return decibels(params, octaves - log2(params, params.pilots * decimation, site), sites)


@inlined
def _average(e: Edges, width: int, middle: int, full: bool, sites: Sites) -> None:
    """Nearly a plain mean at first. It starts again while the window grows, and after a jump."""
    one_bin = 4 << (PLACE_FRAC + GUARD_BITS)  # two points, and the means are twice their value
    errors = (width << GUARD_BITS) - e.means[DOPPLER], (middle << GUARD_BITS) - e.means[SHIFT]
    if not full or max(abs(errors[DOPPLER]), abs(errors[SHIFT])) > one_bin:
        e.state[ROUNDS] = 0
    gain_shift = bit_length(e.state[ROUNDS])
    for field in range(2):
        e.means[field] += round_at(errors[field], gain_shift, sites[SITE.average])
    e.state[ROUNDS] = min(e.state[ROUNDS] + full, (1 << e.average_shift) - 1)
