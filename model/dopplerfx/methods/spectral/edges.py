"""From the modes' power spectra to the result: `dfx_edges`, `dfx_snr` and `dfx_average`."""

from typing import NamedTuple

from ...config.facts.spectral import REFERENCE_SHIFT, SpectralFacts
from ...fixed.arith import Wide, bit_length, round_at
from ...fixed.decisions import Slips, bound, obeyed
from ...fixed.history import UNUSABLE
from ...fixed.jit import compiled, inlined
from ...fixed.mdl import decibels, log2
from ...fixed.parameters import Parameters
from ...fixed.sites import Sites
from ...fixed.state import new_record
from ...words.flags import Flag
from .goals import DECISION, SITE
from .notes import gap_of, without_note
from .pool import Pool, add_mode, reference_sum, total
from .rules import (
    COLOURING_GAP,
    GROWING_NOISE_SHIFT,
    LEAST_NOISE_SHIFT,
    LINE_SHIFT,
    LONGEST_RUN_QUARTERS,
    LOUD_SHIFT,
    MATERIAL_SHIFT,
    OCCUPIED_SHIFT,
    PLACE_FRAC,
    POWERS_RUN_QUARTERS,
    SIDE_LOBE_SHIFT,
    SIGNAL_RATIO,
    TRUST_SHIFT,
)
from .skirt import Survey, skirt

FINE_BITS = 6  # that the means have below a place


class Band:
    """What lasts from one round to the next, under the names on the block's page."""

    verdict: int  # the flag that says why there is no band, or 0
    early: int  # the flag `warmup` of the last update
    rounds: int
    gap: int  # this and the next are only for a core with the guard
    spoilt: int
    mean_width: int  # this and the next are twice their value in points
    mean_middle: int
    doppler: int  # this and the rest are the fields of the result
    shift: int
    rank: int
    snr: int


class Edges(NamedTuple):
    columns: int
    decimation: int
    average_shift: int
    shift_frac: int
    least_length: int
    guarded: bool
    of_powers: bool
    band: Band


class Results(NamedTuple):
    """Each field for every symbol."""

    doppler: Wide
    shift: Wide
    rank: Wide
    flags: Wide
    snr: Wide


def new_edges(facts: SpectralFacts) -> Edges:
    config, (_, shift) = facts.config, facts.second_result()
    band = new_record(Band, verdict=Flag.WARMUP)
    sizes = config.max_rank, config.decimation, facts.average_shift, shift.frac, facts.least_length
    return Edges(*sizes, facts.guarded, facts.of_powers, band)


@compiled
def edges(
    params: Parameters,
    pool: Pool,
    e: Edges,
    power: Wide,
    length: Wide,
    column: Wide,
    out: Results,
    sites: Sites,
) -> None:
    """`out` comes with the rank and the flags filled in."""
    band, slips = e.band, params.slips
    least_length = bound(e.least_length, slips, DECISION.least_length)
    for n in range(len(power)):
        flags = out.flags[n]
        if flags & UNUSABLE:
            _forget(band, slips)
            out.rank[n] = 0
            out.flags[n] = without_note(flags) if e.guarded else flags
            continue
        if length[n] or not obeyed(slips, DECISION.held_repeats):
            band.rank = out.rank[n]
            if obeyed(slips, DECISION.early):
                band.early = flags & Flag.WARMUP.value
        if length[n]:
            noise_shift = _noise_shift(e, 2 * length[n] == len(pool.pooled), slips)
            add_mode(params, pool, power[n], column[n], noise_shift, sites)
            if e.guarded:
                _watch_saturation(band, column[n], flags, slips)
            if column[n] == e.columns - 1 and length[n] >= least_length:
                _end_round(params, pool, e, length[n], sites)
            if e.guarded:
                band.gap = gap_of(flags)
        out.doppler[n], out.shift[n] = band.doppler, band.shift
        out.rank[n], out.snr[n] = band.rank, band.snr
        out.flags[n] = (flags & Flag.SATURATED.value) | band.verdict | band.early


