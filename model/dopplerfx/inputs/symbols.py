"""Which lines of a table make up each symbol, where it has a line for each value or antenna."""

from collections.abc import Callable, Sequence

import numpy as np

from ..errors import DopplerfxError
from .labels import COUNTERS, Label, words_of

Where = Callable[[int], str]  # names a line of the table, given its index


def split_antennas(
    labels: Sequence[Label], count: int, where: Where
) -> tuple[np.ndarray, list[Label], list[str]]:
    """The indices of `count` lines as `[antennas, lines]`, the first antenna's labels, and doubts.

    A column that is named like an antenna's, but whose values say otherwise, stays a mere label.
    """
    tones = [label for label in labels if label.kind == "tone"]
    most = count // (2 * (_combined(tones).max() + 1 if tones else 1))  # each needs two symbols
    named = [label for label in labels if _may_number_antennas(label, most)]
    misfits = {label: _split([label], labels)[1] for label in named}
    fitting = sorted((x for x in named if misfits[x] is None), key=lambda x: len(set(x.values)))
    for chosen in filter(None, (named, fitting, fitting[:1])):
        lines, misfit = _split(chosen, labels)
        if misfit is None and len(lines) <= most:
            others = [label.at(lines[0]) for label in labels if label not in chosen]
            return lines, others, _unconfirmed(chosen, labels, lines)
    for label, misfit in misfits.items():
        if misfit is not None and _is_numbering(label) and not _tell_lines_apart(labels):
            raise DopplerfxError(
                f"{where(misfit)}: every {label.name!r} must list the same symbols and tones; "
                "rename that column if it does not number antennas"
            )
    return np.arange(count)[None], list(labels), []


def _may_number_antennas(label: Label, most: int) -> bool:
    """Its values are words or whole numbers from 0, and there are not too many of them."""
    values = label.values
    if label.kind != "antenna" or not 1 < len(np.unique(values)) <= most:
        return False
    return label.has_words or bool(((values >= 0) & (values == values.round())).all())


def _is_numbering(label: Label) -> bool:
    """Whether it so clearly numbers antennas that a misfit is a fault of the file."""
    values, shares = np.unique(label.values, return_counts=True)
    counts_up = label.has_words or (values[0] <= 1 and np.ptp(values) < len(values))
    return _is_called_antenna(label) or bool(counts_up and shares.max() <= 2 * shares.min())


def _is_called_antenna(label: Label) -> bool:
    return any(word.startswith("ant") for word in words_of(label.name))


def _split(antennas: Sequence[Label], labels: Sequence[Label]) -> tuple[np.ndarray, int | None]:
    """Each antenna's lines, or else a line that not all antennas have."""
    antenna = _combined(antennas)
    sizes = np.bincount(antenna)
    if sizes.min() < sizes.max():
        return antenna, int(np.flatnonzero(antenna == sizes.argmax())[sizes.min()])
    lines = np.argsort(antenna, kind="stable").reshape(len(sizes), -1)
    for label in labels:
        differs = label.values[lines] != label.values[lines[0]]
        if label.kind in ("tone", *COUNTERS) and differs.any():
            return lines, int(lines[differs].min())
    return lines, None


def _tell_lines_apart(labels: Sequence[Label]) -> bool:
    """Whether counters and tones alone give each line a place of its own."""
    places = [label for label in labels if label.kind == "tone" or label.is_counter]
    return bool(places) and _combined(places).max() + 1 == len(places[0].values)


def _unconfirmed(
    antennas: Sequence[Label], labels: Sequence[Label], lines: np.ndarray
) -> list[str]:
    """A doubt, unless the name is plain, or the antennas share their symbols' numbers or times."""
    shared = [x for x in labels if np.array_equal(x.values[lines[0]], x.values[lines[1]])]
    confirmed = any(x.kind in ("symbol", "time") and np.ptp(x.values) for x in shared)
    if confirmed or all(map(_is_called_antenna, antennas)):
        return []
    names = " and ".join(repr(label.name) for label in antennas)
    return [f"{len(lines)} antennas, going by {names}; rename that column if it numbers none"]


def lines_a_symbol(labels: Sequence[Label], lines: np.ndarray, where: Where) -> int:
    """How many of one antenna's `lines` make a symbol, where each holds one value."""
    moving = [label for label in labels if label.changes().any()]
    tones = [label for label in moving if label.kind == "tone"]
    marks = [label for label in moving if label not in tones]
    if any(label.kind == "symbol" and not label.wanders for label in marks):
        marks = [label for label in marks if label.kind in COUNTERS]
    if _is_tone_by_tone(tones, marks):
        raise DopplerfxError(
            f"{where(lines[1])}: the table lists every symbol of one {tones[-1].name!r} before the "
            "next; sort its lines by symbol"
        )
    shared = [label for label in marks if not label.changes()[0]]
    if not shared:
        return 1

    # A symbol begins where a counter changes, or a label that the first two lines share.
    begins = np.arange(len(lines)) == 0
    has_symbols = any(label.kind == "symbol" for label in shared)
    for label in shared + [label for label in marks if label.is_counter and not has_symbols]:
        begins[1:] |= label.changes()
    run = int(begins[1:].argmax()) + 1
    place = np.arange(len(lines)) % run
    wrong = begins != (place == 0)
    wrong[-1] |= place[-1] != run - 1
    if tones and run > 1:
        tone = _combined(tones)
        wrong |= tone != tone[place]
        if len(set(tone[:run])) < run:
            raise DopplerfxError(
                f"{where(lines[0])}: {tones[-1].name!r} repeats within this symbol; name the "
                "column that tells the lines apart `symbol` or `antenna`"
            )
    if wrong.any():
        raise DopplerfxError(
            f"{where(lines[wrong.argmax()])}: every symbol must list the same {run} pilots, in the "
            "same order"
        )
    return run


def _is_tone_by_tone(tones: Sequence[Label], marks: Sequence[Label]) -> bool:
    """Whether the first tone has a run of lines, whose counters the second tone's lines repeat."""
    counters = [label for label in marks if label.kind in COUNTERS]
    if not (tones and counters):
        return False
    tone, symbol = _combined(tones), _combined(counters)
    run = int((tone != tone[0]).argmax())
    first, second = symbol[:run], symbol[run : 2 * run]
    return len(set(first)) > 1 and np.array_equal(first, second)


def _combined(labels: Sequence[Label]) -> np.ndarray:
    """A number from 0 for each combination of the labels' values. Words count as they come."""
    table = np.column_stack([abs(x.values) if x.has_words else x.values for x in labels])
    return np.unique(table, axis=0, return_inverse=True)[1].ravel()
