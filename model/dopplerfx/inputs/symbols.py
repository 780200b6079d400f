"""Which lines of a table make up each symbol, where it has a line for each value or antenna."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import DopplerfxError
from .labels import COUNTERS, Label


def group_lines(
    path: Path, line_numbers: Sequence[int], labels: Sequence[Label], one_value: bool
) -> tuple[np.ndarray, list[Label], list[Label]]:
    """The lines' indices as `[symbols, antennas, lines]`, and the symbols' and tones' labels.

    `one_value` says that each line holds only one pilot.
    """

    def refuse(wrong: np.ndarray, lines: np.ndarray, cause: str) -> None:
        if wrong.any():
            raise DopplerfxError(f"{path}, line {line_numbers[lines[wrong].min()]}: {cause}")

    count = len(line_numbers)
    antennas = [x for x in labels if x.kind == "antenna" and np.ptp(x.values)]
    labels = [label for label in labels if label not in antennas]
    antenna = _codes(antennas, count)
    sizes = np.bincount(antenna)
    order = np.argsort(antenna, kind="stable")
    same = f"every {', '.join(repr(x.name) for x in antennas)} must list the same symbols and tones"
    place = np.arange(count) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    refuse(place >= sizes.min(), order, same)
    lines = order.reshape(len(sizes), -1)
    for label in labels:
        if label.kind in ("tone", *COUNTERS):
            refuse(label.values[lines[1:]] != label.values[lines[0]], lines[1:], same)

    labels = [label.at(lines[0]) for label in labels]
    run = _run_length(labels) if one_value else 1
    if run == 1:
        return lines.T[:, :, None], labels, []
    tones = [label for label in labels if label.kind == "tone"] or [
        x for x in labels if x.kind == "index" and x.values[0] == x.values[run] != x.values[1]
    ]
    tone, place = _codes(tones, len(lines[0])), np.arange(len(lines[0])) % run
    wrong = (_begins(labels) != (place == 0)) | (tone != tone[place])
    wrong[-1] |= place[-1] != run - 1
    if tones:
        repeated = ~np.isin(np.arange(run), np.unique(tone[:run], return_index=True)[1])
        cause = (
            f"{tones[-1].name!r} repeats within a symbol; name the column that tells the lines "
            "apart `symbol` or `antenna`"
        )
        refuse(repeated, lines[0, :run], cause)
    refuse(wrong, lines[0], f"every symbol must list the same {run} pilots, in the same order")
    return (
        lines.reshape(len(lines), -1, run).swapaxes(0, 1),
        [label.at(slice(None, None, run)) for label in labels if label not in tones],
        [label.at(slice(run)) for label in tones[-1:]],
    )


def _run_length(labels: Sequence[Label]) -> int:
    """The lines of the first symbol; 1 if nothing tells symbols apart."""
    return int(np.argmax(_begins(labels)[1:])) + 1 if labels and len(labels[0].values) > 1 else 1


def _begins(labels: Sequence[Label]) -> np.ndarray:
    """The lines at which a label changes that mostly stays: a counter, or else a time."""
    begins = np.arange(len(labels[0].values)) == 0
    for kinds in (COUNTERS, ("time",), ("index", "other")):
        for label in labels:
            changes = np.diff(label.values) != 0
            if label.kind in kinds and changes.mean() <= 1 / 2:
                begins[1:] |= changes
        if begins[1:].any():
            break
    return begins


def _codes(labels: Sequence[Label], count: int) -> np.ndarray:
    """A number from 0 for each combination of the labels' values."""
    codes = np.zeros(count, np.intp)
    for label in labels:
        own = np.unique(label.values, return_inverse=True)[1]
        codes = np.unique(codes * count + own, return_inverse=True)[1]
    return codes
