"""The cycle counts of the blocks that every core has."""

from dataclasses import dataclass

from ..config import Config
from .latencies import latency_of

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


def update_cycles(columns: int, s: Schedule) -> int:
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


def first_start() -> int:
    """From a symbol's last pilot, through LS and the history, to an idle tracker's start."""
    return _FRAMER + latency_of("LS") + FIFO + STATE


def sum_to_stream(s: Schedule) -> int:
    """The last of the diagonal enters its FIFO a little before the tracker's last wait ends."""
    return FIFO - (s.scalar_wait - latency_of("DIAG"))
