"""CSV and other text tables, read whole."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ..errors import DopplerfxError
from ..settings import text_encoding
from .cells import Delimiter, find_delimiter, number, numeric_share, split, uncomment
from .header import Columns, counts_columns, read_header
from .matrix import Matrix, check_loadable, join

MAX_TEXT_BYTES = 1 << 31
MAX_LINE = 1 << 22
MAX_PREAMBLE = 200  # lines; the delimiter is found from as many

_GROUPED = re.compile(r"\s*[-+]?[1-9]\d{0,2}[.,]\d{3}\s*")


@dataclass(frozen=True)
class _Line:
    number: int
    text: str
    comment: str
    ended: bool


def read_text_matrix(path: Path, layout: str | None, tones: bool) -> Matrix:
    """`layout` pairs real columns up, unless the header does. `tones` expects one list."""
    lines = _lines(path)
    head = list(islice(lines, MAX_PREAMBLE))
    texts = [line.text for line in head if line.text.strip()]
    delimiter = find_delimiter([text[:20000] for text in texts[:6] + texts[6:][-6:]])
    start, columns, headed = _begin(path, head, delimiter, tones)
    table = _Table(path, columns, delimiter, headed)
    for line in chain(head[start:], lines):
        table.add(line)
    values = table.finish()

    warnings = []
    if columns.ignored:
        names = ", ".join(map(repr, columns.ignored[:5]))
        warnings.append(f"{path}: left out {names}, as neither a real nor an imaginary part")
    if columns.imag:
        values = join(*np.hsplit(values.real, 2))
    elif not table.is_complex:
        values = values.real
    if _has_counter(values, tones, layout):
        warnings.append(f"{path}: left out the first column, which only counts up")
        values = values[:, 1:]
    warnings += _stray_columns(path, values)

    per_row = table.run_length() if values.shape[1] == 1 and not tones else 1
    values = values.reshape(-1, per_row * values.shape[1])
    numbers = table.line_numbers
    matrix = replace(
        Matrix.of(str(path), values),
        place=lambda row, column: f" (line {numbers[row * per_row + column % per_row]})",
        warnings=tuple(warnings),
    )
    return matrix.paired(layout) if layout and not columns.imag else matrix


def _lines(path: Path) -> Iterator[_Line]:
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
                yield _Line(count, *uncomment(line), line.endswith("\n"))


def _begin(
    path: Path, head: list[_Line], delimiter: Delimiter, tones: bool
) -> tuple[int, Columns, bool]:
    """Where in `head` the values start, their columns, and whether a header said so."""
    found = (at for at, line in enumerate(head) if numeric_share(split(line.text, delimiter)) > 0.5)
    start, following = next(found, None), next(found, None)
    if start is None:
        begins = f"; it begins {(head[0].text or head[0].comment)[:40]!r}" if head else ""
        raise DopplerfxError(f"{path} holds no table of numbers{begins}")
    row = split(head[start].text, delimiter)
    if following is not None and counts_columns(row, split(head[following].text, delimiter)):
        start, row = start + 1, split(head[following].text, delimiter)

    readings = []
    for line in reversed(head[:start]):
        names = split(line.text if line.text.strip() else line.comment, delimiter)
        # Prose has any number of words, and a header may end in a column of optional remarks.
        if len(names) == len(row) or (len(names) > len(row) > 1 and delimiter and line.text):
            readings.append(read_header(f"{path}, line {line.number}", names, row, tones))
            if readings[-1].imag:
                return start, readings[-1], True
    if readings:
        return start, readings[0], True
    indent = next(at for at, cell in enumerate(row) if cell.strip())
    return start, Columns(len(row), list(range(indent, len(row)))), False


class _Table:
    """The rows so far, checked as they come."""

    def __init__(self, path: Path, columns: Columns, delimiter: Delimiter, headed: bool) -> None:
        self.is_complex = False
        self.line_numbers = array("q")
        self._path, self._columns, self._delimiter = path, columns, delimiter
        self._used = columns.values + columns.imag
        self._needed = max(self._used) + 1
        self._indent = 0 if headed else self._used[0]
        self._values = bytearray()
        self._marks: dict[str, int] = {}  # the first line with a full stop, and with a comma
        self._grouped: tuple[int, str] | None = None
        self._has_fractions = False
        self._all_complex = True
        self._labels: list[tuple[str, str]] = []

    def add(self, line: _Line) -> None:
        cells = split(line.text, self._delimiter)
        if not cells:
            return
        where = f"{self._path}, line {line.number}"
        if not self._needed <= len(cells) <= self._columns.width:
            cause = "" if line.ended else "; the file may be cut off"
            raise DopplerfxError(
                f"{where} has {len(cells)} cells where {self._columns.width} are expected: "
                f"{line.text.strip()[:40]!r}{cause}"
            )
        if any(cell.strip() for cell in cells[: self._indent]):
            raise DopplerfxError(f"{where} has a value in a column that is empty in the first row")
        used = [cells[at] for at in self._used]
        values = [number(cell) for cell in used]
        if None in values:
            at = self._used[values.index(None)]
            cause = f"{cells[at].strip()[:40]!r} is not a number" if cells[at].strip() else "empty"
            raise DopplerfxError(f"{where}, column {at + 1}: {cause}")
        kinds = set(map(type, values))
        if complex in kinds and self._columns.imag:
            raise DopplerfxError(f"{where} has a complex number in a real or imaginary column")
        if not line.ended and self._all_complex and self.is_complex and type(values[-1]) is float:
            raise DopplerfxError(f"{where} is cut off: {used[-1]!r} has no imaginary part")
        self.is_complex |= complex in kinds
        self._all_complex &= float not in kinds
        self._note_marks(line.number, used)
        if len(self._columns.values) == 1 and self._columns.symbol is not None:
            symbol, tone = (
                cells[at].strip() if at is not None and at < len(cells) else ""
                for at in (self._columns.symbol, self._columns.tone)
            )
            self._labels.append((symbol, tone))
        self.line_numbers.append(line.number)
        check_loadable(str(self._path), (len(self.line_numbers), len(self._columns.values)))
        self._values += np.array(values, np.complex128).tobytes()

    def _note_marks(self, line: int, cells: list[str]) -> None:
        text = "".join(cells)
        for mark in ".,":
            if mark in text:
                self._marks.setdefault(mark, line)
        for cell in () if self._has_fractions else cells:
            if _GROUPED.fullmatch(cell):
                self._grouped = self._grouped or (line, cell.strip())
            elif "." in cell or "," in cell:
                self._has_fractions = True

    def finish(self) -> np.ndarray:
        if len(self._marks) > 1:
            raise DopplerfxError(
                f"{self._path} has numbers with a full stop (line {self._marks['.']}) and with a "
                f"comma (line {self._marks[',']}); save it with one decimal mark and no "
                "thousands separator"
            )
        doubtful = "," in self._marks or self._delimiter == ";"
        if self._grouped and doubtful and not self._has_fractions:
            raise DopplerfxError(
                f"{self._path}, line {self._grouped[0]}: {self._grouped[1]!r} may be a fraction or "
                "have a thousands separator; save it without separators, or with more decimals"
            )
        return np.frombuffer(self._values, np.complex128).reshape(-1, len(self._used))

    def run_length(self) -> int:
        """The values in a symbol, where each line is one value under a `symbol` column."""
        labels = self._labels
        run = next((at for at, label in enumerate(labels) if label[0] != labels[0][0]), 1)
        for at, (symbol, tone) in enumerate(labels if run > 1 else ()):
            same = symbol == labels[at - 1][0]
            ragged = at == len(labels) - 1 and len(labels) % run
            if same != (at % run > 0) or tone != labels[at % run][1] or ragged:
                raise DopplerfxError(
                    f"{self._path}, line {self.line_numbers[at]}: every symbol must list the same "
                    f"{run} pilots, in the same order"
                )
        return run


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


def _stray_columns(path: Path, values: np.ndarray) -> list[str]:
    """A real column among complex ones is more likely an SNR or a time than a pilot."""
    real = ~values.imag.any(axis=0) & (np.abs(values) != np.abs(values[0])).any(axis=0)
    if len(values) < 8 or not 0 < real.sum() < len(real) / 4:
        return []
    return [
        f"{path}: pilot {real.argmax()} (counting from 0) has no imaginary part; if that column "
        "is not a pilot, name those that are with --pilot-columns"
    ]
