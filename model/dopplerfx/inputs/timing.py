"""When each row was received, as far as the file says."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..errors import DopplerfxError
from ..support.checks import suggestion
from .clocks import Clock, symbol_numbers
from .labels import COUNTERS, Label, left_out
from .matrix import Matrix
from .options import ReadOptions

PERIOD_TOLERANCE = 0.02


def row_times(
    matrix: Matrix, rows: range, period: float | None, options: ReadOptions, usable: bool = True
) -> tuple[np.ndarray | None, list[str]]:
    """The numbers of `rows` if a counter shows that they are uneven, and warnings.

    Uneven rows are refused if their numbers are not `usable`, or not certain, unless the options
    say to ignore them.
    """
    if len(rows) < 2:
        return None, []
    labels, clocks = _clocks(matrix, rows, options.counter_lengths)
    uneven = [clock for clock in clocks if clock.counts_rows and clock.first_gap(rows.step)]
    times, warnings = None, []
    agree = all(clock.agrees_with(uneven[0]) for clock in uneven)
    if usable and uneven and agree and not options.ignore_times:
        times = uneven[0].certain_numbers(rows.step)
    for clock in clocks:
        row = clock.first_gap(rows.step)
        if row is None:
            doubts = [
                f"{restart}, with no pause; --counter-length confirms that, or gives another length"
                for restart in clock.assumed
            ]
            doubts += _period_doubts(clock, len(rows), period)
            warnings += [f"{matrix.name}: {doubt}" for doubt in doubts]
            continue
        gap = f"unevenly spaced, {_first_at(matrix, rows, clock, row)}"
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
        elif options.ignore_times:
            warnings.append(f"{matrix.name} is {gap}; --ignore-times reads it as evenly spaced")
        else:
            causes = "".join(_broken_counters(matrix, rows, labels))
            remedies = _remedies(clock, rows, usable)
            raise DopplerfxError(f"{matrix.name} is {gap}. {causes}{remedies}")
    unread = [label for label in labels if not any(label in clock.labels for clock in clocks)]
    return times, warnings + unread_labels(matrix, unread)


def contradictions(
    matrix: Matrix, rows: range, times: np.ndarray, options: ReadOptions
) -> list[str]:
    """Warnings where the file's own counters or time stamps disagree with the user's `times`."""
    labels, clocks = _clocks(matrix, rows, options.counter_lengths)
    witnesses = [clock for clock in clocks if clock.counts_rows or clock.labels[0].kind == "time"]
    warnings = []
    for clock in witnesses:
        if row := clock.first_contradiction(times, rows.step):
            step = times[row // rows.step] - times[row // rows.step - 1]
            warnings.append(
                f"--times contradicts {matrix.name}, {_first_at(matrix, rows, clock, row)}, but "
                f"--times steps by {step} there. --times was used; a pattern must start at the "
                "first row that is used"
            )
    unread = [label for label in labels if not any(label in x.labels for x in witnesses)]
    return warnings + unread_labels(matrix, unread)


def check_counter_lengths(matrix: Matrix, lengths: Mapping[str, int]) -> None:
    counters = {label.name: label for label in matrix.row_labels if label.is_counter}
    for name, length in lengths.items():
        if name not in counters:
            hint = f"; {suggestion(name, list(counters))}" if counters else ""
            raise DopplerfxError(
                f"{matrix.name} has no counter {name!r} for --counter-length{hint}"
            )
        if length < counters[name].counts_needed:
            raise DopplerfxError(
                f"{name!r} in {matrix.name} reaches {counters[name].values.max():.0f}, so "
                f"--counter-length {name}={length} is too short"
            )


def unread_labels(matrix: Matrix, labels: Sequence[Label]) -> list[str]:
    if not labels:
        return []
    message = left_out(matrix.name, [label.name for label in labels])
    if any(label.kind == "tone" for label in labels):
        message += "; if each row is a tone, add --symbols-in columns"
    return [message]


def _clocks(
    matrix: Matrix, rows: range, lengths: Mapping[str, int]
) -> tuple[list[Label], list[Clock]]:
    labels = [label.at(slice(rows.start, rows[-1] + 1)) for label in matrix.row_labels]
    return labels, symbol_numbers(labels, lengths)


def _first_at(matrix: Matrix, rows: range, clock: Clock, row: int) -> str:
    return (
        f"first at row {rows.start + row}, counting from 0{matrix.place(rows.start + row, 0)}: "
        f"{clock.reading(row)} follows {clock.reading(row - rows.step)}"
    )


def _broken_counters(matrix: Matrix, rows: range, labels: Sequence[Label]) -> Iterator[str]:
    for label in labels:
        if label.kind in COUNTERS and not label.is_counter:
            row = rows.start + int(np.argmax(label.values != label.values.round()))
            yield f"{label.name!r} has no whole number at row {row}{matrix.place(row, 0)}. "


def _remedies(clock: Clock, rows: range, usable: bool) -> str:
    others = (
        "give rising symbol numbers with --times, "
        * usable
        + "keep an evenly spaced part with --offset and --symbol-step, or add --ignore-times if no "
        "row is missing"
    )
    if not (usable and clock.assumed and clock.rises(rows.step)):
        return f"That would read as Doppler, so {others}"
    names = " and ".join(repr(restart.counter.name) for restart in clock.assumed)
    lengths = ",".join(f"{restart.counter.name}=N" for restart in clock.assumed)
    return (
        f"The length is in doubt: the file does not say after how many counts {names} would start "
        f"again. Give that with --counter-length {lengths}. Or {others}"
    )


def _period_doubts(clock: Clock, rows: int, period: float | None) -> list[str]:
    """Even time stamps should step by the user's `period`, in s, ms, us or ns."""
    label = clock.labels[0]
    if label.kind != "time" or not period:
        return []
    step = (label.values[-1] - label.values[0]) / (rows - 1)
    if any(math.isclose(step, period * 1000**n, rel_tol=PERIOD_TOLERANCE) for n in range(4)):
        return []
    return [f"{label.name!r} steps by {step:.4g}, but the symbol period is {period:g} s"]
