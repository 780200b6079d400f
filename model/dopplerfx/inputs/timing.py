"""When each row was received, as far as the file says. The estimators need even spacing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..errors import DopplerfxError
from .labels import COUNTERS, Label, left_out
from .matrix import Matrix

JITTER = 0.1  # of a step; LTE's steps of 4 and 3 symbols are 14 % off their mean
ROUNDING = 1.2  # last digits by which rounded time stamps may spread about a fitted line
PERIOD_TOLERANCE = 0.02
MAX_LABEL = 2.0**64  # anything larger is neither a count nor a time

# Where the counters of LTE and NR start again.
_STANDARD_TURNS = {
    "symbol": (7, 14),
    "slot": (2, 10, 20, 40, 80, 160),
    "subframe": (10,),
    "frame": (1024,),
}


@dataclass(frozen=True)
class Clock:
    """Each row's symbol number, the labels that it comes from, and what had to be assumed."""

    numbers: np.ndarray
    labels: tuple[Label, ...]
    doubts: tuple[str, ...] = ()

    def first_gap(self) -> int | None:
        """The first row that does not follow the one before it by the usual step."""
        steps = np.diff(self.numbers)
        wrong = (steps <= 0) | (steps != _usual(steps))
        return int(wrong.argmax()) + 1 if wrong.any() else None

    def reading(self, row: int) -> str:
        values = (f"{label.values[row]:.15g}".replace("nan", "missing") for label in self.labels)
        return ", ".join(
            f"{x.name!r} {value}" for x, value in zip(self.labels, values, strict=True)
        )


def check_spacing(matrix: Matrix, rows: range, period: float | None, ignore: bool) -> list[str]:
    """Refuse `rows` if they are unevenly spaced, and return warnings about the labels."""
    if len(rows) < 2:
        return []
    labels = [label.at(slice(rows.start, rows.stop)) for label in matrix.row_labels]
    clocks = symbol_numbers(labels, slice(None, None, rows.step), period)
    warnings = [f"{matrix.name}: {doubt}" for clock in clocks for doubt in clock.doubts]
    gaps = [(row, clock) for clock in clocks if (row := clock.first_gap()) is not None]
    if gaps:
        row, clock = min(gaps, key=lambda gap: gap[0])
        gap = (
            f"{matrix.name} is unevenly spaced, first at row {rows[row]}, counting from 0"
            f"{matrix.place(rows[row], 0)}: {clock.reading(row)} follows {clock.reading(row - 1)}"
        )
        warnings = [uneven(gap, "--offset and --symbol-step choose rows", ignore)]
    read = {label.name for clock in clocks for label in clock.labels}
    unread = [label for label in labels if label.name not in read]
    if unread:
        tones = any(label.kind == "tone" and np.ptp(label.values) for label in unread)
        turn = "; if each row is a tone, add --symbols-in columns" * tones
        warnings.append(left_out(matrix.name, [label.name for label in unread]) + turn)
    return warnings


def uneven(gap: str, choice: str, ignore: bool) -> str:
    """Refuse a recording for its first gap or, if the user knows better, give the warning."""
    if ignore:
        return f"{gap}; --ignore-times reads it as evenly spaced"
    raise DopplerfxError(
        f"{gap}. A gap would read as Doppler, so keep an evenly spaced part ({choice}), or add "
        "--ignore-times if the file is wrong about its timing"
    )


def symbol_numbers(labels: Sequence[Label], used: slice, period: float | None) -> list[Clock]:
    """The `used` rows' symbol numbers, by each of the file's clocks. `period` is the user's."""
    clocks = []
    for label in labels:  # a row that lacks its number, such as a row of totals, is out of step
        stated = np.abs(label.values[used]) <= MAX_LABEL
        if label.kind in ("time", *COUNTERS) and 1 / 2 < stated.mean() < 1:
            numbers = np.where(stated, np.arange(len(stated)), np.nan)
            clocks.append(Clock(numbers, (label.at(used),)))
    labels = [label for label in labels if (np.abs(label.values) <= MAX_LABEL).all()]
    moving = [label for label in labels if np.ptp(label.values)]
    counters = [x for kind in COUNTERS for x in labels if x.kind == kind and _is_whole(x.values)]
    times = [x for x in moving if x.kind in ("time", *COUNTERS) and x not in counters]
    clocks += [*_counted(counters, used), *(_stamped(x.at(used), period) for x in times)]
    # A mere index keeps the gaps of the table that this one was cut from, so other clocks go first.
    outranked = bool(clocks)
    for index in (label for label in moving if label.kind == "index"):
        # Large steps count samples, and so vary with the cyclic prefix.
        counts = _is_whole(index.values) and _usual(np.diff(index.values)) * JITTER < 2
        (clock,) = _counted([index], used) if counts else [_stamped(index.at(used), None)]
        if not outranked or clock.first_gap() is None:
            clocks.append(clock)
    return clocks


