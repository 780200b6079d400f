"""The blocks of `envelope` in a row. `reference.py` is the same in floating point."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...fixed.arith import Wide, Words
from ...fixed.core import Core, Wires, copy, zeros
from ..spectral.guard.model import GuardedCore
from .envelope import Envelope, envelope, new_envelope
from .goals import DECISIONS, IDLE, SITES


class EnvelopeCore(GuardedCore):
    SITES = SITES
    DECISIONS = DECISIONS

    @cached_property
    def watcher(self) -> Envelope:
        return new_envelope(self.config)

    @property
    def idle_decisions(self) -> tuple[str, ...]:
        return (*super().idle_decisions, *IDLE)

    def envelope(self, wires: Wires) -> Wires:
        h, flags = Core.rows(self, wires)
        re, im = zeros(2, len(h), self.config.pilots)
        envelope(self.params, self.watcher, copy(h), re, flags, self.sites)
        return {"envelope": {"envelope_re": re, "envelope_im": im, "flags": flags}}

    def unguarded_rows(self, wires: Wires) -> tuple[Words, Wide]:
        return _real_words(wires["envelope"]["envelope_re"]), copy(wires["envelope"]["flags"])

    def rows(self, wires: Wires) -> tuple[Words, Wide]:
        return _real_words(wires["guard"]["row_re"]), copy(wires["guard"]["flags"])


def _real_words(real: NDArray[np.integer]) -> Words:
    """[symbol, re/im, word]. The RTL stores no imaginary parts, so it ignores any that come."""
    return np.stack([real, np.zeros_like(real)], axis=1, dtype=np.int32)
