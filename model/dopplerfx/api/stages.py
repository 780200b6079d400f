"""The values of every stage of the bit-true model for a run of symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from fxpmath import Fxp
from numpy.typing import NDArray

from ..errors import DopplerfxError
from ..support.checks import suggestion
from ..words.format import Format


@dataclass(frozen=True)
class Signal:
    words: NDArray[Any]  # integers; a complex signal has re/im on its last axis
    format: Format
    is_complex: bool = False


class Stages:
    """Each signal by name, as words, as numbers or as an fxpmath array. Axis 0 is the symbol."""

    def __init__(self, signals: Mapping[str, Signal]) -> None:
        self._signals = signals

    @property
    def names(self) -> list[str]:
        return list(self._signals)

    def format(self, name: str) -> str:
        return str(self._signal(name).format)

    def words(self, name: str) -> NDArray[np.int64]:
        """The integers. A complex signal has one more axis, last, for its two parts."""
        return self._signal(name).words.astype(np.int64)

    def values(self, name: str) -> NDArray[Any]:
        return self._joined(name) * 2.0 ** -self._signal(name).format.frac

    def fxp(self, name: str) -> Any:
        return Fxp(self._joined(name), *self._signal(name).format, raw=True)

    def _joined(self, name: str) -> NDArray[Any]:
        words = self.words(name)
        return words[..., 0] + 1j * words[..., 1] if self._signal(name).is_complex else words

    def _signal(self, name: str) -> Signal:
        if name not in self._signals:
            raise DopplerfxError(f"no signal {name!r} here; {suggestion(name, self._signals)}")
        return self._signals[name]
