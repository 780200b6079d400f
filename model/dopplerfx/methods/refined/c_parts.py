"""What `refined` adds to the C model. Its lists there begin with lag 0."""

from ...config import Config, facts_of
from ..correlating.c_parts import correlating_parts
from ..method import CParts
from .timed_model import step_limits


def refined_parts(config: Config) -> CParts:
    facts = facts_of(config)
    lags, (_, fields) = (0, *facts.lags), facts.modes_stream()
    numbers = {"REFINED": 1, "PROBES": len(lags), "ENERGY_BITS": fields["power"].word}
    return correlating_parts(config) | CParts(("dfx_refined.c",), numbers, {"LAGS": lags})


def timed_parts(config: Config) -> CParts:
    most_fall = (0, *step_limits(config.lags))
    return refined_parts(config) | CParts(("dfx_timed.c",), {"TIMED": 1}, {"MOST_FALL": most_fall})
