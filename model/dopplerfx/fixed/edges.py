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
from .decisions import DECISION, Slips, bound, obeyed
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
    slips = params.slips
    least_length = bound(MIN_LENGTH, slips, DECISION.least_length)
    for n in range(len(power)):
        flags = result[FLAGS, n]
        if flags & UNUSABLE:
            _forget(e, slips)
            result[RANK, n] = 0
            continue
        if length[n] or not obeyed(slips, DECISION.held_repeats):
            e.latest[RANK] = result[RANK, n]
            if obeyed(slips, DECISION.early):
                e.state[EARLY] = flags & Flag.WARMUP.value
        if length[n]:
            add_mode(params, pool, power[n], column[n], sites)
            if column[n] == e.columns - 1 and length[n] >= least_length:
                _end_round(params, pool, e, length[n], sites)
        for field in range(len(e.latest)):
            result[field, n] = e.latest[field]
        result[FLAGS, n] = (flags & Flag.SATURATED.value) | e.state[VERDICT] | e.state[EARLY]


@inlined
def _forget(e: Edges, slips: Slips) -> None:
    if obeyed(slips, DECISION.forget_verdict):
        e.state[VERDICT] = Flag.WARMUP.value
    if obeyed(slips, DECISION.forget_means):
        _clear_means(e)
    if obeyed(slips, DECISION.forget_rounds):
        e.state[ROUNDS] = 0
    if obeyed(slips, DECISION.forget_snr):
        e.latest[SNR] = 0
    if not obeyed(slips, DECISION.keep_rank):
        e.latest[RANK] = 0


@inlined
def _clear_means(e: Edges) -> None:
    for field in (DOPPLER, SHIFT):
        e.means[field] = e.latest[field] = 0


@inlined
def _end_round(params: Parameters, pool: Pool, e: Edges, length: int, sites: Sites) -> None:
    points, slips = len(pool.pooled), params.slips
    e.latest[SNR] = _snr(params, pool, e.decimation, sites)
    e.state[VERDICT], lower, upper = _search(pool, length, e.latest[RANK], slips)
    if e.state[VERDICT]:
        if obeyed(slips, DECISION.no_band_means):
            _clear_means(e)
        if obeyed(slips, DECISION.no_band_rounds):
            e.state[ROUNDS] = 0
        return
    width = ((points - 1) << PLACE_FRAC) - lower - upper
    if obeyed(slips, DECISION.least_width):
        width = max(width, 0)
    _average(e, width, lower - upper - (1 << PLACE_FRAC), 2 * length == points, slips, sites)
    frac = GUARD_BITS + PLACE_FRAC + bit_length(points * e.decimation)
    for field, to_frac in ((DOPPLER, params.formats.doppler.frac), (SHIFT, e.shift_frac)):
        e.latest[field] = round_at(e.means[field], frac - to_frac, sites[SITE.band])


@inlined
def _search(pool: Pool, length: int, rank: int, slips: Slips) -> tuple[int, int, int]:
    """The flag that says why there is no band, or 0; and each edge's place from its own end."""
    survey = _survey(pool, length, slips)
    lower_found, lower_first, lower = skirt(pool.pooled, pool.plain, survey, slips)
    upper_found, upper_first, upper = skirt(pool.pooled[::-1], pool.plain[::-1], survey, slips)
    level, reference = pool.totals[FIRST_LEVEL], pool.totals[REFERENCE]
    loud = (
        rank > bound(0, slips, DECISION.loud_rank)
        and reference > bound(pool.totals[LAST_NOISE] << LOUD_SHIFT, slips, DECISION.loud_last)
        and reference > bound(level >> MATERIAL_SHIFT, slips, DECISION.loud_level)
    )
    faint = (
        level <= bound(SIGNAL_RATIO * reference, slips, DECISION.weak)
        or survey.power <= bound(total(pool.plain) >> 1, slips, DECISION.scattered)
        or (not lower_found and obeyed(slips, DECISION.lower_found))
        or (not upper_found and obeyed(slips, DECISION.upper_found))
    )
    end = len(pool.pooled) >> REFERENCE_SHIFT
    too_low = lower_first <= bound(end, slips, DECISION.lower_range)
    too_high = upper_first <= bound(end, slips, DECISION.upper_range)
    if loud and (obeyed(slips, DECISION.loud_first) or not faint):
        return Flag.ETA_RANGE.value, 0, 0
    if faint and (obeyed(slips, DECISION.faint_first) or not (too_low or too_high)):
        return Flag.NO_SIGNAL.value, 0, 0
    if too_low or too_high:
        return Flag.ETA_RANGE.value, 0, 0
    return 0, lower, upper


@inlined
def _survey(pool: Pool, length: int, slips: Slips) -> Survey:
    points, peak, energy, power = len(pool.pooled), 0, 0, 0
    for point in range(points):
        peak = max(peak, pool.pooled[point])
    floor = reference_sum(pool.pooled) // (points >> (REFERENCE_SHIFT - 1))
    threshold = max(
        bound(floor << OCCUPIED_SHIFT, slips, DECISION.over_floor),
        bound(peak >> SIDE_LOBE_SHIFT, slips, DECISION.side_lobes),
    )
    occupied = bound(threshold, slips, DECISION.occupied)
    for point in range(points):
        if pool.pooled[point] > occupied:
            energy += pool.pooled[point] - threshold
            power += pool.plain[point]
    return Survey(floor, threshold, energy, power, (points << PLACE_FRAC) // length)


@inlined
def _snr(params: Parameters, pool: Pool, decimation: int, sites: Sites) -> int:
    """For each pilot of a symbol as it came, before decimation averaged its noise down."""
    site = sites[SITE.snr_log]
    signal = max(pool.totals[SIGNAL], bound(1, params.slips, DECISION.snr_signal))
    noise = max(pool.totals[LEAST_NOISE], bound(1, params.slips, DECISION.snr_noise))
    octaves = log2(params, signal, site) - log2(params, noise, site)
    return decibels(params, octaves - log2(params, params.pilots * decimation, site), sites)


@inlined
def _average(e: Edges, width: int, middle: int, full: bool, slips: Slips, sites: Sites) -> None:
    """Nearly a plain mean at first. It starts again while the window grows, and after a jump."""
    one_bin = 4 << (PLACE_FRAC + GUARD_BITS)  # two points, and the means are twice their value
    errors = (width << GUARD_BITS) - e.means[DOPPLER], (middle << GUARD_BITS) - e.means[SHIFT]
    jumped = (
        errors[DOPPLER] > bound(one_bin, slips, DECISION.wider)
        or -errors[DOPPLER] > bound(one_bin, slips, DECISION.narrower)
        or errors[SHIFT] > bound(one_bin, slips, DECISION.higher)
        or -errors[SHIFT] > bound(one_bin, slips, DECISION.lower)
    )
    if jumped or not full:
        e.state[ROUNDS] = 0
    gain_shift = bit_length(e.state[ROUNDS])
    for field in range(2):
        e.means[field] += round_at(errors[field], gain_shift, sites[SITE.average])
    if full or not obeyed(slips, DECISION.full_rounds):
        average_shift = max(bound(e.average_shift, slips, DECISION.most_rounds), 0)
        e.state[ROUNDS] = min(e.state[ROUNDS] + 1, (1 << average_shift) - 1)
