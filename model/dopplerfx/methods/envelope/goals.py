"""The sites and the decisions of `envelope`, which its golden vectors should show."""

from ...fixed.decisions import COUNT, LIMIT, RULE, THRESHOLD, Check, in_block
from ...fixed.sites import About
from ...fixed.state import rows_of
from ..spectral.goals import GUARDED_SITES, JUMPS, POWER_DECISIONS

SITES = GUARDED_SITES | {"envelope": About("h", signed=False, flags=True)}

_SPOILT = "if flags have framing or saturated: missing = 4"
_STEP = "move > least and pace > (6 * mean_pace) >> 6"
DECISIONS = POWER_DECISIONS | in_block(
    "envelope",
    after_misframed=(RULE, _SPOILT, "framing"),
    after_clipped=(RULE, _SPOILT, "saturated"),
    compared=(Check.LOWERED | Check.BY_ONE, "if missing < 4"),
    # The squelch
    alike=(THRESHOLD, "change < (7 * (total + last_total)) >> 4"),
    least_total=(THRESHOLD, "total >= 8 * pilots"),
    most_credit=(LIMIT | COUNT, "min(credit + 1, 63)"),
    penalty=(COUNT, "max(credit - 2, 0)"),
    squelch=(RULE, "if credit == 0"),
    # A step in gain
    slower_pace=(RULE, "move >> bits(missing)"),
    least_move=(THRESHOLD, _STEP, "move"),
    usual_pace=(THRESHOLD, _STEP, "pace"),
    learn_least_move=(RULE, "pace = least"),
    most_paces=(LIMIT, "min(learned + 1, 32)"),
)
# The guard seeks no jumps among powers, and their band has no middle but 0.
IDLE = (*JUMPS, "higher", "lower")

SITE, DECISION = rows_of(SITES), rows_of(DECISIONS)
