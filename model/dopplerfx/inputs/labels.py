"""The numbers and time stamps that a file gives its rows or columns, and what their names mean."""

import re
from dataclasses import dataclass, replace

import numpy as np

# The kinds of label that count symbols, each within the one before it.
COUNTERS = ("frame", "packet", "subframe", "slot", "symbol")
LEVEL = "level"  # the kind of the column that the user has named as each row's level
MAX_LABEL = 2.0**64  # anything larger is neither a count nor a time

_NAMES = {
    "frame": "frame sfn",
    "packet": "packet",
    "subframe": "subframe",
    "slot": "slot",
    "symbol": "symbol sym l",
    "time": "t time timestamp date datetime",
    "index": "index idx id n no nr row sample seq",
    "tone": "tone bin subcarrier sc k pilot prb rb",
    "antenna": "antenna ant rx tx port",
}
_KINDS = {word: kind for kind, names in _NAMES.items() for word in names.split()}
# A plural, such as `num_symbols`, may be a quantity, so it is never trusted as a counter.
_KINDS |= {
    f"{word}s": "index" if kind in COUNTERS else kind
    for word, kind in _KINDS.items()
    if len(word) > 2
}
_NUMBERINGS = {"index", "idx", "id", "no", "nr", "num", "number", "count", "counter", "stamp"}
_UNITS = {"s", "sec", "seconds", "ms", "us", "ns"}
_DIRECTIONS = {"rx", "tx"}
_MOST_FALLS = 1 / 4  # of the changes in a counter; random values fall at half of theirs


@dataclass(frozen=True, eq=False)
class Label:
    """One value for each row. `kind` is a key of `_NAMES`, LEVEL, or "other" if it is unknown.

    If it `has_words`, a negative value stands for each of them.
    """

    name: str
    kind: str
    values: np.ndarray
    has_words: bool = False

    @property
    def is_counter(self) -> bool:
        """Whether it is named as a counter, and every row has a whole number."""
        return self.kind in COUNTERS and bool((self.values == self.values.round()).all())

    @property
    def counts_needed(self) -> int:
        """The least length that holds a counter's values. It may count from 0 or from 1."""
        return int(self.values.max()) + int(self.values.min() == 0)

    @property
    def wanders(self) -> bool:
        """Whether its values fall too often for a counter's: they are no cycle and no shuffle."""
        steps = np.diff(self.values)
        falls = np.flatnonzero(steps < 0)
        if len(falls) <= max(2, _MOST_FALLS * np.count_nonzero(steps)):
            return False
        is_cycle = np.ptp(np.diff(falls)) == 0
        is_shuffle = np.ptp(np.diff(np.sort(self.values))) == 0
        return not ((steps > 0).any() and (is_cycle or is_shuffle))

    def changes(self) -> np.ndarray:
        """Whether each row after the first differs from the one before. Empty cells are alike."""
        values = np.nan_to_num(self.values, nan=np.inf)
        return values[1:] != values[:-1]

    def reading(self, row: int) -> str:
        value = self.values[row]
        return f"{self.name!r} missing" if np.isnan(value) else f"{self.name!r} {value:.15g}"

    def at(self, rows: np.ndarray | slice) -> "Label":
        return replace(self, values=self.values[rows])


def words_of(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|-?\d+", name)]


def kind_of(name: str) -> str | None:
    """The last word decides: `rx_time_us` is a time, and `symbol_snr` only "other".

    `rx` and `tx` mean an antenna, unless they only say whose counter, time or tone it is.
    """
    words = words_of(name)
    if not words or words[0] == "unnamed":  # as pandas calls its index
        return "index"
    if not all(word.isalpha() for word in words):
        return None
    if "in" in words[1:]:
        words = words[: words.index("in", 1)]
    while len(words) > 1 and words[-1] in _NUMBERINGS | _UNITS:
        words.pop()
    if len(words) > 1 and words[-1] in _DIRECTIONS:
        kind = kind_of(" ".join(words[:-1]))
        if kind in ("time", "tone", *COUNTERS):
            return kind
    return _KINDS.get(words[-1], "other" if words[0] in _KINDS else None)


def left_out(name: object, columns: list[str]) -> str:
    holds = "holds" if len(columns) == 1 else "hold"
    return f"{name}: left out {', '.join(map(repr, columns))}, which {holds} no pilot"
