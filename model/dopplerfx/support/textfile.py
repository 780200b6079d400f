"""Reading small hand-typed files, in whatever encoding an editor saved them."""

import codecs
import sys
from pathlib import Path
from typing import Any

from ..errors import DopplerfxError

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
