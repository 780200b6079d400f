"""One line of a text table as numbers, in the spellings that programs and people use."""

import csv
import re
from dataclasses import dataclass

# As people and word processors type them. The full stop of `1. 5` is not among the joins below.
_TYPED = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\ufeff": None})
_BRACKETED = re.compile(r"\(\s*([^()\s,]+)\s*,\s*([^()\s,ij]+)\s*\)")  # C++ and Fortran: (re,im)
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_SPACED_SIGN = re.compile(r"(?<=[\d.fFnN]) +([-+]) +(?=[\d.iIjJnN])")  # MATLAB's display: 1 + 2i
_SPACED_NUMPY = re.compile(rf"(?<![^\s(\[])([-+]?{_NUMBER}) +(?=[-+]{_NUMBER} *[ij])")
_LEADING_UNIT = re.compile(r"(^|[-+])j\*?([\d.]+(?:e[-+]?\d+)?)$")  # 1+j2
_UNIT = re.compile(r"\*?(?:i|im)(?=\)?$)|\*j(?=\)?$)")


@dataclass(frozen=True)
class Dialect:
    """`delimiter` is None for runs of white space."""

    delimiter: str | None
    decimal_comma: bool = False

    def split(self, line: str) -> list[str]:
        """The cells, without the empty ones that end a spreadsheet's row."""
        if "(" in line and not self.decimal_comma:
            line = _BRACKETED.sub(r"\1+\2j", line)
        if self.delimiter is None:
            if not line.isascii() or " + " in line or " - " in line:
                line = _SPACED_SIGN.sub(r"\1", line)
            cells = _SPACED_NUMPY.sub(r"\1", line).replace('"', " ").split()
        elif '"' in line:
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        else:
            cells = line.split(self.delimiter)
        while cells and not cells[-1].strip():
            cells.pop()
        return cells

    def number(self, cell: str) -> float | complex | None:
        """A float unless the cell is written with an imaginary part; None if it is no number."""
        if "_" in cell:  # Python would skip it
            return None
        if self.decimal_comma:
            cell = cell.replace(",", ".")
        try:
            return complex(cell.replace("i", "j")) if "i" in cell or "j" in cell else float(cell)
        except ValueError:
            pass
        cell = re.sub(r"\s*([-+*()])\s*", r"\1", cell.strip().lstrip("'").lower())
        cell = re.sub(r"(?<=[\d.]) +(?=[ij]$)", "", cell)
        cell = cell.replace("+-", "-").replace("++", "+")  # from printf("%f+%fi")
        try:
            return float(cell)
        except ValueError:
            pass
        try:
            return complex(_LEADING_UNIT.sub(r"\1\2j", _UNIT.sub("j", cell)))
        except ValueError:
            return None


def tidy(line: str) -> str:
    """The line without its end, and with typeset minus signs and spaces made plain."""
    return (line if line.isascii() else line.translate(_TYPED)).rstrip("\r\n\x1a")