@inlined
def _noise_shift(e: Edges, full: bool, slips: Slips) -> int:
    """In a short window the weakest modes hold only the fast part of the fading."""
    if e.guarded and not full and obeyed(slips, DECISION.growing_noise):
        return GROWING_NOISE_SHIFT
    return LEAST_NOISE_SHIFT


@inlined
def _watch_saturation(band: Band, column: int, flags: int, slips: Slips) -> None:
    """Behind the guard only the core's own signals can clip, as they do if the tracker diverges."""
    if column == 0 and obeyed(slips, DECISION.clear_spoilt):
        band.spoilt = 0
    if flags & Flag.SATURATED.value:
        band.spoilt = 1
        if obeyed(slips, DECISION.spoil_now):
            _lose_band(band, Flag.NO_SIGNAL.value, slips)


@inlined
def _lose_band(band: Band, verdict: int, slips: Slips) -> None:
    band.verdict = verdict
    if obeyed(slips, DECISION.no_band_means):
        _clear_means(band)
    if obeyed(slips, DECISION.no_band_rounds):
        band.rounds = 0


@inlined
def _forget(band: Band, slips: Slips) -> None:
    if obeyed(slips, DECISION.forget_verdict):
        band.verdict = Flag.WARMUP.value
    if obeyed(slips, DECISION.forget_means):
        _clear_means(band)
    if obeyed(slips, DECISION.forget_rounds):
        band.rounds = 0
    if obeyed(slips, DECISION.forget_snr):
        band.snr = 0
    if not obeyed(slips, DECISION.keep_rank):
        band.rank = 0


@inlined
def _clear_means(band: Band) -> None:
    band.mean_width = band.mean_middle = 0
    band.doppler = band.shift = 0


@inlined
def _end_round(params: Parameters, pool: Pool, e: Edges, length: int, sites: Sites) -> None:
    band, points, slips = e.band, len(pool.pooled), params.slips
    band.snr = _snr(params, pool, e.decimation, sites)
    verdict, lower, upper = _search(pool, e, length, slips)
    if band.spoilt and obeyed(slips, DECISION.spoil_round):
        verdict = Flag.NO_SIGNAL.value
    if verdict:
        _lose_band(band, verdict, slips)
        return
    band.verdict = 0
    width = ((points - 1) << PLACE_FRAC) - lower - upper
    if obeyed(slips, DECISION.least_width):
        width = max(width, 0)
    middle = 0 if e.of_powers else lower - upper - (1 << PLACE_FRAC)
    _average(e, width, middle, 2 * length == points, slips, sites)
    frac, site = FINE_BITS + PLACE_FRAC + bit_length(points * e.decimation), sites[SITE.band]
    width_frac = frac + int(e.of_powers)  # their band is twice as wide as that of the channel
    band.doppler = round_at(band.mean_width, width_frac - params.formats.doppler.frac, site)
    band.shift = round_at(band.mean_middle, frac - e.shift_frac, site)


