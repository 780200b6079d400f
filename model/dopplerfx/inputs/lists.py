"""Tables that keep all of a row's values in one cell, as a bracketed list."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..config import MIN_PILOTS
from ..errors import DopplerfxError
from .cells import number, split
from .header import Columns
from .labels import kind_of
from .rows import Line

_LIST = re.compile(r'"?\[([^\[\]]*)\]"?')
_DELIMITERS = ";\t,|"
_STAND_IN = "<list>"


class ListTable:
    """Such a table as an ordinary one, in which the list's values follow the other cells."""

    def __init__(self, delimiter: str) -> None:
        self.delimiter = delimiter

    @classmethod
    def found_in(cls, head: Sequence[Line]) -> "ListTable | None":
        """If at least half of these lines have a list of values between other cells."""
        lines = [line.text for line in head if line.text.strip()]
        marks = [mark for mark in map(_delimiter_beside_list, lines) if mark]
        return cls(marks[0]) if marks and 2 * len(marks) >= len(lines) else None

    def unpacked(self, line: Line) -> Line:
        found = _LIST.search(line.text)
        if not found:
            return line
        cells = [f'"{cell}"' for cell in self._cells(line) + _values(found[1])]
        return replace(line, text=self.delimiter.join(cells))

    def _cells(self, line: Line) -> list[str]:
        """With a stand-in for the list. One more at the end keeps the empty cells before it."""
        text = _LIST.sub(_STAND_IN, line.text) + self.delimiter + _STAND_IN
        return [cell.strip() for cell in split(text, self.delimiter)[:-1]]

    def begin(self, path: object, head: Sequence[Line], layout: str | None) -> tuple[int, Columns]:
        """Where in `head` the values start, and their columns once the lines are unpacked."""
        start = next(at for at, line in enumerate(head) if _delimiter_beside_list(line.text))
        where = f"{path}, line {head[start].number}"
        lists = _LIST.findall(head[start].text)
        if len(lists) > 1:
            raise DopplerfxError(f"{where} has {len(lists)} bracketed lists; keep only the pilots'")
        cells, values = self._cells(head[start]), _values(lists[0])
        if _STAND_IN not in cells:
            raise DopplerfxError(f"{where} has a bracketed list that is not a cell of its own")
        above = self._cells(head[start - 1]) if start else []
        names = above if len(above) == len(cells) else []
        table = Columns(len(cells) + len(values), [], names=names)
        place = cells.index(_STAND_IN)
        if not layout and not any(isinstance(number(value), complex) for value in values):
            raise DopplerfxError(
                f"{where}: the {'last ' * (place == len(cells) - 1)}column {table.name(place)!r} "
                f"holds a bracketed list of {len(values)} real numbers; if they are the pilots' "
                "parts, add --complex-columns pairs (re, im, re, im) or halves (re, re, im, im)"
            )
        others = [at for at in range(len(cells)) if at != place]
        labels = [at for at in others if names and kind_of(names[at])]
        return start, replace(
            table,
            values=list(range(len(cells), table.width)),
            labels=labels,
            ignored=[table.name(at) for at in others if at not in labels],
        )


def _values(listed: str) -> list[str]:
    return split(listed, "," if "," in listed else None)


def _delimiter_beside_list(text: str) -> str | None:
    found = _LIST.search(text)
    if not found or len(values := _values(found[1])) < MIN_PILOTS or number(values[0]) is None:
        return None
    before, after = text[: found.start()].rstrip(" "), text[found.end() :].lstrip(" ")
    if not any(map(str.isalnum, before + after)):
        return None
    beside = before[-1:] or after[:1]
    return beside if beside in _DELIMITERS else None
