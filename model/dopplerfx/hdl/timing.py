"""The core's cycle counts. They depend on the configuration alone; a bench checks them."""

from ..config import REFINED_LAGS, Config

_TABLE_LATENCY = 9


def _rows(config: Config) -> int:
    """Pilots in a lane."""
    return -(-config.pilots // config.lanes)


def tracker_cycles(config: Config) -> int:
    """From the start of one symbol to the earliest start of the next."""
    rank, rows = config.max_rank, _rows(config)
    dot_wait = 14 + max((config.lanes - 1).bit_length(), 1)
    update = rank * ((3 * rank + 10) * rows + rank + 43 + 3 * dot_wait) - 8
    if config.method == "paper":
        return 2 * update + 1
    probes = (1 + len(REFINED_LAGS)) * rank + 2
    return update + (probes + 2) * rows + rank + dot_wait + 8


def mdl_cycles(config: Config) -> int:
    step = max(_TABLE_LATENCY, config.memory.bit_length() + 1) + 1
    return (5 * config.max_rank + 2) * step


def correlation_cycles(config: Config) -> int:
    """`paper` does this after MDL. `refined` starts on its probes while the tracker still runs."""
    rank, f = config.max_rank, config.formats
    if config.method == "paper":
        return 2 * rank * (f.corr.word + 7)
    passes = 1 + len(REFINED_LAGS)
    return 13 * passes * rank + passes * (4 * rank + 3 * f.corr.word + 26) + f.mean.word + 16


def latency(config: Config) -> int:
    """From a symbol's last pilot to its result in an idle core, if `tracker_is_slowest`."""
    behind = correlation_cycles(config) if config.method == "paper" else 5
    return tracker_cycles(config) + mdl_cycles(config) + behind + 3 * config.formats.eta.word + 30


def tracker_is_slowest(config: Config) -> bool:
    """Then a symbol takes `tracker_cycles`. Otherwise it takes more, but under `longest_wait`."""
    behind = mdl_cycles(config) + correlation_cycles(config) + 3 * config.formats.eta.word + 30
    probing = (1 + len(REFINED_LAGS)) * config.max_rank * _rows(config)
    return tracker_cycles(config) > max(behind + probing, config.pilots + 8)


def longest_wait(config: Config) -> int:
    """An upper bound on the latency, even of the first symbol after a reset."""
    rows = _rows(config)
    clearing = 2 * config.max_rank * (4 * rows + 8) + (config.longest_lag + 2) * rows
    return latency(config) + correlation_cycles(config) + clearing + 2 * config.pilots
