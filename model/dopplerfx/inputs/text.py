"""CSV and other text tables, read whole."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ..errors import DopplerfxError
from ..support.textfile import text_encoding
from .cells import Delimiter, find_delimiter, is_data, number, split, uncomment
from .header import Columns, counts_columns, read_header
from .labels import LEVEL, Label, left_out, words_of
from .lists import ListTable
from .matrix import Array, Matrix, join
from .options import AXES
from .rows import Line, Rows
from .symbols import lines_a_symbol, split_antennas

MAX_TEXT_BYTES = 1 << 31
MAX_LINE = 1 << 22
MAX_PREAMBLE = 200  # lines; the delimiter is found from as many


def read_text_matrix(
    path: Path, layout: str | None, tones: bool, drop_real: bool, level: str | None = None
) -> Matrix:
    """`layout` pairs real columns up, unless the header does. `tones` expects one list.

    `drop_real` leaves out the columns that are written as real numbers among complex ones. `level`
    names the column with each row's level, which becomes a label.
    """
    lines = _lines(path)
    head = list(islice(lines, MAX_PREAMBLE))
    columns, table = _read_rows(path, head, lines, layout, tones, level)
    values = table.finish()

    labels, ignored, kept = table.labels(), list(columns.ignored), list(range(len(columns.values)))
    warnings = []
    if table.gap:
        warnings.append(f"{path}, line {table.gap} has only empty cells, and was skipped")
    if columns.imag:
        values = join(*np.hsplit(values.real, 2))
    elif not table.is_complex:
        values = values.real
    if drop_real:
        kept = [at for at in kept if columns.values[at] not in columns.labels]
    if _has_counter(values[:, kept], tones, layout):
        warnings.append(f"{path}: left out the first column, which only counts up")
        first = kept.pop(0)
        labels.append(Label(columns.name(columns.values[first]), "index", values[:, first].real))
    if drop_real and table.is_complex:  # but a null tone may be written as 0 or NaN
        side = [at for at in kept if at in table.real_columns and (abs(values[:, at]) > 0).any()]
        ignored += [columns.name(columns.values[at]) for at in side]
        kept = [at for at in kept if at not in side]
    if ignored:
        warnings.append(left_out(path, ignored))

    matrix = _arranged(path, values[:, kept], labels, table.line_numbers)
    matrix = replace(matrix, warnings=(*warnings, *matrix.warnings))
    if len(kept) > 1 and len(columns.names) > columns.values[-1]:
        names = [columns.names[columns.values[at]] for at in kept]
        matrix = replace(matrix, column_labels=_numbering(names))
    return matrix.paired(layout) if layout and not columns.imag else matrix


def _read_rows(
    path: Path, head: list[Line], rest: Iterator[Line], layout: str | None, tones: bool,
    level: str | None,
) -> tuple[Columns, Rows]:  # fmt: skip
    lines: Iterator[Line]
    delimiter: Delimiter
    if listed := ListTable.found_in(head):
        start, columns = listed.begin(path, head, layout)
        delimiter, headed = listed.delimiter, True
        lines = map(listed.unpacked, chain(head[start:], rest))
    else:
        texts = [line.text for line in head if line.text.strip()]
        delimiter = find_delimiter([text[:20000] for text in texts[:6] + texts[6:][-6:]])
        start, columns, headed = _begin(path, head, delimiter, tones)
        lines = chain(head[start:], rest)
    columns = columns if level is None else columns.with_level(path, level)
    table = Rows(path, columns, delimiter, headed)
    for line in lines:
        table.add(line)
    return columns, table


def _arranged(
    path: Path, values: np.ndarray, labels: list[Label], line_numbers: Sequence[int]
) -> Matrix:
    """The table's lines, sorted into antennas and symbols."""

    def where(line: int) -> str:
        return f"{path}, line {line_numbers[line]}"

    levels = [label for label in labels if label.kind == LEVEL]
    labels = [label for label in labels if label.kind != LEVEL]
    lines, labels, doubts = split_antennas(labels, len(values), where)
    run = lines_a_symbol(labels, lines[0], where) if values.shape[1] == 1 else 1
    lines = lines.reshape(len(lines), -1, run).swapaxes(0, 1)
    tones = [label for label in labels if label.kind == "tone" and run > 1]
    told_apart = any(x.kind in ("symbol", "tone") and np.ptp(x.values) for x in labels)
    if run > 1 and not told_apart:
        doubts.append(f"no column of symbols or tones; each {run} lines were read as one symbol")
    return replace(
        Array.of(str(path), values[lines].reshape(*lines.shape[:2], -1)).matrix(AXES),
        place=lambda row, column: f" (line {line_numbers[lines[row, 0, column % run]]})",
        warnings=tuple(f"{path} has {doubt}" for doubt in doubts),
        row_labels=(
            *(x.at(slice(None, None, run)) for x in labels if x not in tones),
            *(_of_symbols(x, lines.reshape(len(lines), -1), where) for x in levels),
        ),
        column_labels=tuple(x.at(slice(run)) for x in tones[-1:]),
    )


