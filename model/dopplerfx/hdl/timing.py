"""The core's cycle counts. They depend on the configuration alone; a bench checks them."""

from dataclasses import dataclass

from ..config import Config
from ..methods import method_of
from .latencies import latency_of

BURST = 5  # symbols; in a longer one, a full queue can delay the rank by a few cycles

STATE = 1  # a state that waits for nothing, or one in which a block takes a word
_FRAMER = 1  # its output register
FIFO = 2  # from a push to the word at the output: the RAM's write and its read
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
        step_wait=STATE,
        sum_wait=latency_of("LANE"),
        store_wait=latency_of("LANE") + latency_of("ROUND"),
        align_wait=latency_of("ALIGN") - _LEAST_OTHER_TERMS,
        scalar_wait=scalar_wait,
        dot_wait=latency_of("LANE") + tree_levels + scalar_wait,
    )


def tracker_cycles(config: Config) -> int:
    """From the start of one symbol to the earliest start of the next."""
    method, s = method_of(config), schedule(config)
    idle = STATE
    return idle + probe_cycles(config) + method.trackers * _update_cycles(config.max_rank, s)


def probe_cycles(config: Config) -> int:
    return method_of(config).probe_cycles(schedule(config))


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
    step = max(latency_of("TABLE"), multiply) + STATE
    return (2 + 5 * config.max_rank) * step


def period(config: Config) -> int:
    """From one result to the next while symbols queue up: the time of the slowest block."""
    return method_of(config).period()


def latency(config: Config) -> int:
    """From a symbol's last pilot to its result in an idle core."""
    return result_cycle(config, 0)


def result_cycle(config: Config, symbol: int) -> int:
    """When a result comes, if an idle core is given up to BURST symbols as fast as it takes them.
    Cycles count from the last pilot of symbol 0.
    """
    return method_of(config).result_cycle(symbol)


def first_start() -> int:
    """From a symbol's last pilot, through LS and the history, to an idle tracker's start."""
    return _FRAMER + latency_of("LS") + FIFO + STATE


def sum_to_stream(s: Schedule) -> int:
    """The last of the diagonal enters its FIFO a little before the tracker's last wait ends."""
    return FIFO - (s.scalar_wait - latency_of("DIAG"))


def around_correlation(config: Config) -> int:
    """The latency of the short blocks, and of handing a symbol from each block to the next."""
    compare = join = STATE  # MDL's last comparison, and the correlation taking the rank
    around_root = len(("LOAD", "COMPARE", "INEXACT", "CLAMP", "FLAG")) * STATE
    root = len(("DIVIDE_1", "DIVIDE_2", "ROOT")) * config.formats.eta.word
    eta = around_root + root + latency_of("ROUND")
    inverse_j0 = STATE + latency_of("J0")
    return first_start() + sum_to_stream(schedule(config)) + compare + join + eta + inverse_j0


def longest_wait(config: Config) -> int:
    """An upper bound on the latency, even of the first symbol after a reset."""
    s, most_trackers = schedule(config), 2
    clear_column = 4 * s.rows + s.store_wait  # A and Q, in both banks
    clear_history = method_of(config).history_slots * s.rows
    clearing = most_trackers * config.max_rank * clear_column + clear_history
    return latency(config) + period(config) + clearing + 2 * config.pilots
