"""Reading hand-typed text and TOML, with messages that say what to type instead."""

import codecs
import difflib
import numbers
import sys
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from .errors import DopplerfxError

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MAX_TOML_BYTES = 1 << 20


def text_encoding(head: bytes) -> str:
    """The codec of a text file, from its first bytes."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(head) >= 2 and head[:2].count(0) == 1:
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8-sig"


def read_text(path: Path, max_bytes: int) -> str:
    """A small file as text. Bytes of a legacy code page become U+FFFD, harmless in a comment."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise DopplerfxError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > max_bytes:
        raise DopplerfxError(f"{path} is larger than the limit of {max_bytes:,} bytes")
    text = data.decode(text_encoding(data), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_TOML_BYTES)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise DopplerfxError(f"{path} is not valid TOML: {error}") from error
    if not table:  # more likely a failed copy than a wish for the defaults
        raise DopplerfxError(f"{path} has no settings in it")
    return table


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
