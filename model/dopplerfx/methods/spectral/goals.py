"""The sites and the decisions of `spectral`, which its golden vectors should show."""

from ...fixed.decisions import (
    AT_LEAST_ONE,
    COUNT,
    LIMIT,
    RULE,
    SHARED_DECISIONS,
    THRESHOLD,
    TIE,
    Check,
    in_block,
)
from ...fixed.sites import SHARED_SITES, SNR_SITES, About
from ...fixed.state import rows_of

SITES = {
    **SHARED_SITES,
    "decimate": About(None, saturates=False),
    "probe": About("z", flags=True),
    "taper": About("fft", saturates=False),
    "butterfly": About("fft", saturates=False),
    "power": About("power", signed=False, flags=True),
    "pool": About(None, saturates=False, signed=False),
    **SNR_SITES,
    "average": About(None, saturates=False),
    "band": About(None, saturates=False),
}

DECIMATING = in_block(
    "tracker", drop_group=(RULE, "grouped = stored = next_column = 0", "grouped")
) | in_block(
    "edges",
    keep_rank=(RULE, "An unusable symbol leaves `rank` and `early` as they were", "rank"),
    held_repeats=(RULE, "if length > 0"),
)
_FORGET = "mean_width = mean_middle = rounds = snr = 0"
_NO_BAND = "mean_width = mean_middle = rounds = 0"
_LOUD = "rank > 0 and reference_noise > max(last_noise << 2, first_level >> 6)"
_CLEAR = "max(min(top >> 4, floor << 3), floor << 1)"
_JUMP = "max(abs(width_error), abs(middle_error)) > 1 << 16"
_ALWAYS = (
    in_block(
        "tracker",
        drop_stored=(RULE, "grouped = stored = next_column = 0", "stored"),
        drop_round=(RULE, "grouped = stored = next_column = 0", "next_column"),
        most_stored=(COUNT, "min(stored + 1, window)"),
        still_length=(RULE, "if next_column == 0: round_length = stored"),
        zero_past_length=(RULE, "mode[lag] = 0", "past the length"),
    )
    | in_block(
        "spectrum",
        mode_mag=(RULE, "the greatest mag() of any real or imaginary part of the mode", "not abs"),
    )
    | in_block(
        "edges",
        forget_verdict=(RULE, "verdict = warmup"),
        forget_means=(RULE, _FORGET, "the means"),
        forget_rounds=(RULE, _FORGET, "rounds"),
        forget_snr=(RULE, _FORGET, "snr"),
        early=(RULE, "early = the bit warmup of flags"),
        least_length=(LIMIT | COUNT, "length >= least_length"),
        no_band_means=(RULE, _NO_BAND, "the means"),
        no_band_rounds=(RULE, _NO_BAND, "rounds"),
        # The pool
        clear_pooled=(RULE, "pooled = plain = 0", "pooled"),
        clear_plain=(RULE, "pooled = plain = 0", "plain"),
        clear_least=(RULE, "least_noise = measured"),
        clear_reference=(RULE, "reference_noise = signal = 0", "reference_noise"),
        clear_signal=(RULE, "reference_noise = signal = 0", "signal"),
        noise_floor=(LIMIT, "max(measured, first_level >> noise_shift)"),
        reference_columns=(COUNT, "column <= 1", "reference_noise"),
        least_columns=(COUNT, "column <= 1", "least_noise"),
        halving=(THRESHOLD, "excess * 2^(h + 1) > scale"),
        most_halvings=(COUNT, "the least h in 0 .. 3"),
        # The SNR
        snr_signal=(AT_LEAST_ONE, "max(signal, 1)"),
        snr_noise=(AT_LEAST_ONE, "max(least_noise, 1)"),
        # The verdict
        occupied=(THRESHOLD, "pooled[point] > threshold"),
        over_floor=(LIMIT, "max(floor << 2, (the greatest pooled[point]) >> 8)", "floor"),
        side_lobes=(LIMIT, "max(floor << 2, (the greatest pooled[point]) >> 8)", "the greatest"),
        loud_rank=(COUNT, _LOUD, "rank"),
        loud_last=(THRESHOLD, _LOUD, "last_noise"),
        loud_level=(THRESHOLD, _LOUD, "first_level"),
        weak=(THRESHOLD, "first_level <= 3 * reference_noise"),
        scattered=(THRESHOLD, "band_power <= (the sum of plain[point] over all the points) >> 1"),
        lower_found=(RULE, "either edge is not found", "lower"),
        upper_found=(RULE, "either edge is not found", "upper"),
        loud_first=(RULE, "eta_range if loud", "also if faint"),
        faint_first=(RULE, "no_signal if not, but faint", "also if an edge is in the reference"),
        lower_range=(TIE, "min(lower_first, upper_first) <= points / 8", "lower"),
        upper_range=(TIE, "min(lower_first, upper_first) <= points / 8", "upper"),
        # An edge
        close_gap=(RULE, "gap = 0"),
        least_gap=(TIE, "gap >= reach"),
        spur=(THRESHOLD, "power < band_power >> 6"),
        spur_anchor=(RULE, "anchor = none", "after a spur"),
        spur_top=(RULE, "top = energy = 0", "top"),
        spur_energy=(RULE, "top = energy = 0", "energy"),
        spur_power=(RULE, "top = energy = 0", "power stays"),
        trim=(THRESHOLD, "energy > band_energy >> 8"),
        top_reach=(TIE, "point - anchor <= reach"),
        shallow=(LIMIT, _CLEAR, "top >> 4"),
        clear=(LIMIT, _CLEAR, "floor << 3"),
        least_clear=(LIMIT, _CLEAR, "floor << 1"),
        deep=(LIMIT, "max(top >> 6, clear)"),
        found=(THRESHOLD, "top <= high"),
        inward=(THRESHOLD, "pooled[first] <= low"),
        outward=(THRESHOLD, "pooled[first - 1] > low"),
        steep=(THRESHOLD, "pooled[steep] > high"),
        longest_run=(LIMIT, "min(inner - outer, (3 * bin) >> 2)"),
        clean_foot=(THRESHOLD, "25 if low > clear"),
        # The means
        least_width=(RULE, "max(((points - 1) << 8) - lower - upper, 0)"),
        wider=(THRESHOLD, _JUMP, "a wider band"),
        narrower=(THRESHOLD, _JUMP, "a narrower band"),
        higher=(THRESHOLD, _JUMP, "a higher middle"),
        lower=(THRESHOLD, _JUMP, "a lower middle"),
        full_rounds=(RULE, "if length == window"),
        most_rounds=(COUNT, "min(rounds + 1, (1 << average_shift) - 1)", "average_shift"),
    )
)
DECISIONS = SHARED_DECISIONS | _ALWAYS | DECIMATING

