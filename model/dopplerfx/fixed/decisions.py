"""Every decision on the block pages: each comparison, threshold, limit, cap and reset of state.

The model passes each threshold through `bound`, and asks `obeyed` before each step that a wrong
design could leave out. Both change nothing, unless the search for golden vectors has given that
decision a slip, to see whether the result shows it. No other run has a slip.
"""

from collections import namedtuple
from enum import Flag, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import inlined, rarely_called
from .simd import rarely

Slips = NDArray[np.int64]  # [decision, column]

# A slip moves a threshold in a direction of +1 or -1, by abs(threshold) >> SHARE_SHIFT and by STEP.
COLUMNS = 3
DIRECTION, SHARE_SHIFT, STEP = range(COLUMNS)


class Check(Flag):
    """The slips of a decision that the golden vectors should show."""

    RAISED = auto()
    LOWERED = auto()
    BY_A_SHARE = auto()  # of the threshold, from a factor of two down
    BY_ONE = auto()  # as `<` for `<=` does
    FROM_AFAR = auto()  # the search must close in on that by ever smaller steps
    LEFT_OUT = auto()


_BOTH_WAYS = Check.RAISED | Check.LOWERED
LIMIT = _BOTH_WAYS | Check.BY_A_SHARE  # an operand of `min` or `max`
COUNT = _BOTH_WAYS | Check.BY_ONE
TIE = COUNT | Check.FROM_AFAR  # a comparison with something of which a share means nothing
THRESHOLD = LIMIT | TIE
AT_LEAST_ONE = Check.RAISED | Check.BY_ONE  # before a logarithm, which has no value at 0
RULE = Check.LEFT_OUT


class Decision(NamedTuple):
    block: str
    checks: Check
    quote: str  # from the block's page
    part: str = ""  # which of several decisions in that quote
    beside: str = ""  # the decision at whose boundary it is found, if it is that rare

    def __str__(self) -> str:
        quote = '"{}"'.format(self.quote.replace("`", ""))
        return f"{quote}, {self.part}" if self.part else quote


def _of(block: str, **decisions: tuple[Any, ...]) -> dict[str, Decision]:
    return {name: Decision(block, *about) for name, about in decisions.items()}