@inlined
def _search(pool: Pool, e: Edges, length: int, slips: Slips) -> tuple[int, int, int]:
    """The flag that says why there is no band, or 0; and each edge's place from its own end."""
    survey = _survey(pool, e, length, slips)
    lower_found, lower_first, lower = skirt(pool.pooled, pool.plain, survey, slips)
    upper_found, upper_first, upper = skirt(pool.pooled[::-1], pool.plain[::-1], survey, slips)
    level, reference = pool.totals.first_level, pool.totals.reference_noise
    loud = (
        e.band.rank > bound(0, slips, DECISION.loud_rank)
        and reference > bound(pool.totals.last_noise << LOUD_SHIFT, slips, DECISION.loud_last)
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
    if e.guarded:
        nearest = _nearest_place(len(pool.pooled), e.decimation, e.band.gap)
        too_low |= lower < bound(nearest, slips, DECISION.lower_gaps)
        too_high |= upper < bound(nearest, slips, DECISION.upper_gaps)
        faint |= _is_too_noisy(pool, survey, slips)
    if e.of_powers:
        faint |= e.band.snr < bound(0, slips, DECISION.least_snr)
    if loud and (obeyed(slips, DECISION.loud_first) or not faint):
        return Flag.ETA_RANGE.value, 0, 0
    if faint and (obeyed(slips, DECISION.faint_first) or not (too_low or too_high)):
        return Flag.NO_SIGNAL.value, 0, 0
    if too_low or too_high:
        return Flag.ETA_RANGE.value, 0, 0
    return 0, lower, upper


@inlined
def _nearest_place(points: int, decimation: int, gap: int) -> int:
    """Of an edge that turns by half a cycle from one side of the gap to the other."""
    middle = (points >> 1) << PLACE_FRAC
    return max(middle - middle * decimation // (gap + 1), 0)


@inlined
def _is_too_noisy(pool: Pool, survey: Survey, slips: Slips) -> bool:
    """Beside a lone line, the noise may hide the rest of the band."""
    is_line = survey.energy < bound(survey.peak << LINE_SHIFT, slips, DECISION.line)
    least = pool.totals.least_noise << (TRUST_SHIFT + int(is_line))
    return pool.totals.signal <= bound(least, slips, DECISION.trust)


@inlined
def _survey(pool: Pool, e: Edges, length: int, slips: Slips) -> Survey:
    points, peak, energy, power = len(pool.pooled), 0, 0, 0
    for point in range(points):
        peak = max(peak, pool.pooled[point])
    floor = reference_sum(pool.pooled) // (points >> (REFERENCE_SHIFT - 1))
    if e.guarded and e.band.gap >= bound(COLOURING_GAP, slips, DECISION.coloured):
        floor <<= 1
    threshold = max(
        bound(floor << OCCUPIED_SHIFT, slips, DECISION.over_floor),
        bound(peak >> SIDE_LOBE_SHIFT, slips, DECISION.side_lobes),
    )
    occupied = bound(threshold, slips, DECISION.occupied)
    for point in range(points):
        if pool.pooled[point] > occupied:
            energy += pool.pooled[point] - threshold
            power += pool.plain[point]
    bin_size = (points << PLACE_FRAC) // length
    run_quarters = POWERS_RUN_QUARTERS if e.of_powers else LONGEST_RUN_QUARTERS
    return Survey(peak, floor, threshold, energy, power, bin_size, e.guarded, run_quarters)


@inlined
def _snr(params: Parameters, pool: Pool, decimation: int, sites: Sites) -> int:
    """For each pilot of a symbol as it came, before decimation averaged its noise down."""
    site = sites[SITE.snr_log]
    signal = max(pool.totals.signal, bound(1, params.slips, DECISION.snr_signal))
    noise = max(pool.totals.least_noise, bound(1, params.slips, DECISION.snr_noise))
    octaves = log2(params, signal, site) - log2(params, noise, site)
    octaves -= log2(params, params.pilots * decimation, site)
    return decibels(params, octaves, sites[SITE.snr])


@inlined
def _average(e: Edges, width: int, middle: int, full: bool, slips: Slips, sites: Sites) -> None:
    """Nearly a plain mean at first. It starts again while the window grows, and after a jump."""
    one_bin = 4 << (PLACE_FRAC + FINE_BITS)  # two points, and the means are twice their value
    band = e.band
    width_error = (width << FINE_BITS) - band.mean_width
    middle_error = (middle << FINE_BITS) - band.mean_middle
    jumped = (
        width_error > bound(one_bin, slips, DECISION.wider)
        or -width_error > bound(one_bin, slips, DECISION.narrower)
        or middle_error > bound(one_bin, slips, DECISION.higher)
        or -middle_error > bound(one_bin, slips, DECISION.lower)
    )
    if jumped or not full:
        band.rounds = 0
    gain_shift = bit_length(band.rounds)
    band.mean_width += round_at(width_error, gain_shift, sites[SITE.average])
    band.mean_middle += round_at(middle_error, gain_shift, sites[SITE.average])
    if full or not obeyed(slips, DECISION.full_rounds):
        average_shift = max(bound(e.average_shift, slips, DECISION.most_rounds), 0)
        band.rounds = min(band.rounds + 1, (1 << average_shift) - 1)
