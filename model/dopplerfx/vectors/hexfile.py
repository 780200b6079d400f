"""Words as `$readmemh` reads them, and as simulators dump them."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import DopplerfxError
from ..support.textfile import text_encoding

UNKNOWN = -1  # a word with an X or Z digit
MAX_LINE = 1 << 20

RADIXES = {"hex": 16, "bin": 2, "dec": 10}
RADIX_NAMES = {"hex": "hexadecimal", "bin": "binary", "dec": "decimal"}

_MAX_DIGITS = 4000  # far more than any word has, and fewer than Python refuses to convert
_UNKNOWN_DIGITS = set("xzu")  # Verilog's, and VHDL's
_LITERAL = re.compile(r"[0-9]*'([hbd])(.+)")  # as in Verilog, where it names its own radix
_PREFIXES = {"hex": re.compile("0x(?=[0-9a-f])"), "bin": re.compile("0b(?=.)")}
_COMMENT = re.compile(r"//|#|/\*")


def format_words(words: Iterable[int], digits: int) -> bytes:
    return "".join(f"{word:0{digits}x}\n" for word in words).encode()


def format_rows(rows: NDArray[np.uint8], digits: int) -> bytes:
    """Likewise, and much sooner, for words as `Stream.pack_bytes` gives them."""
    text = np.frombuffer(rows.tobytes().hex().encode(), np.uint8).reshape(-1, 2 * rows.shape[1])
    line_ends = np.full((len(text), 1), ord("\n"), np.uint8)
    return np.hstack([text[:, -digits:], line_ends]).tobytes()


def read_words(path: Path, radix: str = "hex") -> Iterator[int]:
    """Each word in turn, or UNKNOWN. Comments and in-order `@address` marks are passed over."""
    count = 0
    for number, token in _tokens(path):
        is_address = token.startswith("@")
        word = _word(token[1:], "hex") if is_address else _word(token, radix)
        if word is None:
            raise DopplerfxError(
                f"{path}, line {number}: {token[:40]!r} is not a {RADIX_NAMES[radix]} word"
            )
        if not is_address:
            count += 1
            yield word
        elif word != count:
            raise DopplerfxError(
                f"{path}, line {number}: {token[:40]} leaves a gap; the next address is @{count:x}"
            )


def _word(token: str, radix: str) -> int | None:
    digits = token.lower()
    if literal := _LITERAL.fullmatch(digits):
        radix, digits = next(name for name in RADIXES if name[0] == literal[1]), literal[2]
    elif radix in _PREFIXES and _PREFIXES[radix].match(digits):
        digits = digits[2:]
    if digits.startswith("_") or not 0 < len(digits) <= _MAX_DIGITS:
        return None
    digits = digits.replace("_", "")
    others = set(digits).difference("0123456789abcdef"[: RADIXES[radix]])
    if not others:
        return int(digits, RADIXES[radix])
    return UNKNOWN if others <= _UNKNOWN_DIGITS else None


def _tokens(path: Path) -> Iterator[tuple[int, str]]:
    try:
        with path.open("rb") as file:
            encoding = text_encoding(file.read(4))
        with path.open(encoding=encoding, errors="replace") as file:
            in_comment = False
            for number, line in enumerate(iter(lambda: file.readline(MAX_LINE), ""), 1):
                if len(line) == MAX_LINE:
                    raise DopplerfxError(f"{path}, line {number}: over {MAX_LINE:,} characters")
                line, in_comment = _without_comments(line, in_comment)
                yield from ((number, token) for token in line.split())
    except OSError as error:
        raise DopplerfxError(f"cannot read {path}: {error.strerror}") from error
    except UnicodeError as error:
        raise DopplerfxError(f"{path} is not text") from error
    if in_comment:
        raise DopplerfxError(f"{path} ends inside a /* comment")


def _without_comments(line: str, in_comment: bool) -> tuple[str, bool]:
    kept = ""
    while True:
        if in_comment:
            _, closed, line = line.partition("*/")
            if not closed:
                return kept, True
        match = _COMMENT.search(line)
        if match is None or match[0] != "/*":
            return kept + (line[: match.start()] if match else line), False
        kept, line, in_comment = f"{kept}{line[: match.start()]} ", line[match.end() :], True