def _of_symbols(level: Label, lines: np.ndarray, where: Callable[[int], str]) -> Label:
    """`lines` has those of each symbol, which must agree."""
    values = np.nan_to_num(level.values, nan=np.inf)[lines]
    if (differs := values != values[:, :1]).any():
        raise DopplerfxError(
            f"{where(lines[differs][0])}: {level.name!r} changes within a symbol, which has only "
            "one level; give those with --level-db FILE"
        )
    return level.at(lines[:, 0])


def _lines(path: Path) -> Iterator[Line]:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise DopplerfxError(
            f"{path} is larger than {MAX_TEXT_BYTES >> 30} GiB, the limit for text; .npy streams"
        )
    with path.open("rb") as raw:
        encoding = text_encoding(raw.read(4))
    with path.open(encoding=encoding, errors="replace") as file:
        for count, line in enumerate(iter(lambda: file.readline(MAX_LINE + 1), ""), 1):
            if len(line) > MAX_LINE:
                raise DopplerfxError(f"{path}, line {count} is over {MAX_LINE:,} characters long")
            if line.strip():
                yield Line(count, *uncomment(line), line.endswith("\n"))


def _begin(
    path: Path, head: list[Line], delimiter: Delimiter, tones: bool
) -> tuple[int, Columns, bool]:
    """Where in `head` the values start, their columns, and whether a header said so."""
    found = (at for at, line in enumerate(head) if is_data(split(line.text, delimiter)))
    start, following = next(found, None), next(found, None)
    if start is None:
        begins = f"; it begins {(head[0].text or head[0].comment)[:40]!r}" if head else ""
        raise DopplerfxError(f"{path} holds no table of numbers{begins}")
    row = split(head[start].text, delimiter)
    if following is not None and counts_columns(row, split(head[following].text, delimiter)):
        start, row = start + 1, split(head[following].text, delimiter)

    readings = []
    for at in reversed(range(start)):
        line = head[at]
        names = split(line.text if line.text.strip() else line.comment, delimiter)
        # Prose has any number of words, but a header may end in columns that this row leaves empty.
        if len(names) < len(row) or (len(names) > len(row) and not (delimiter and line.text)):
            continue
        columns = read_header(f"{path}, line {line.number}", names, row, tones)
        if columns.certain:
            # Below the names come units, or values: one with a typing error must not be skipped.
            below = (n for n in range(at + 1, start) if any(map(str.isdigit, head[n].text)))
            return next(below, start), columns, True
        if len(names) == len(row) or len(row) > 1:
            readings.append(columns)
    if readings:
        return start, readings[0], True
    indent = next(at for at, cell in enumerate(row) if cell.strip())
    return start, Columns(len(row), list(range(indent, len(row)))), False


def _has_counter(values: np.ndarray, tones: bool, layout: str | None) -> bool:
    """Whether the first column is a row number or a time that no header named."""
    first, (rows, width) = values[:, 0], values.shape
    if rows < 2 or width < 2 or not np.isfinite(first).all():
        return False
    if np.iscomplexobj(values):
        rising = (first.real[1:] > first.real[:-1]).all()
        return bool(rising and not first.imag.any() and values.imag[:, 1:].any(axis=0).all())
    spare = width == 2 if tones else bool(layout and width % 2)
    return spare and np.array_equal(first, first[0] + np.arange(rows))


def _numbering(names: list[str]) -> tuple[Label, ...]:
    """The numbers in a header such as `0,6,12` or `h0,h6,h12`."""
    numbers = []
    for name in names:
        value, digits = number(name), [word for word in words_of(name) if not word.isalpha()]
        if not isinstance(value, float) and len(digits) != 1:
            return ()
        numbers.append(value if isinstance(value, float) else float(digits[0]))
    return (Label("header", "index", np.array(numbers)),)
