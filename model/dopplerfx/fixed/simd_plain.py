"""The primitives of `simd.py` in NumPy, where a step takes a whole vector at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_WHOLE = slice(None)
_BITS = 64


def spread(value: int) -> int:
    """An int in every lane."""
    return value


def read(vector: NDArray[Any], at: slice) -> tuple[Any, Any]:
    """Both parts of a complex vector [re/im, element], widened to 64 bits."""
    return vector[0, at].astype(np.int64), vector[1, at].astype(np.int64)


def write(vector: NDArray[Any], at: slice, re: Any, im: Any) -> None:
    """The inverse of `read`. A narrower vector keeps the low bits."""
    vector[0, at], vector[1, at] = re, im


def top_bits(x: Any, shift: int) -> Any:
    """x >> shift in each lane, but with zeros shifted in."""
    return (x.view(np.uint64) >> int(shift)).view(np.int64)


def larger(x: Any, y: Any) -> Any:
    """In each lane, the larger of two values of 32 bits without a sign; or else a longer one."""
    return np.maximum(x.view(np.uint64), y.view(np.uint64)).view(np.int64)


def elementwise(step: Callable[..., None]) -> Callable[..., None]:
    """Run `step(at, vector, ...)` at every place of `vector`, and of others that are as long."""
    return lambda *args: step(_WHOLE, *args)


def summed(step: Callable[..., tuple[Any, Any]]) -> Callable[..., tuple[int, int]]:
    """Likewise, and return the sum of the complex values that it returns."""

    def run(*args: Any) -> tuple[int, int]:
        re, im = step(_WHOLE, *args)
        return re.sum(), im.sum()

    return run


def ored(step: Callable[..., Any]) -> Callable[..., int]:
    """Likewise, and return every bit that is set in any of the values that it returns."""
    return lambda *args: np.bitwise_or.reduce(step(_WHOLE, *args))


def bounded(step: Callable[..., Any]) -> Callable[..., int]:
    """Likewise, and return what `larger` makes of all the values that it returns."""
    return lambda *args: step(_WHOLE, *args).view(np.uint64).max().view(np.int64)


def rarely(condition: bool) -> bool:
    """The condition. A compiler keeps what it guards out of the way of the usual path."""
    return condition


def leading_zeros(x: int) -> int:
    """Of a word of 64 bits."""
    return _BITS - (int(x) % 2**_BITS).bit_length()
