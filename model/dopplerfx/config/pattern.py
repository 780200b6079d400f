"""Which symbols carry pilots, as a pattern that repeats, and the pairs that it gives each lag."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..errors import DopplerfxError
from ..support.checks import check_int
from .timed import FAR, LEAST_PAIRS, MAX_LAGS, ROWS_BACK, STALE_ROWS

_MOST_PLACES = 1024
_SYNTAX = re.compile(r"\s*\d{1,9}\s*(,\s*\d{1,9}\s*)*/\s*\d{1,9}\s*", re.ASCII)


class Pattern(NamedTuple):
    """Written as `4,8,18,22/560`: those symbols of every 560."""

    places: tuple[int, ...]
    length: int

    @staticmethod
    def reads_like(text: str) -> bool:
        return bool(_SYNTAX.fullmatch(text))

    @classmethod
    def parse(cls, text: object, name: str = "pattern") -> "Pattern":
        if not isinstance(text, str) or not cls.reads_like(text):
            raise DopplerfxError(
                f'{name} must read like "4,8,18,22/560", for those symbols of every 560, '
                f"not {text!r}"
            )
        *places, length = map(int, re.split("[,/]", text))
        if len(places) > _MOST_PLACES:
            raise DopplerfxError(f"{name} lists more than {_MOST_PLACES} symbols")
        if any(a >= b for a, b in pairwise([*places, length])):
            raise DopplerfxError(
                f"{name} must list its symbols in rising order, from 0 to {length - 1}, "
                f"not as {text!r}"
            )
        return cls(tuple(places), length)

    def __str__(self) -> str:
        return f"{','.join(map(str, self.places))}/{self.length}"

    def number(self, row: int) -> int:
        """Of the symbol in that row."""
        turn, index = divmod(row, len(self.places))
        return turn * self.length + self.places[index]

    def has_pair(self, row: int, lag: int) -> bool:
        then = self.number(row) - lag
        return any(self.number(row - back) == then for back in range(1, ROWS_BACK + 1))


EVERY_SYMBOL = Pattern((0,), 1)


def checked_lags(lags: object) -> tuple[int, ...]:
    values = lags.tolist() if hasattr(lags, "tolist") else lags
    if not isinstance(values, list | tuple) or len(values) > MAX_LAGS:
        raise DopplerfxError(f"lags must be a list of up to {MAX_LAGS} numbers, not {lags!r}")
    numbers = tuple(check_int("each of lags", lag, 1, FAR - 1) for lag in values)
    if any(a >= b for a, b in pairwise(numbers)):
        raise DopplerfxError(f"lags must rise, and {list(numbers)} do not")
    return numbers


@lru_cache(maxsize=64)
def starved_lags(pattern: Pattern, lags: Sequence[int]) -> list[int]:
    """Those whose pairs are so rare that their means would keep starting again."""

    def longest_wait(lag: int) -> int:
        rows = len(pattern.places)
        paired = [row for row in range(rows) if pattern.has_pair(row, lag)]
        return max(b - a for a, b in pairwise([*paired, paired[0] + rows])) if paired else FAR

    return [lag for lag in lags if longest_wait(lag) > STALE_ROWS]


@lru_cache(maxsize=64)
def first_row_with_enough_pairs(pattern: Pattern, lag: int) -> int:
    """Counted from a reset at the start of the pattern. The lag must not be starved."""
    rows = range(ROWS_BACK, ROWS_BACK + LEAST_PAIRS * STALE_ROWS)
    paired = (row for row in rows if pattern.has_pair(row, lag))
    return next(row for count, row in enumerate(paired, 1) if count == LEAST_PAIRS)
