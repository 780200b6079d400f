"""The cycle counts of the blocks of `spectral`, state by state."""

from ..config import Config
from ..config.spectral import MOST_HALVINGS, PHASE_BITS, PLACE_FRAC
from . import timing
from .latencies import latency_of
from .timing import FIFO, STATE

_WEIGH_STEPS = len(("FIRST", "COMPARE", "CHOOSE", "SUBTRACT", "EXCESS", "MEASURE", "WEIGHED"))
_SCANS = len(("SURVEY", "ANCHOR", "RISE", "ANCHOR", "RISE"))
_CROSSINGS = 4  # two for each edge


def pooled_bits(config: Config) -> int:
    """Of a point of the pooled spectrum: a mode's mean is under 1, and there are up to 16."""
    return config.formats.pool.word + config.window.bit_length() + 5


def transform_cycles(config: Config) -> int:
    """`dfx_spectrum`, from the last word that it takes to the first that it gives."""
    stretch = STATE + latency_of("DIVIDE", PHASE_BITS + 1) + STATE
    passes = config.window.bit_length()  # TAPER, and a STAGE for each bit of a lag
    in_flight = latency_of("SPECTRUM_PASS")
    return stretch + passes * (2 * config.window + in_flight) + in_flight + FIFO


def search_cycles(config: Config) -> int:
    """`dfx_edges`, from the last point that it takes to the earliest JUDGE."""
    points, root_bits = 2 * config.window, (pooled_bits(config) + 1) // 2
    weigh = 2 * STATE + _WEIGH_STEPS + MOST_HALVINGS + 1
    add = points + latency_of("ROUND") + len(("RAM", "power_2", "new_pooled"))
    scan = latency_of("SCAN") + points + latency_of("ANCHOR")
    crossing = latency_of("ROOT", root_bits) + latency_of("DIVIDE", root_bits + PLACE_FRAC)
    skirts = _SCANS * scan + _CROSSINGS * (crossing + 2 * STATE) + 2 * (latency_of("PLACE") + STATE)
    return weigh + add + skirts + len(("POOL", "THRESHOLD", "SEARCH", "JOIN")) * STATE


def _tracker_period(config: Config) -> int:
    """The next symbol comes in only after the window has been projected."""
    projecting = timing.probe_cycles(config)
    return max(timing.tracker_cycles(config), STATE + projecting + config.pilots)


def period(config: Config) -> int:
    points = 2 * config.window
    spectrum = config.window - 1 + transform_cycles(config) + points
    return max(_tracker_period(config), spectrum, points + search_cycles(config))


def result_cycle(config: Config, symbol: int) -> int:
    """Each block waits for its input, and for the next block to have taken its last output."""
    s, window, points = timing.schedule(config), config.window, 2 * config.window
    sooner = latency_of("DIAG") - latency_of("REQUANTIZE")  # than a diagonal leaves its sum
    to_last_mode = timing.probe_cycles(config) + timing.sum_to_stream(s) - sooner + STATE
    to_rank = timing.tracker_cycles(config) + timing.sum_to_stream(s) + timing.mdl_cycles(config)

    start = timing.first_start() + (latency_of("DECIMATE") if config.decimation > 1 else 0)
    sent = judged = -points
    for _ in range(symbol + 1):
        loaded = max(start + to_last_mode, sent + window)
        sent = max(loaded + transform_cycles(config), judged + STATE) + points - 1
        ranked = start + to_rank + len(("COMPARE", "has_rank", "JOIN")) * STATE
        judged = max(sent + search_cycles(config), ranked)
        start = max(start + _tracker_period(config), loaded + STATE)
    return judged + latency_of("AVERAGE") + STATE
