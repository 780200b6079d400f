"""Hexadecimal words, as `$readmemh` reads them and as simulators dump them."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import DopplerfxError
from ..support.textfile import text_encoding

UNKNOWN = -1  # a word with an X or Z digit
MAX_LINE = 1 << 20

_WORD = re.compile(r"(?:0[xX](?=[0-9a-fA-F])|[0-9]*'[hH])?([0-9a-fA-FxXzZ][0-9a-fA-FxXzZ_]*)")
_COMMENT = re.compile(r"//|#|/\*")


def format_words(words: Iterable[int], digits: int) -> bytes:
    return "".join(f"{word:0{digits}x}\n" for word in words).encode()


def read_words(path: Path) -> Iterator[int]:
    """Each word in turn, or UNKNOWN. Comments and in-order `@address` marks are passed over."""
    count = 0
    for number, token in _tokens(path):
        match = _WORD.fullmatch(token.removeprefix("@"))
        if match is None:
            raise DopplerfxError(f"{path}, line {number}: {token[:40]!r} is not a hexadecimal word")
        digits = match[1].replace("_", "").lower()
        word = UNKNOWN if "x" in digits or "z" in digits else int(digits, 16)
        if not token.startswith("@"):
            count += 1
            yield word
        elif word != count:
            raise DopplerfxError(
                f"{path}, line {number}: {token[:40]} leaves a gap; the next address is @{count:x}"
            )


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
