"""The sites and the decisions of the blocks that these methods share."""

from ...fixed.decisions import COUNT, RULE, SHARED_DECISIONS, TIE, Check, in_block
from ...fixed.sites import About
from ...fixed.state import rows_of

CORRELATING_SITES = {
    "corr": About(None, signed=False),
    "eta": About(None, saturates=False, signed=False),
    "j0": About(None, signed=False),
}

REFILLING = in_block(
    "tracker",
    refill=(COUNT, "refill = longest_lag"),
    refill_again=(RULE, "An unusable symbol during a refill starts the count again"),
)
FINISHING = in_block(
    "eta",
    whole_ratio=(Check.LOWERED | Check.BY_A_SHARE, "num >= den"),
    eta_zero=(TIE, "if `eta` is 0 or `one`", "0"),
    eta_one=(TIE, "if `eta` is 0 or `one`", "one"),
    up_to_one=(RULE, "A root just under 1 can round up to `one`", "", "eta_one"),
    down_to_zero=(RULE, "a tiny one down to 0", "", "eta_zero"),
) | in_block(
    "inverse_j0",
    no_doppler=(RULE, "eta == one"),
    least_eta=(RULE, "max(eta, 1)"),
)
CORRELATING_DECISIONS = SHARED_DECISIONS | REFILLING | FINISHING
DECISION = rows_of(CORRELATING_DECISIONS)
