"""The cycle counts of a whole core. `hardware/base.py` says what the first three are."""

from ..config import Config
from ..methods import hardware_of

BURST = 5  # symbols; in a longer one, a full queue can delay the rank by a few cycles


def tracker_cycles(config: Config) -> int:
    return hardware_of(config).tracker_cycles()


def period(config: Config) -> int:
    return hardware_of(config).period()


def result_cycle(config: Config, symbol: int) -> int:
    """Within a burst of up to BURST symbols."""
    return hardware_of(config).result_cycle(symbol)


def latency(config: Config) -> int:
    """From a symbol's last pilot to its result in an idle core."""
    return result_cycle(config, 0)


def longest_wait(config: Config) -> int:
    """An upper bound on the latency, even of the first symbol after a reset."""
    hardware = hardware_of(config)
    s, most_trackers = hardware.schedule, 2
    clear_column = 4 * s.rows + s.store_wait  # A and Q, in both banks
    clear_history = hardware.history_slots() * s.rows
    clearing = most_trackers * config.max_rank * clear_column + clear_history
    return latency(config) + period(config) + clearing + 2 * config.pilots
