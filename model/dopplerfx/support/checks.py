"""Checks of users' values, with messages that say what to type instead."""

import difflib
import numbers
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ..errors import DopplerfxError


def suggestion(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown word."""
    known = list(known)
    close = difflib.get_close_matches(str(word).lower(), known, n=1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"


def check_keys(where: str, table: object, known: Collection[str]) -> Mapping[str, Any]:
    if not isinstance(table, Mapping):
        raise DopplerfxError(f"{where} must be a table of keys and values, not {table!r}")
    for key in table:
        if key not in known:
            raise DopplerfxError(f"unknown key {key!r} in {where}; {suggestion(key, known)}")
    return table


def check_bool(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise DopplerfxError(f"{name} must be true or false, not {value!r}")
    return value


def check_choice(name: str, value: object, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise DopplerfxError(f"{name} must be one of {', '.join(known)}, not {value!r}")
    return value


def check_int(name: str, value: Any, low: int, high: int) -> int:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or not low <= value <= high:
        raise DopplerfxError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)


def check_real(name: str, value: Any, low: float, high: float) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not low <= value <= high:
        raise DopplerfxError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value)


def check_version(where: str, found: object, supported: int) -> None:
    if type(found) is not int or found < 1:
        raise DopplerfxError(f"{where}: format_version must be a positive whole number")
    if found > supported:
        raise DopplerfxError(
            f"{where} has format version {found}, but this dopplerfx reads up to {supported}; "
            "upgrade dopplerfx"
        )
