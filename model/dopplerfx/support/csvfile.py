"""The one CSV writer. Text stays text, even where a spreadsheet would take it for a formula."""

import csv
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

AddRows = Callable[[Iterable[Iterable[Any]]], None]
USUAL_DIGITS = ".6g"


@contextmanager
def open_csv(path: Path, columns: Mapping[str, str], excel: bool = False) -> Iterator[AddRows]:
    """`columns` gives each column's name, and the format of its real numbers.

    Excel reads UTF-8 only after a byte-order mark, so `excel` is for tables with users' text.
    """
    with path.open("w", encoding="utf-8-sig" if excel else "utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\r\n" if excel else "\n")
        writer.writerow(columns)
        yield lambda rows: writer.writerows(map(_cell, row, columns.values()) for row in rows)


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]], excel: bool = False) -> None:
    with open_csv(path, dict.fromkeys(rows[0] if rows else (), USUAL_DIGITS), excel) as add:
        add(row.values() for row in rows)


def _cell(value: Any, digits: str) -> Any:
    if isinstance(value, float):
        return format(value, digits)
    if isinstance(value, dict):
        value = "; ".join(f"{key} = {item}" for key, item in value.items())
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
