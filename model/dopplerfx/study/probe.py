"""A run of the bit-true model that looks inside the trackers only where it has to."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..api.model import Model
from ..api.stages import Signal
from ..channel.schedule import Times
from ..config import Config
from ..fixed.arith import Words
from ..fixed.core import Wires
from ..methods import model_of
from ..words.flags import Flag
from ..words.quantize import quantize
from .cases import Complex

_KEPT_FORMATS = 2  # the base's, and one other


class Stimulus:
    """A draw's pilots. Most configurations take them in the same formats, so it keeps the words."""

    def __init__(
        self, received: Complex, known: Complex | None, times: Times | None = None
    ) -> None:
        self.received, self.known, self.times = received, known, times
        sent = np.broadcast_to(1 + 0j if known is None else known, received.shape)
        self.rx_words = lru_cache(_KEPT_FORMATS)(lambda form: quantize(received, form))
        self.pilot_words = lru_cache(_KEPT_FORMATS)(lambda form: quantize(sent, form))

    @property
    def estimates(self) -> Complex:
        return self.received if self.known is None else self.received * self.known.conj()


class Probe(Model):
    """Runs a whole draw, but traces only its last symbols: tracing is many times slower."""

    def __init__(self, config: Config, stimulus: Stimulus, traced: int = 0) -> None:
        super().__init__(config)
        self._wires: list[Wires] = []
        self._keeps_all = traced > 0
        rx, self._clipped_inputs["rx"] = stimulus.rx_words(config.formats.rx)
        pilot, self._clipped_inputs["pilot"] = stimulus.pilot_words(config.formats.pilot)
        cut = max(len(rx) - traced, 1)
        head, tail = (None, None) if stimulus.times is None else np.split(stimulus.times, [cut])
        self._parts = [self._run(rx[:cut], pilot[:cut], head)]
        if traced:
            self._trace = True
            self._parts.append(self._run(rx[cut:], pilot[cut:], tail))

    def _signals(self, rx: Words, pilot: Words, wires: Wires) -> dict[str, Signal]:
        self._wires.append(wires)
        return super()._signals(
            rx, pilot, wires if self._keeps_all else {"result": wires["result"]}
        )

    def result_with(self, config: Config) -> dict[str, NDArray[np.integer]]:
        """The result's words for a configuration that differs only behind the tracker."""
        core, wires = model_of(config), dict(self._tracked)
        blocks = core.facts.blocks
        for block in blocks[blocks.index("tracker") + 1 :]:
            wires |= getattr(core, block)(wires)
        return wires["result"]

    @cached_property
    def _tracked(self) -> Wires:
        def joined(stream: str, field: str) -> NDArray[np.integer]:
            return np.concatenate([wires[stream][field] for wires in self._wires])

        return {
            s: {field: joined(s, field) for field in self._wires[0][s]} for s in ("diag", "modes")
        }

    def output(self, name: str) -> NDArray[Any]:
        """A stream's values for every symbol. A run that traces nothing keeps only the result."""
        return np.concatenate([part.values(name) for part in self._parts])

    def inside(self, name: str) -> NDArray[Any]:
        """A tracker signal's values at the traced symbols that updated it."""
        traced = self._parts[-1]
        return traced.values(name)[traced.words("flags") & int(Flag.HELD) == 0]

    @property
    def core(self) -> Any:
        """The model's state after the last symbol."""
        return self._core

    @property
    def orthogonality_loss(self) -> float:
        """The largest magnitude in Q^H Q - I, after the last symbol."""
        words = np.stack([s.q[self.core.history.state.bank] for s in self.core.subspaces])
        columns = (words[:, :, 0] + 1j * words[:, :, 1]) * 2.0**-self.config.formats.q.frac
        gram = columns.conj() @ columns.swapaxes(-1, -2)
        return float(np.abs(gram - np.eye(self.config.max_rank)).max())

    @property
    def diverged(self) -> bool:
        """A stable A is a mean of H H^H, so nothing in diag R can pass the largest |H|**2."""
        saturations, peaks = self.saturations, self.peaks
        if saturations["diag"] and saturations["exponent"]:
            return True
        return bool(peaks["diag"] > 2 * max(self._top_energy(wires["ls"]) for wires in self._wires))

    def _top_energy(self, ls: dict[str, NDArray[np.integer]]) -> float:
        parts = (ls[name].astype(float) for name in ("h_re", "h_im"))
        re, im = (np.einsum("np,np->n", part, part) for part in parts)
        return float((re + im).max(initial=0) / 4**self.config.formats.h.frac)
