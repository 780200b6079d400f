"""The sites and the decisions of `paper`, which its golden vectors should show."""

from ...fixed.decisions import COUNT, RULE, in_block
from ...fixed.sites import SHARED_SITES
from ...fixed.state import rows_of
from ..correlating.goals import CORRELATING_DECISIONS, CORRELATING_SITES

SITES = SHARED_SITES | CORRELATING_SITES
DECISIONS = CORRELATING_DECISIONS | in_block(
    "paper",
    all_columns=(RULE, "`largest` is over all the columns"),
    both_diagonals=(RULE, "the greatest of diag[k] and diag_beta[k]"),
    no_rank=(COUNT, "if `rank` is 0"),
    held_has_signal=(RULE, "and the symbol is not held"),
)

SITE, DECISION = rows_of(SITES), rows_of(DECISIONS)
