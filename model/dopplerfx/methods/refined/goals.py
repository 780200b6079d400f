"""The sites and the decisions of `refined`, which its golden vectors should show."""

from ...fixed.decisions import AT_LEAST_ONE, COUNT, RULE, THRESHOLD, Check, in_block
from ...fixed.sites import SHARED_SITES, SNR_SITES, About
from ...fixed.state import rows_of
from ..correlating.goals import CORRELATING_DECISIONS, CORRELATING_SITES

SITES = {
    **SHARED_SITES,
    "change": About("work", flags=True),
    "probe": About("z", flags=True),
    "energy_sample": About("mean", signed=False, flags=True),
    "mode_sample": About("mean", flags=True),
    "leak": About(None, saturates=False),
    "residual": About(None, rounds=False),
    **SNR_SITES,
    **CORRELATING_SITES,
    "over_lag": About(None, saturates=False, signed=False),
}

ANY_LAGS = in_block(
    "refined",
    least_signal=(AT_LEAST_ONE, "max(signal, 1)"),
    least_noise=(AT_LEAST_ONE, "max(noise, 1)"),
    least_energy=(RULE, "max(energy, 0)"),
    heard=(THRESHOLD, "4 * first_num <= first_den"),
    strongest=(THRESHOLD, "4 * mean_energy[k][1] > total"),
    strong=(THRESHOLD, "8 * mean_energy[k][1] > total"),
)
EVEN_LAGS = in_block("refined", next_lag=(THRESHOLD, "3 * num < 2 * den"))
TIMED = in_block(
    "tracker",
    unusable_untimed=(RULE, "skips these lines", "an unusable symbol"),
    first_step=(RULE, "step = 65535 for the first symbol"),
    repeated_time=(COUNT, "if step == 0"),
    longest_step=(RULE, "min(step, 65535)"),
    last_row=(Check.LOWERED | Check.BY_ONE, "the row in 1 .. 32"),
    exact_lag=(COUNT, "steps[row] == lags[i]"),
) | in_block(
    "refined",
    most_pairs=(COUNT, "min(next_pair[i] + 1, 2^mean_shift)", "mean_shift"),
    wait_again=(RULE, "waited[i] = 0"),
    stale=(COUNT, "next_pair[i] = 1 if waited[i] >= 64"),
    first_pairs=(COUNT, "next_pair[1] <= 32"),
    later_pairs=(COUNT, "next_pair[i + 1] <= 32"),
    most_fall=(THRESHOLD, "den - num > (den * most_fall[i]) >> 24"),
)
DECISIONS = CORRELATING_DECISIONS | TIMED | ANY_LAGS | EVEN_LAGS

SITE, DECISION = rows_of(SITES), rows_of(DECISIONS)