_RESTART = "flags have framing, saturated or held"
_CLUSTER = "occupied >= 2 * reach and energy > band_energy >> 7"
_BEYOND_GAPS = "min(lower, upper) < nearest"
GROWING = in_block("edges", growing_noise=(RULE, "12 if length < window"))
JUMPS = in_block(
    "guard",
    unusable_runs=(RULE, "run[span] = 0 for every span", "after a symbol without a row"),
    jump_runs=(RULE, "run[span] = 0 for every span", "after a jump"),
    bridged_run=(RULE, "0 if span == 1 and steps > 1"),
    least_run=(COUNT, "run[span] >= 4 * span"),
    change_mag=(RULE, "mag(change.re) + mag(change.im)", "not abs"),
    least_level=(LIMIT, "2 * pilots * span"),
    no_fall=(RULE, "max(2 * level[span][span] - sides, 0)"),
    settled=(COUNT, "learned[span] >= 16"),
    least_rise=(THRESHOLD, "rise > least"),
    usual_rise=(THRESHOLD, "rise > (14 * mean_rise[span]) >> 6"),
    learn_least=(RULE, "rise = least"),
    most_learned=(LIMIT, "min(learned[span] + 1, 32)"),
    span_1=(RULE, "for span in 1, 2, 4", "1"),
    span_2=(RULE, "for span in 1, 2, 4", "2"),
    span_4=(RULE, "for span in 1, 2, 4", "4"),
)
GUARDED_SITES = SITES | {"bridge": About(None, saturates=False)}
GUARDED_DECISIONS = (
    DECISIONS
    | in_block(
        "ls",
        rail=(COUNT, "mag(rx_re) >= rail or mag(rx_im) >= rail"),
        rail_re=(RULE, "mag(rx_re) >= rail or mag(rx_im) >= rail", "rx_re"),
        rail_im=(RULE, "mag(rx_re) >= rail or mag(rx_im) >= rail", "rx_im"),
    )
    | in_block(
        "guard",
        misframed=(RULE, _RESTART, "framing"),
        clipped=(RULE, _RESTART, "saturated"),
        nothing_before=(RULE, "queued == 0 or missing >= 3", "queued"),
        most_missing=(Check.LOWERED | Check.BY_ONE, "queued == 0 or missing >= 3", "missing"),
        drop_queue=(RULE, "queued = missing = 0"),
        gap_memory=(
            LIMIT | COUNT,
            "window * decimation if steps > gap, else max(left[gap] - 1, 0)",
        ),
    )
    | JUMPS
    | in_block(
        "edges",
        coloured=(COUNT, "floor << 1 if longest >= 2"),
        cluster_width=(THRESHOLD, _CLUSTER, "occupied"),
        cluster_energy=(THRESHOLD, _CLUSTER, "energy"),
        spur_width=(RULE, "occupied = 0", "after a spur"),
        line=(THRESHOLD, "5 if band_energy < peak << 2"),
        trust=(THRESHOLD, "signal <= least_noise << trust_shift"),
        lower_gaps=(THRESHOLD, _BEYOND_GAPS, "lower"),
        upper_gaps=(THRESHOLD, _BEYOND_GAPS, "upper"),
        spoil_now=(RULE, "if flags have saturated", "at once"),
        spoil_round=(RULE, "if spoilt", "at the end of the round"),
        clear_spoilt=(RULE, "if column == 0: spoilt = false"),
    )
    | GROWING
)
# With the one rule that `edges` has for powers alone
POWER_DECISIONS = GUARDED_DECISIONS | in_block("edges", least_snr=(TIE, "snr < 0"))

SITE, DECISION = rows_of(GUARDED_SITES), rows_of(POWER_DECISIONS)