SHARED = (
    _of(
        "ls",
        silence_rounded=(RULE, "This is judged after the rounding"),
        silence_re=(RULE, "Every `h_re` and `h_im`", "h_re"),
        silence_im=(RULE, "Every `h_re` and `h_im`", "h_im"),
    )
    | _of(
        "tracker",
        weight_mag=(RULE, "max(mag(weight[k].re), mag(weight[k].im))", "mag, not abs"),
        zero_weight=(RULE, "takes part in `top` like the others", "a weight of 0"),
        sum_mag=(RULE, "the greatest mag() of any real or imaginary part of S", "mag, not abs"),
        least_size=(RULE, "max(bits(largest), a.frac, work.frac)"),
        unit_column=(RULE, "if norm == 0", "UNIT"),
        unit_flag=(RULE, "if norm == 0", "saturated"),
    )
    | _of(
        "mdl",
        held_uncounted=(RULE, "leaves `updates` alone", "a held symbol"),
        snapshots=(THRESHOLD, "min(updates, time_constant)"),
        least_diag=(AT_LEAST_ONE, "max(diag[k], 1)"),
        least_cost=(TIE, "among equal costs, the smallest k"),
        warmup=(COUNT, "updates <= warmup_updates"),
    )
)
REFILLING = _of(
    "tracker",
    refill=(COUNT, "refill = longest_lag"),
    refill_again=(RULE, "An unusable symbol during a refill starts the count again"),
)
CORRELATING = _of(
    "eta",
    whole_ratio=(Check.LOWERED | Check.BY_A_SHARE, "num >= den"),
    eta_zero=(TIE, "if `eta` is 0 or `one`", "0"),
    eta_one=(TIE, "if `eta` is 0 or `one`", "one"),
    up_to_one=(RULE, "A root just under 1 can round up to `one`", "", "eta_one"),
    down_to_zero=(RULE, "a tiny one down to 0", "", "eta_zero"),
) | _of(
    "inverse_j0",
    no_doppler=(RULE, "eta == one"),
    least_eta=(RULE, "max(eta, 1)"),
)
PAPER = _of(
    "paper",
    all_columns=(RULE, "`largest` is over all the columns"),
    both_diagonals=(RULE, "the greatest of diag[k] and diag_beta[k]"),
    no_rank=(COUNT, "if `rank` is 0"),
    held_has_signal=(RULE, "and the symbol is not held"),
)
REFINED = _of(
    "refined",
    least_signal=(AT_LEAST_ONE, "max(signal, 1)"),
    least_noise=(AT_LEAST_ONE, "max(noise, 1)"),
    least_energy=(RULE, "max(energy, 0)"),
    heard=(THRESHOLD, "4 * first_num <= first_den"),
    strongest=(THRESHOLD, "4 * mean_energy[k][1] > total"),
    strong=(THRESHOLD, "8 * mean_energy[k][1] > total"),
)
EVEN_LAGS = _of("refined", next_lag=(THRESHOLD, "3 * num < 2 * den"))
TIMED = _of(
    "tracker",
    unusable_untimed=(RULE, "skips these lines", "an unusable symbol"),
    first_step=(RULE, "step = 65535 for the first symbol"),
    repeated_time=(COUNT, "if step == 0"),
    longest_step=(RULE, "min(step, 65535)"),
    last_row=(Check.LOWERED | Check.BY_ONE, "the row in 1 .. 32"),
    exact_lag=(COUNT, "steps[row] == lags[i]"),
) | _of(
    "refined",
    most_pairs=(COUNT, "min(next_pair[i] + 1, 2^mean_shift)", "mean_shift"),
    wait_again=(RULE, "waited[i] = 0"),
    stale=(COUNT, "next_pair[i] = 1 if waited[i] >= 64"),
    first_pairs=(COUNT, "next_pair[1] <= 32"),
    later_pairs=(COUNT, "next_pair[i + 1] <= 32"),
    most_fall=(THRESHOLD, "den - num > (den * most_fall[i]) >> 24"),
)
DECIMATING = _of(
    "tracker", drop_group=(RULE, "grouped = stored = next_column = 0", "grouped")
) | _of(
    "edges",
    keep_rank=(RULE, "An unusable symbol leaves `rank` and `early` as they were", "rank"),
    held_repeats=(RULE, "if length > 0"),
)
_FORGET = "mean_width = mean_middle = rounds = snr = 0"
_NO_BAND = "mean_width = mean_middle = rounds = 0"
_LOUD = "rank > 0 and reference_noise > max(last_noise << 2, first_level >> 6)"
_CLEAR = "max(min(top >> 4, floor << 3), floor << 1)"
_JUMP = "max(abs(width_error), abs(middle_error)) > 1 << 16"
SPECTRAL = (
    _of(
        "tracker",
        drop_stored=(RULE, "grouped = stored = next_column = 0", "stored"),
        drop_round=(RULE, "grouped = stored = next_column = 0", "next_column"),
        most_stored=(COUNT, "min(stored + 1, window)"),
        still_length=(RULE, "if next_column == 0: round_length = stored"),
        zero_past_length=(RULE, "mode[lag] = 0", "past the length"),
    )
    | _of(
        "spectrum",
        mode_mag=(RULE, "the greatest mag() of any real or imaginary part of the mode", "not abs"),
    )
    | _of(
        "edges",
        forget_verdict=(RULE, "verdict = warmup"),
        forget_means=(RULE, _FORGET, "the means"),
        forget_rounds=(RULE, _FORGET, "rounds"),
        forget_snr=(RULE, _FORGET, "snr"),
        early=(RULE, "early = the bit warmup of flags"),
        least_length=(LIMIT | COUNT, "length >= 64"),
        no_band_means=(RULE, _NO_BAND, "the means"),
        no_band_rounds=(RULE, _NO_BAND, "rounds"),
        # The pool
        clear_pooled=(RULE, "pooled = plain = 0", "pooled"),
        clear_plain=(RULE, "pooled = plain = 0", "plain"),
        clear_least=(RULE, "least_noise = measured"),
        clear_reference=(RULE, "reference_noise = signal = 0", "reference_noise"),
        clear_signal=(RULE, "reference_noise = signal = 0", "signal"),
        noise_floor=(LIMIT, "max(measured, first_level >> 14)"),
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
DECISIONS = (
    SHARED | REFILLING | CORRELATING | PAPER | REFINED | EVEN_LAGS | TIMED | DECIMATING | SPECTRAL
)
ByDecision = namedtuple("ByDecision", DECISIONS)  # type: ignore[misc]
DECISION: Any = ByDecision(*range(len(DECISIONS)))  # each decision's row


def no_slips() -> Slips:
    return np.zeros((len(DECISIONS), COLUMNS), np.int64)


@inlined
def bound(threshold: int, slips: Slips, decision: int) -> int:
    """The threshold as it is, unless the decision has a slip."""
    if rarely(slips[decision, DIRECTION] != 0):
        move = (abs(threshold) >> slips[decision, SHARE_SHIFT]) + slips[decision, STEP]
        return threshold + slips[decision, DIRECTION] * move
    return threshold


@inlined
def obeyed(slips: Slips, decision: int) -> bool:
    """True, unless the decision has a slip."""
    return not rarely(slips[decision, DIRECTION] != 0)


@rarely_called
def any_abs_bits(values: NDArray[np.signedinteger]) -> int:
    """What a design gets that takes `abs` for `mag`. It is a bit longer only at -2**k."""
    bits: Any = 0
    for value in values.flat:
        bits |= abs(np.int64(value))
    return bits
