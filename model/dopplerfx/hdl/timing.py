"""The core's cycle counts. They depend on the configuration alone; a bench checks them."""

from ..config import Config
from ..methods import method_of

_TABLE_LATENCY = 9


def _rows(config: Config) -> int:
    """Pilots in a lane."""
    return -(-config.pilots // config.lanes)


def tracker_cycles(config: Config) -> int:
    """From the start of one symbol to the earliest start of the next."""
    rank, rows = config.max_rank, _rows(config)
    dot_wait = 14 + max((config.lanes - 1).bit_length(), 1)
    update = rank * ((3 * rank + 10) * rows + rank + 43 + 3 * dot_wait) - 8
    method = method_of(config)
    return method.trackers * update + method.probe_cycles(rows, dot_wait) + 1


def mdl_cycles(config: Config) -> int:
    step = max(_TABLE_LATENCY, config.memory.bit_length() + 1) + 1
    return (5 * config.max_rank + 2) * step


def correlation_cycles(config: Config) -> int:
    return method_of(config).correlation_cycles()


def latency(config: Config) -> int:
    """From a symbol's last pilot to its result in an idle core, if `tracker_is_slowest`."""
    behind = method_of(config).cycles_after_mdl()
    return tracker_cycles(config) + mdl_cycles(config) + behind + 3 * config.formats.eta.word + 30


def tracker_is_slowest(config: Config) -> bool:
    """Then a symbol takes `tracker_cycles`. Otherwise it takes more, but under `longest_wait`."""
    behind = mdl_cycles(config) + correlation_cycles(config) + 3 * config.formats.eta.word + 30
    probing = method_of(config).probe_cycles(_rows(config), 0)
    return tracker_cycles(config) > max(behind + probing, config.pilots + 8)


def longest_wait(config: Config) -> int:
    """An upper bound on the latency, even of the first symbol after a reset."""
    rows = _rows(config)
    clearing = 2 * config.max_rank * (4 * rows + 8) + (config.longest_lag + 2) * rows
    return latency(config) + correlation_cycles(config) + clearing + 2 * config.pilots
