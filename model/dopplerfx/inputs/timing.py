"""When each row was received, as far as the file says."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..config.timed import TIME_BITS
from ..errors import DopplerfxError
from .labels import COUNTERS, Label, left_out
from .matrix import Matrix

JITTER = 0.1  # of a step; LTE's steps of 4 and 3 symbols are 14 % off their mean
PERIOD_TOLERANCE = 0.02

# The counts after which a counter may start again: within another one, or on its own.
_SLOTS_A_FRAME = (10, 20, 40, 80, 160)
_SHORT_SLOTS = (2, 6, 12)  # a mini-slot, and the slots of LTE and NR with the extended prefix
_LENGTHS_WITHIN = {
    ("slot", "symbol"): (7, 14),
    ("subframe", "symbol"): (14,),
    ("subframe", "slot"): (2, 4, 8),
    ("frame", "slot"): _SLOTS_A_FRAME,
    ("frame", "subframe"): (10,),
}
_LENGTHS_ALONE = {
    "symbol": (7, 14, 140, 280),
    "slot": _SLOTS_A_FRAME,
    "subframe": (10,),
    "frame": (256, 1024, 4096, 65536),
    "packet": (256, 1024, 4096, 65536),
}


@dataclass(frozen=True)
class Clock:
    """Each row's number, the labels that it comes from, and what had to be assumed."""

    numbers: np.ndarray
    labels: tuple[Label, ...]
    doubts: tuple[str, ...] = ()

    @property
    def counts_rows(self) -> bool:
        """Whether an uneven step is sure to be a gap. Rows may well share a slot or a frame."""
        finest = self.labels[-1]
        return finest.is_counter and (finest.kind == "symbol" or bool(np.diff(self.numbers).all()))

    @property
    def unit(self) -> str:
        """The name of what the numbers count."""
        return [label.name for label in self.labels if np.ptp(label.values)][-1]

    def first_gap(self, step: int) -> int | None:
        """Of every `step`-th row, the first that does not follow by the usual amount."""
        steps = np.diff(self.numbers[::step])
        forward = np.sort(steps[steps > 0])
        usual = forward[(len(forward) - 1) // 2] if len(forward) else np.nan
        tolerance = 0 if self.counts_rows else JITTER * usual
        even = np.abs(steps - usual) <= tolerance
        return None if even.all() else step * (int(even.argmin()) + 1)

    def agrees_with(self, other: "Clock") -> bool:
        return bool(np.ptp(self.numbers - other.numbers) == 0)

    def certain_numbers(self, step: int) -> np.ndarray | None:
        """Those of every `step`-th row, if they rise and nothing had to be assumed.

        Rows such as 0, 7, 21 are in doubt too: the user's period may be a row's or a count's.
        """
        numbers = self.numbers[::step] - self.numbers[0]
        steps = np.diff(numbers)
        rises = steps.min() > 0 and steps.max() < 2**TIME_BITS
        if not rises or self.doubts or (steps.min() > 1 and not (steps % steps.min()).any()):
            return None
        return numbers.astype(np.int64)

    def reading(self, row: int) -> str:
        return ", ".join(label.reading(row) for label in self.labels)


def symbol_numbers(labels: Sequence[Label]) -> list[Clock]:
    """A clock for each time stamp and row number, and one for each nest of counters."""
    clocks: list[Clock] = []
    counters = [label for label in labels if label.is_counter]
    counters.sort(key=lambda label: COUNTERS.index(label.kind))
    for counter in counters:
        if clocks and counter is counters[-1] and not np.ptp(counter.values):
            clocks[-1] = replace(clocks[-1], labels=(*clocks[-1].labels, counter))
        elif clocks and (nested := _nested(clocks[-1], counter)):
            clocks[-1] = nested
        else:
            clocks.append(_alone(counter))
    for label in labels:
        if label.kind in ("time", "index", *COUNTERS) and not label.is_counter:
            clocks.append(Clock(label.values, (label,)))
    return [clock for clock in clocks if np.ptp(clock.numbers) != 0]


def _nested(outer: Clock, inner: Label) -> Clock | None:
    """One clock from both, if `inner` starts again when `outer` moves on."""
    lengths = _LENGTHS_WITHIN.get((outer.labels[-1].kind, inner.kind), ())
    listed = len(np.unique(inner.values))
    if lengths and inner.kind == "symbol" and listed in _SHORT_SLOTS:
        lengths = (listed, *lengths)
    length = _shortest(lengths, inner)
    restarts = (np.diff(outer.numbers) != 0) & (np.diff(inner.values) <= 0)
    if length is None or not restarts.any():
        return None
    doubts = outer.doubts
    if length < max(lengths):
        doubts += (_assumed(inner, length),)
    return Clock(outer.numbers * length + inner.values, (*outer.labels, inner), doubts)


def _alone(counter: Label) -> Clock:
    """A counter that falls by half its length or more has started again."""
    length = _shortest(_LENGTHS_ALONE[counter.kind], counter)
    if length is None or np.diff(counter.values).min() > -length / 2:
        return Clock(counter.values, (counter,))
    turns = np.cumsum([0, *(np.diff(counter.values) <= -length / 2)])
    return Clock(turns * length + counter.values, (counter,), (_assumed(counter, length),))


def _shortest(lengths: Sequence[int], counter: Label) -> int | None:
    """The first length that holds all its values. It may count from 0 or from 1."""
    needed = counter.values.max() + (1 if counter.values.min() == 0 else 0)
    return next((length for length in lengths if length >= needed), None)


def _assumed(counter: Label, length: int) -> str:
    return f"{counter.name!r} was taken to start again after {length} counts, with no pause"


def row_times(
    matrix: Matrix, rows: range, period: float | None, ignore: bool, usable: bool = True
) -> tuple[np.ndarray | None, list[str]]:
    """The numbers of `rows` if a counter shows that they are uneven, and warnings.

    Uneven rows are refused if their numbers are not `usable`, or not certain, unless told to
    `ignore` them.
    """
    if len(rows) < 2:
        return None, []
    labels = [label.at(slice(rows.start, rows[-1] + 1)) for label in matrix.row_labels]
    clocks = symbol_numbers(labels)
    uneven = [clock for clock in clocks if clock.counts_rows and clock.first_gap(rows.step)]
    times, warnings = None, []
    if usable and not ignore and uneven and all(x.agrees_with(uneven[0]) for x in uneven):
        times = uneven[0].certain_numbers(rows.step)
    for clock in clocks:
        row = clock.first_gap(rows.step)
        if row is None:
            doubts = (*clock.doubts, *_period_doubts(clock, len(rows), period))
            warnings += [f"{matrix.name}: {doubt}" for doubt in doubts]
            continue
        gap = (
            f"unevenly spaced, first at row {rows.start + row}, counting from 0"
            f"{matrix.place(rows.start + row, 0)}: {clock.reading(row)} follows "
            f"{clock.reading(row - rows.step)}"
        )
        if times is not None and clock is uneven[0]:
            warnings.append(
                f"{matrix.name} is {gap}. These numbers are used as the rows' times, so the symbol "
                f"period must be that of one count of {clock.unit!r}"
            )
        elif times is not None:
            warnings.append(left_out(matrix.name, [label.name for label in clock.labels]))
        elif not clock.counts_rows:
            warnings.append(
                f"{matrix.name} may be {gap}; a gap would read as Doppler"
                + " unless --times gives each row's symbol number" * usable
            )
        elif ignore:
            warnings.append(f"{matrix.name} is {gap}; --ignore-times reads it as evenly spaced")
        else:
            remedy = "give rising symbol numbers with --times, " * usable
            raise DopplerfxError(
                f"{matrix.name} is {gap}. That would read as Doppler, so {remedy}keep an evenly "
                "spaced part with --offset and --symbol-step, or add --ignore-times if no row is "
                "missing"
            )
    unread = [label for label in labels if not any(label in clock.labels for clock in clocks)]
    return times, warnings + unread_labels(matrix, unread)


def unread_labels(matrix: Matrix, labels: Sequence[Label]) -> list[str]:
    if not labels:
        return []
    message = left_out(matrix.name, [label.name for label in labels])
    if any(label.kind == "tone" for label in labels):
        message += "; if each row is a tone, add --symbols-in columns"
    return [message]


def _period_doubts(clock: Clock, rows: int, period: float | None) -> list[str]:
    """Even time stamps should step by the user's `period`, in s, ms, us or ns."""
    label = clock.labels[0]
    if label.kind != "time" or not period:
        return []
    step = (label.values[-1] - label.values[0]) / (rows - 1)
    if any(math.isclose(step, period * 1000**n, rel_tol=PERIOD_TOLERANCE) for n in range(4)):
        return []
    return [f"{label.name!r} steps by {step:.4g}, but the symbol period is {period:g} s"]
