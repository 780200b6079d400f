"""A run of the bit-true model that looks inside the trackers only where it has to."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..api.model import Model
from ..config import Config
from ..words.flags import Flag
from .cases import Complex


class Probe(Model):
    """Runs a whole draw, but traces only its last symbols: tracing is ten times slower."""

    def __init__(
        self, config: Config, received: Complex, known: Complex | None, traced: int = 1
    ) -> None:
        super().__init__(config)
        cut = max(len(received) - traced, 1)
        self._head = self.process(received[:cut], None if known is None else known[:cut])
        self._trace = True
        self._tail = self.process(received[cut:], None if known is None else known[cut:])

    def output(self, name: str) -> NDArray[Any]:
        """A stream's values for every symbol."""
        return np.concatenate([self._head.values(name), self._tail.values(name)])

    def inside(self, name: str) -> NDArray[Any]:
        """A tracker signal's values at the traced symbols that updated it."""
        return self._tail.values(name)[self._tail.words("flags") & int(Flag.HELD) == 0]

    @property
    def core(self) -> Any:
        """The model's state after the last symbol."""
        return self._core

    @property
    def orthogonality_loss(self) -> float:
        """The largest magnitude in Q^H Q - I."""
        q = self.inside("q")
        gram = q.conj().swapaxes(-1, -2) @ q
        return float(np.abs(gram - np.eye(self.config.max_rank)).max(initial=0))

    @property
    def diverged(self) -> bool:
        """A stable A is a mean of H H^H, so nothing in diag R can pass the largest |H|**2."""
        if self.saturations["diag"] and self.saturations["exponent"]:
            return True
        words = np.concatenate([self._head.words("h"), self._tail.words("h")]).astype(float)
        energy = np.einsum("npk,npk->n", words, words).max() / 4**self.config.formats.h.frac
        return bool(self.peaks["diag"] > 2 * energy)
