"""The core's cycle counts. They depend on the configuration alone; a bench checks them."""

from dataclasses import dataclass

from ..config import Config
from ..methods import method_of
from .latencies import latency_of

BURST = 5  # symbols; in a longer one, a full queue can delay the rank by a few cycles

_STATE = 1  # a state that waits for nothing, or one in which a block takes a word
_FRAMER = 1  # its output register
_FIFO = 2  # from a push to the word at the output: the RAM's write and its read
_LEAST_OTHER_TERMS = 3  # ALIGN issues at least this many after its first


@dataclass(frozen=True)
class Schedule:
    """The cycles that `dfx_sequencer` takes to issue a vector, and those of its waits."""

    rows: int
    step_wait: int
    sum_wait: int
    store_wait: int
    align_wait: int
    scalar_wait: int
    dot_wait: int


def schedule(config: Config) -> Schedule:
    tree_levels = max((config.lanes - 1).bit_length(), 1)
    scalar_wait = max(latency_of("TABLE") - 1, latency_of("WEIGH"), latency_of("DIAG"))
    return Schedule(
        rows=-(-config.pilots // config.lanes),
        step_wait=_STATE,
        sum_wait=latency_of("LANE"),
        store_wait=latency_of("LANE") + latency_of("ROUND"),
        align_wait=latency_of("ALIGN") - _LEAST_OTHER_TERMS,
        scalar_wait=scalar_wait,
        dot_wait=latency_of("LANE") + tree_levels + scalar_wait,
    )


def tracker_cycles(config: Config) -> int:
    """From the start of one symbol to the earliest start of the next."""
    method, s = method_of(config), schedule(config)
    idle = _STATE
    return idle + method.probe_cycles(s) + method.trackers * _update_cycles(config.max_rank, s)


def _update_cycles(columns: int, s: Schedule) -> int:
    """One step of one tracker, phase by phase."""
    terms = columns + 2  # of a column of A: the old columns, the input and the loading
    turn = 2 * s.rows + s.store_wait
    weigh = terms * s.rows + s.dot_wait
    align = terms + s.align_wait
    combine = terms * s.rows + s.sum_wait
    store = 2 * s.rows + s.store_wait
    norm = s.rows + s.dot_wait
    scale = s.rows + s.store_wait
    project = sum(vectors * s.rows + s.dot_wait for vectors in range(1, columns + 1))
    deflate = sum(vectors * s.rows + s.store_wait for vectors in range(1, columns))
    return columns * (turn + weigh + align + combine + store + norm + scale) + project + deflate


def mdl_cycles(config: Config) -> int:
    """Two steps for the count of snapshots, and five for each rank."""
    multiply = latency_of("MULTIPLY", config.memory.bit_length())
    step = max(latency_of("TABLE"), multiply) + _STATE
    return (2 + 5 * config.max_rank) * step


def correlation_cycles(config: Config) -> int:
    return method_of(config).correlation_cycles()


def period(config: Config) -> int:
    """From one result to the next while symbols queue up: the time of the slowest block.

    MDL and the blocks after the correlation are quicker than the tracker in every configuration.
    """
    return max(tracker_cycles(config), method_of(config).correlation_period())


def latency(config: Config) -> int:
    """From a symbol's last pilot to its result in an idle core."""
    return result_cycle(config, 0)


def result_cycle(config: Config, symbol: int) -> int:
    """When a result comes, if an idle core is given up to BURST symbols as fast as it takes them.
    Cycles count from the last pilot of symbol 0.

    A result waits for its rank and for its correlation, and each of those comes at its own pace.
    """
    method = method_of(config)
    ranked = (symbol + 1) * tracker_cycles(config) + mdl_cycles(config) + method.cycles_after_mdl()
    correlated = symbol * period(config) + method.cycles_to_correlate(schedule(config))
    return max(ranked, correlated) + _surrounding_cycles(config)


def _ls_cycles() -> int:
    return _FRAMER + latency_of("LS") + _FIFO


def _surrounding_cycles(config: Config) -> int:
    """The latency of the short blocks, and of handing a symbol from each block to the next."""
    history = _STATE
    # The last of the diagonal enters its FIFO a little before the tracker's last wait ends.
    to_mdl = _FIFO - (schedule(config).scalar_wait - latency_of("DIAG"))
    compare = join = _STATE  # MDL's last comparison, and the correlation taking the rank
    around_root = len(("LOAD", "COMPARE", "INEXACT", "CLAMP", "FLAG")) * _STATE
    root = len(("DIVIDE_1", "DIVIDE_2", "ROOT")) * config.formats.eta.word
    eta = around_root + root + latency_of("ROUND")
    scaling = latency_of("J0_SCALE") if method_of(config).chooses_lag else 0
    inverse_j0 = _STATE + latency_of("J0") + scaling
    return _ls_cycles() + history + to_mdl + compare + join + eta + inverse_j0


def longest_wait(config: Config) -> int:
    """An upper bound on the latency, even of the first symbol after a reset."""
    s, most_trackers = schedule(config), 2
    clear_column = 4 * s.rows + s.store_wait  # A and Q, in both banks
    clear_history = (config.longest_lag + 2) * s.rows
    clearing = most_trackers * config.max_rank * clear_column + clear_history
    return latency(config) + correlation_cycles(config) + clearing + 2 * config.pilots