def _counted(counters: Sequence[Label], used: slice) -> Iterator[Clock]:
    """Counters that nest, such as slot and symbol, make one clock."""
    moving = [label for label in counters if np.ptp(label.values)]
    moving = [x for x, inner in pairwise(moving) if not _implies(inner, x)] + moving[-1:]
    implied = [label for label in counters if label not in moving]
    while moving:
        nest = [moving.pop(0)]
        numbers, doubts = _unwrapped(nest[0])
        while moving and _counts_within(moving[0], numbers):
            nest.append(moving.pop(0))
            numbers = numbers * _turn(nest[-1]) + nest[-1].values
            doubts += _turn_doubts(nest[-1])
        steps = np.diff(numbers)
        runs = set(np.diff(np.flatnonzero(steps)).tolist())
        coarse = nest[-1].kind not in ("symbol", "index") and len(runs) <= 1 and 1 not in runs
        if not steps.all() and (moving or coarse):  # it shows only whether it skips a count
            numbers = np.cumsum([0, *np.where(steps, steps / _usual(steps), 1)])
            if not moving:
                doubts += [f"rows that share a {nest[-1].name!r} were taken to be evenly spaced"]
        yield Clock(numbers[used], tuple(x.at(used) for x in nest + implied), tuple(doubts))


def _counts_within(inner: Label, outer: np.ndarray) -> bool:
    """Whether rows share an `outer` number, and `inner` mostly starts again when that changes."""
    changes = np.diff(outer) != 0
    restarts = np.diff(inner.values)[changes] < 0
    return not changes.all() and 2 * restarts.sum() >= len(restarts)


def _implies(inner: Label, outer: Label) -> bool:
    """Whether `outer` only goes round with `inner`, as LTE's subframe does with slots 0 to 19."""
    pairs = np.unique(inner.values + 1j * outer.values)
    both_wrap = all(np.diff(label.values).min() < 0 for label in (inner, outer))
    return both_wrap and len(pairs) == len(np.unique(inner.values))


def _unwrapped(counter: Label) -> tuple[np.ndarray, list[str]]:
    """Starting again just once, at no usual count, is more likely two recordings in one file."""
    values, turn = counter.values, _turn(counter)
    wraps = (values[:-1] == values.max()) & (values[1:] == values.min())
    usual = not _turn_doubts(counter) or math.log2(turn).is_integer()
    if wraps.sum() < (1 if usual else 2):
        return values, []
    return values + turn * np.cumsum([0, *wraps]), _turn_doubts(counter)


def _turn(counter: Label) -> float:
    """How many counts pass until a counter starts again. It may count from 0 or from 1."""
    seen, steps = np.unique(counter.values), np.diff(counter.values)
    step = steps[steps > 0].min() if steps.max() > 0 else 1
    if counter.kind == "symbol" and (seen[0] > 1 or np.ptp(seen) >= len(seen)):
        # Only some of a slot's symbols have pilots, so the rows do not show how long it is.
        for slot in _STANDARD_TURNS["symbol"]:
            if seen[-1] < slot:
                return slot
    return float(max(np.ptp(seen) + step, seen[-1] + (seen[0] > 1)))


def _turn_doubts(counter: Label) -> list[str]:
    turn = _turn(counter)
    if turn in _STANDARD_TURNS.get(counter.kind, ()):
        return []
    return [f"{counter.name!r} was taken to start again after {turn:.0f} counts, with no pause"]


def _stamped(label: Label, period: float | None) -> Clock:
    """Time stamps have an unknown unit, some jitter, and only so many digits."""
    times, rows = label.values, np.arange(len(label.values))
    steps, mean = np.diff(times), np.ptp(times) / rows[-1]
    usual = _usual(steps)
    # The user's period, in whichever of s, ms, us and ns comes nearest.
    stated = period * 1000.0 ** round(math.log(mean / period, 1000)) if period and mean else None
    in_step = np.abs(steps - usual) <= JITTER * usual
    if in_step.all() or np.abs(steps - mean).max() < JITTER * mean:
        if stated and mean != 1 and abs(mean / stated - 1) > PERIOD_TOLERANCE:
            doubt = f"{label.name!r} steps by {mean:.4g}, but the symbol period is {period:g} s"
            return Clock(rows, (label,), (doubt,))
        return Clock(rows, (label,))

    # Steps of 1, 1, 1, 2 are a lost row if the period is 1, and rounding if it is 1.25.
    spread = np.ptp(times - times[0] - np.polyfit(rows, times - times[0], 1)[0] * rows)
    if stated is None:
        rounded = not _is_whole(times) and np.count_nonzero(~in_step) > 1
    else:
        rounded = abs(stated - mean) < abs(stated - usual)
    rounded |= np.median(steps) == 0
    if rounded and steps.min() >= 0 and spread <= ROUNDING * _last_digit(times):
        doubt = f"{label.name!r} has too few digits to show whether the rows are evenly spaced"
        return Clock(rows, (label,), (doubt,))
    return Clock(np.cumsum([0, *np.where(in_step, 1, steps / usual)]), (label,))


def _last_digit(times: np.ndarray) -> float:
    """The coarsest of 1, 0.1, 0.01 and so on that the values could have been rounded to."""
    error = 4 * np.spacing(np.abs(times).max())
    fits = (n for n in range(10) if np.abs(times - times.round(n)).max() <= error)
    return 10.0 ** -next(fits, math.inf)


def _usual(steps: np.ndarray) -> float:
    forward = np.sort(steps[steps > 0])
    return float(forward[(len(forward) - 1) // 2]) if len(forward) else 1.0


def _is_whole(values: np.ndarray) -> bool:
    return bool((values == values.round()).all())
