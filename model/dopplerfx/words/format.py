"""A fixed-point format, in fxpmath's notation."""

import re
from typing import NamedTuple

from ..errors import DopplerfxError

_NOTATION = re.compile(r"(?:fxp-)?([su])([0-9]{1,3})/(-?[0-9]{1,3})(?:-complex)?")


class Format(NamedTuple):
    """A `word`-bit integer that stands for itself times 2**-frac."""

    signed: bool
    word: int
    frac: int

    @classmethod
    def parse(cls, text: object, name: str = "a format") -> "Format":
        match = _NOTATION.fullmatch(text.strip().lower()) if isinstance(text, str) else None
        if match is None:
            raise DopplerfxError(
                f"{name} must read like 'fxp-s18/16' (signed, 18 bits, 16 of them fraction), "
                f"not {text!r}"
            )
        return cls(match[1] == "s", int(match[2]), int(match[3]))

    def __str__(self) -> str:
        return f"fxp-{'s' if self.signed else 'u'}{self.word}/{self.frac}"

    @property
    def integer(self) -> int:
        """Bits above the binary point, without the sign."""
        return self.word - self.frac - self.signed

    @property
    def min(self) -> int:
        return -(1 << (self.word - 1)) if self.signed else 0

    @property
    def max(self) -> int:
        return (1 << (self.word - self.signed)) - 1

    def resized(self, word: int) -> "Format":
        """The same range in another word length."""
        return Format(self.signed, word, self.frac + word - self.word)


BIT = Format(False, 1, 0)
