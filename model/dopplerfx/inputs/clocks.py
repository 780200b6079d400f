"""One number for each row, from a file's counters, time stamps or row numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..config.timed import TIME_BITS
from .labels import COUNTERS, Label

JITTER = 0.1  # of a step; LTE's steps of 4 and 3 symbols are 14 % off their mean

# The counts after which LTE and NR start a counter again, within another one.
_STANDARD_LENGTHS = {
    ("slot", "symbol"): (7, 14),
    ("subframe", "symbol"): (14,),
    ("subframe", "slot"): (2, 4, 8),
    ("frame", "slot"): (10, 20, 40, 80, 160),
    ("frame", "subframe"): (10,),
}
_SHORT_SLOTS = (2, 6, 12)  # a mini-slot, and the slots of LTE and NR with the extended prefix
_FRAME_NUMBERS = 1024
_USUAL_OUTER = {"symbol": "slot", "slot": "frame", "subframe": "frame"}


@dataclass(frozen=True)
class Restart:
    """A counter that starts again, and the length that had to be assumed for it."""

    counter: Label
    length: int

    def __str__(self) -> str:
        return f"{self.counter.name!r} was taken to start again after {self.length} counts"


@dataclass(frozen=True)
class Clock:
    """Each row's number, the labels that it comes from, and what had to be assumed."""

    numbers: np.ndarray
    labels: tuple[Label, ...]
    assumed: tuple[Restart, ...] = ()

    @property
    def counts_rows(self) -> bool:
        """Whether an uneven step is sure to be a gap. Rows may well share a slot or a frame."""
        finest = self.labels[-1]
        if not finest.is_counter or (len(self.labels) == 1 and finest.wanders):
            return False
        return finest.kind == "symbol" or bool(np.diff(self.numbers).all())

    @property
    def unit(self) -> str:
        """The name of what the numbers count."""
        return [label.name for label in self.labels if np.ptp(label.values)][-1]

    def first_gap(self, step: int) -> int | None:
        """Of every `step`-th row, the first that does not follow by the usual amount."""
        steps = np.diff(self.numbers[::step])
        return self._first_unusual(steps, np.ones(len(steps), bool), step)

    def first_contradiction(self, times: np.ndarray, step: int) -> int | None:
        """The same, where `times` says how far those rows should be apart, in any unit."""
        steps = np.diff(self.numbers[::step]) / np.diff(times)
        certain = np.ones(len(steps), bool)
        for restart in self.assumed:
            turns = np.cumsum([0, *(np.diff(restart.counter.values) <= 0)])
            certain &= np.diff(turns[::step]) == 0
        return self._first_unusual(steps, certain, step)

    def _first_unusual(self, steps: np.ndarray, judged: np.ndarray, step: int) -> int | None:
        forward = np.sort(steps[judged & (steps > 0)])
        usual = forward[(len(forward) - 1) // 2] if len(forward) else np.nan
        tolerance = 0 if self.counts_rows else JITTER * usual
        passes = ~judged | (np.abs(steps - usual) <= tolerance)
        return None if passes.all() else step * (int(passes.argmin()) + 1)

    def agrees_with(self, other: "Clock") -> bool:
        return bool(np.ptp(self.numbers - other.numbers) == 0)

    def rises(self, step: int) -> bool:
        steps = np.diff(self.numbers[::step])
        return bool(steps.min() > 0 and steps.max() < 2**TIME_BITS)

    def certain_numbers(self, step: int) -> np.ndarray | None:
        """Those of every `step`-th row, if they rise and nothing had to be assumed.

        Rows such as 0, 7, 21 are in doubt too: the user's period may be a row's or a count's.
        """
        if self.assumed or not self.rises(step):
            return None
        numbers = self.numbers[::step] - self.numbers[0]
        steps = np.diff(numbers)
        if steps.min() > 1 and not (steps % steps.min()).any():
            return None
        return numbers.astype(np.int64)

    def reading(self, row: int) -> str:
        return ", ".join(label.reading(row) for label in self.labels)


def symbol_numbers(
    labels: Sequence[Label], lengths: Mapping[str, int] | None = None
) -> list[Clock]:
    """A clock for each time stamp and row number, and one for each nest of counters.

    `lengths` has the counts after which counters start again, by name, where the user gave them.
    """
    clocks: list[Clock] = []
    counters = [label for label in labels if label.is_counter]
    counters.sort(key=lambda label: COUNTERS.index(label.kind))
    for counter in counters:
        given = (lengths or {}).get(counter.name)
        if clocks and counter is counters[-1] and not np.ptp(counter.values):
            clocks[-1] = replace(clocks[-1], labels=(*clocks[-1].labels, counter))
        elif clocks and _is_within(clocks[-1], counter):
            clocks[-1] = _nested(clocks[-1], counter, given)
        else:
            clocks.append(_alone(counter, given))
    for label in labels:
        if label.kind in ("time", "index", *COUNTERS) and not label.is_counter:
            clocks.append(Clock(label.values, (label,)))
    return [clock for clock in clocks if np.ptp(clock.numbers) != 0]


def _is_within(outer: Clock, inner: Label) -> bool:
    """Whether `inner` starts again when `outer` moves on, and does not just count through it."""
    moves, steps = np.diff(outer.numbers) != 0, np.diff(inner.values)
    if not _standard_lengths(outer.labels[-1].kind, inner) and np.ptp(inner.values):
        falls = steps < 0
        return bool(2 * (moves & falls).sum() > (moves | falls).sum())
    counts_through = (moves & (steps > 0)).any() and _alone(inner).first_gap(1) is None
    return bool((moves & (steps <= 0)).any()) and not counts_through


def _nested(outer: Clock, inner: Label, given: int | None) -> Clock:
    standard = _standard_lengths(outer.labels[-1].kind, inner)
    length, is_certain = (given, True) if given else _length_within(standard, inner)
    assumed = outer.assumed if is_certain else (*outer.assumed, Restart(inner, length))
    return Clock(outer.numbers * length + inner.values, (*outer.labels, inner), assumed)


def _length_within(standard: Sequence[int], inner: Label) -> tuple[int, bool]:
    """The length, and whether it is certain, as the only standard one that holds the values is."""
    listed = _listed_length(inner)
    fitting = [length for length in standard if length >= inner.counts_needed]
    skips_none = _step(inner) == 1 and listed == inner.counts_needed
    if not fitting:
        return _usual_length(inner), False
    if skips_none and inner.kind == "symbol" and listed in _SHORT_SLOTS:
        return listed, False
    if len(fitting) == 1:
        return fitting[0], True
    return (listed if skips_none and listed > standard[0] else fitting[0]), False


def _alone(counter: Label, given: int | None = None) -> Clock:
    """A counter that falls by half its length or more has started again."""
    length = given or _usual_length(counter)
    restarts = np.diff(counter.values) <= -length / 2
    numbers = np.cumsum([0, *restarts]) * length + counter.values
    is_certain = given or (counter.kind, length) == ("frame", _FRAME_NUMBERS)
    assumed = (Restart(counter, length),) if restarts.any() and not is_certain else ()
    return Clock(numbers, (counter,), assumed)


def _usual_length(counter: Label) -> int:
    """The listed length. Symbols 0 and 4 say nothing of theirs, and a frame has 10 subframes."""
    if _step(counter) > 1 or counter.kind == "subframe":
        standard = _STANDARD_LENGTHS.get((_USUAL_OUTER.get(counter.kind, ""), counter.kind), ())
        for length in standard:
            if length >= counter.counts_needed:
                return length
    return _listed_length(counter)


def _standard_lengths(outer_kind: str, inner: Label) -> tuple[int, ...]:
    """Those of this pair of counters, or none if the values contradict them all."""
    lengths = _STANDARD_LENGTHS.get((outer_kind, inner.kind), ())
    return lengths if inner.counts_needed <= max(lengths, default=0) else ()


def _listed_length(counter: Label) -> int:
    """The length at which the counter's deepest fall is one more step."""
    deepest_fall = -np.diff(counter.values).min()
    return int(max(deepest_fall + _step(counter), np.ptp(counter.values) + 1))


def _step(counter: Label) -> int:
    steps = np.diff(counter.values)
    return int(steps[steps > 0].min()) if (steps > 0).any() else 1
