"""One line of a text table as numbers, in the spellings that programs and people use."""

import csv
import re
from collections.abc import Sequence

Delimiter = str | None  # None stands for runs of white space

_DELIMITERS = (";", "\t", ",", "|", None)  # in a tie the first wins: "1, 2" is not 1.0 and 2.0
_TYPESET = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\ufeff": None})
_COMMENT = re.compile(r"(?:^|(?<=\s))(?:#(?!N/[AV]|NV|[A-Z/0]+[!?]|#+[,;\t])|%|//|```)")
_MISSING = re.compile(r"\s*(?:#\S+[!?]|#?n/?[av]|null|none|##+)\s*", re.IGNORECASE)
_BRACKETED = re.compile(r"\( *([^()\s,]+) *, *([^()\s,ij]+) *\)")  # C++ and Fortran: (re,im)
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_SPACED_SIGN = re.compile(r"(?<=[\d.fFnN]) +([-+]) +(?=[\d.iIjJnN])")  # MATLAB shows 1 + 2i
_SPACED_PART = re.compile(rf"(?<![^\s(])([-+]?{_NUMBER}) +(?=[-+]{_NUMBER}[ij])")  # NumPy: 1. +2.j
_LEADING_UNIT = re.compile(r"(^|[-+])(?:j\*?|i\*|(?<=[-+])i)([\d.]+(?:e[-+]?\d+)?)$")  # 1+j2
_UNIT = re.compile(r"(?<=[\d.fn]) ?\*?(?:im|i|j)(?=\)?$)|i$")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")


def uncomment(line: str) -> tuple[str, str]:
    """The line's content and its comment, with typeset minus signs and spaces made plain."""
    line = (line if line.isascii() else line.translate(_TYPESET)).rstrip("\n\x1a")
    mark = _COMMENT.search(line) if any(mark in line for mark in "#%/`") else None
    return (line[: mark.start()], line[mark.end() :]) if mark else (line, "")


def split(line: str, delimiter: Delimiter) -> list[str]:
    """The cells, without the empty ones that end a spreadsheet's row."""
    if line.lstrip().startswith("[") or line.rstrip(" ;,").endswith("]"):
        line = line.strip().rstrip(";,").strip("[]")
    if "(" in line:
        line = _BRACKETED.sub(r"\1+\2j", line)
    if delimiter is None:
        line = _SPACED_SIGN.sub(r"\1", line.replace('"', " "))
        cells = _SPACED_PART.sub(r"\1", line).split()
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(delimiter)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def number(cell: str) -> float | complex | None:
    """A float unless the cell is written with an imaginary part; None if it is no number."""
    if "_" in cell:  # which Python would skip
        return None
    cell = cell.replace(",", ".")
    try:
        return complex(cell.replace("i", "j")) if "i" in cell or "j" in cell else float(cell)
    except ValueError:
        pass
    cell = re.sub(r" ?([-+*()]) ?", r"\1", " ".join(cell.split()).strip("'").lower())
    cell = cell.replace("+-", "-").replace("++", "+")  # as printf("%f+%fi") leaves it
    cell = _UNIT.sub("j", _LEADING_UNIT.sub(r"\1\2j", cell))
    try:
        return complex(cell) if "j" in cell else float(cell)
    except ValueError:
        return None


def time_of_day(cell: str) -> float | None:
    """Seconds since midnight, whatever date is written beside them."""
    found = _TIME_OF_DAY.search(cell)
    if not found:
        return None
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in found.groups())
    return 3600 * hours + 60 * minutes + seconds


def is_value(cell: str) -> bool:
    """Whether the cell is a number, or marks the place of one as `#N/A` does."""
    return number(cell) is not None or bool(_MISSING.fullmatch(cell))


def is_word(cell: str) -> bool:
    return bool(cell.strip()) and not is_value(cell) and not any(map(str.isdigit, cell))


def numeric_share(cells: Sequence[str]) -> float:
    filled = [cell for cell in cells if cell.strip()][:256]
    return sum(map(is_value, filled)) / max(1, len(filled))


def is_data(cells: Sequence[str]) -> bool:
    """Not a title, a header, a rule of dashes, or a setting such as `rate,5e6`."""
    share = numeric_share(cells)
    if share == 0.5:
        return is_value(cells[0]) and any(map(str.isdigit, cells[0]))
    return share > 0.5


def find_delimiter(lines: Sequence[str]) -> Delimiter:
    """The one under which the lines look most like numbers."""
    return max(_DELIMITERS, key=lambda mark: sum(numeric_share(split(x, mark)) for x in lines))
