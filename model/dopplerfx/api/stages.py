"""The values of every stage of the bit-true model for a run of symbols."""

from collections.abc import Mapping, Sequence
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
    """Integers as the core left them, so that only a signal that is asked for gets copied."""

    format: Format
    re: NDArray[Any]
    im: NDArray[Any] | None = None

    @classmethod
    def join(cls, runs: Sequence["Signal"]) -> "Signal":
        re, im = [run.re for run in runs], [run.im for run in runs if run.im is not None]
        return cls(runs[0].format, np.concatenate(re), np.concatenate(im) if im else None)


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
        signal = self._signal(name)
        if signal.im is None:
            return signal.re.astype(np.int64)
        return np.stack([signal.re, signal.im], axis=-1, dtype=np.int64)

    def values(self, name: str) -> NDArray[Any]:
        return self._joined(name) * 2.0 ** -self._signal(name).format.frac

    def fxp(self, name: str) -> Any:
        return Fxp(self._joined(name), *self._signal(name).format, raw=True)

    def _joined(self, name: str) -> NDArray[Any]:
        words = self.words(name)
        return words if self._signal(name).im is None else words[..., 0] + 1j * words[..., 1]

    def _signal(self, name: str) -> Signal:
        if name not in self._signals:
            raise DopplerfxError(f"no signal {name!r} here; {suggestion(name, self._signals)}")
        return self._signals[name]
