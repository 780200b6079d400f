"""The rows of a text table, checked as they come."""

import re
from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import DopplerfxError
from .cells import Delimiter, number, split, time_of_day
from .header import Columns
from .labels import LEVEL, MAX_LABEL, Label, kind_of
from .matrix import check_loadable

_GROUPED = re.compile(r"\s*[-+]?[1-9]\d{0,2}[.,]\d{3}\s*")


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    comment: str
    ended: bool


class _LabelColumn:
    """Numbers, times of day, or else words, which only tell rows apart."""

    def __init__(self) -> None:
        self._values = array("d")
        self._is_word = array("b")
        self._words: dict[str, int] = {}

    def add(self, cell: str) -> None:
        value = number(cell)
        if not isinstance(value, float) or not abs(value) <= MAX_LABEL:
            value = time_of_day(cell)
        self._is_word.append(value is None)
        if value is None:
            value = -self._words.setdefault(cell.strip(), len(self._words) + 1)
        self._values.append(value)

    def label(self, name: str, kind: str) -> Label:
        values, is_word = np.array(self._values), np.array(self._is_word, bool)
        if kind in ("tone", "antenna"):
            return Label(name, kind, values, has_words=bool(is_word.any()))
        if is_word.all() and kind != LEVEL:
            return Label(name, "other", values)
        return Label(name, kind, np.where(is_word, np.nan, values))


class Rows:
    def __init__(self, path: Path, columns: Columns, delimiter: Delimiter, headed: bool) -> None:
        self.is_complex = False
        self.real_columns = set(range(len(columns.values)))  # never written with an imaginary part
        self.line_numbers = array("q")
        self.gap = 0  # the first line of bare delimiters between rows: perhaps a lost symbol
        self._blank = 0
        self._path, self._columns, self._delimiter = path, columns, delimiter
        self._used = columns.values + columns.imag
        self._needed = max(self._used) + 1
        self._indent = 0 if headed else self._used[0]
        self._values = bytearray()
        self._marks: dict[str, int] = {}  # the first line with a full stop, and with a comma
        self._grouped: tuple[int, str] | None = None
        self._has_fractions = False
        self._has_integers = False
        self._all_complex = True
        self._labels = {at: _LabelColumn() for at in columns.labels}

    def add(self, line: Line) -> None:
        cells = split(line.text, self._delimiter)
        if not cells:
            self._blank = self._blank or (line.number if line.text.strip() else 0)
            return
        self.gap = self.gap or self._blank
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
        self.real_columns = {at for at in self.real_columns if type(values[at]) is float}
        for at, column in self._labels.items():
            column.add(cells[at] if at < len(cells) else "")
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
            elif number(cell):
                self._has_integers = True

    def finish(self) -> np.ndarray:
        if len(self._marks) > 1:
            raise DopplerfxError(
                f"{self._path} has numbers with a full stop (line {self._marks['.']}) and with a "
                f"comma (line {self._marks[',']}); save it with one decimal mark and no "
                "thousands separator"
            )
        doubtful = "," in self._marks or self._delimiter == ";"
        if self._grouped and doubtful and self._has_integers and not self._has_fractions:
            raise DopplerfxError(
                f"{self._path}, line {self._grouped[0]}: {self._grouped[1]!r} may be a fraction or "
                "have a thousands separator; save it without separators, or with more decimals"
            )
        return np.frombuffer(self._values, np.complex128).reshape(-1, len(self._used))

    def labels(self) -> list[Label]:
        columns, labels = self._columns, []
        for at, column in self._labels.items():
            kind = LEVEL if at == columns.level else kind_of(columns.names[at]) or "other"
            labels.append(column.label(columns.name(at), kind))
        return labels
