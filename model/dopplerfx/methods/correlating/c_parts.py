"""What both correlating methods add to the C model."""

from ...config import Config, facts_of
from ..method import CParts


def correlating_parts(config: Config) -> CParts:
    facts = facts_of(config)
    files = ("dfx_tracker.c", "dfx_square.h", "dfx_eta.c", "dfx_inverse_j0.c")
    return CParts(files, {"LONGEST_LAG": facts.rows_back, "REFILL": facts.refill}, {})
