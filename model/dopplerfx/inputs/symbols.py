"""Which lines of a table make up each symbol, where it has a line for each value or antenna."""

from collections.abc import Callable, Sequence

import numpy as np

from ..errors import DopplerfxError
from .labels import COUNTERS, Label

Where = Callable[[int], str]  # names a line of the table, given its index


def split_antennas(
    labels: Sequence[Label], count: int, where: Where
) -> tuple[np.ndarray, list[Label]]:
    """The indices of `count` lines as `[antennas, lines]`, and the first antenna's labels."""
    antennas = [x for x in labels if x.kind == "antenna" and np.ptp(x.values)]
    if not antennas:
        return np.arange(count)[None], list(labels)
    cause = (
        f"every {antennas[0].name!r} must list the same symbols and tones; rename that column if "
        "it does not number antennas"
    )
    antenna = _combined(antennas)
    sizes = np.bincount(antenna)
    if sizes.min() < sizes.max():
        spare = np.flatnonzero(antenna == sizes.argmax())[sizes.min()]
        raise DopplerfxError(f"{where(spare)}: {cause}")
    lines = np.argsort(antenna, kind="stable").reshape(len(sizes), -1)
    for label in labels:
        differs = label.values[lines] != label.values[lines[0]]
        if label.kind in ("tone", *COUNTERS) and differs.any():
            raise DopplerfxError(f"{where(lines[differs].min())}: {cause}")
    return lines, [label.at(lines[0]) for label in labels if label not in antennas]


def lines_a_symbol(labels: Sequence[Label], lines: np.ndarray, where: Where) -> int:
    """How many of one antenna's `lines` make a symbol, where each holds one value."""
    moving = [label for label in labels if label.changes().any()]
    tones = [label for label in moving if label.kind == "tone"]
    marks = [label for label in moving if label not in tones]
    if any(label.kind == "symbol" for label in marks):
        marks = [label for label in marks if label.kind in COUNTERS]
    shared = [label for label in marks if not label.changes()[0]]
    if not shared:
        return 1

    # A symbol begins where a counter changes, or a label that the first two lines share.
    begins = np.arange(len(lines)) == 0
    for label in shared + [label for label in marks if label.is_counter]:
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


def _combined(labels: Sequence[Label]) -> np.ndarray:
    """A number from 0 for each combination of the labels' values."""
    table = np.column_stack([label.values for label in labels])
    return np.unique(table, axis=0, return_inverse=True)[1].ravel()
