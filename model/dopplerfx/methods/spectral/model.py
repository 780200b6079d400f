"""The blocks of `spectral` in a row. `reference.py` is the same in floating point."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...config.facts.spectral import SpectralFacts
from ...fixed.arith import Wide, Words
from ...fixed.core import Core, Wires, copy, zeros
from .edges import Edges, Results, edges, new_edges
from .goals import DECIMATING, DECISIONS, SITES
from .pool import Pool, new_pool
from .spectrum import Transform, new_transform, spectrum
from .window import Window, new_window, track_and_project


class SpectralCore(Core):
    facts: SpectralFacts

    SITES = SITES
    DECISIONS = DECISIONS

    @cached_property
    def window(self) -> Window:
        return new_window(self.config)

    @cached_property
    def transform(self) -> Transform:
        return new_transform(self.config)

    @cached_property
    def pool(self) -> Pool:
        return new_pool(self.config)

    @cached_property
    def band(self) -> Edges:
        return new_edges(self.facts)

    @property
    def idle_decisions(self) -> tuple[str, ...]:
        return () if self.config.decimation > 1 else tuple(DECIMATING)

    def track(self, h: Words, diag: Wide, flags: Wide) -> dict[str, NDArray[np.integer]]:
        z = np.zeros((2, len(h), self.config.window), np.int32)
        length, column = zeros(2, len(h))
        state = self.params, self.history, self.subspaces[0], self.window
        track_and_project(*state, h, diag, z, length, column, flags, self.sites)
        return {"mode_re": z[0], "mode_im": z[1], "length": length, "column": column}

    def spectrum(self, wires: Wires) -> Wires:
        modes = wires["modes"]
        re, im = (np.ascontiguousarray(modes[name], np.int32) for name in ("mode_re", "mode_im"))
        length, flags = copy(modes["length"]), zeros(len(re))
        power = zeros(len(re), 2 * self.config.window)
        spectrum(self.params, self.transform, re, im, length, power, flags, self.sites)
        out = {"power": power, "length": length, "column": copy(modes["column"]), "flags": flags}
        return {"power": dict(out)}

    def edges(self, wires: Wires) -> Wires:
        power, length, column = (
            np.ascontiguousarray(wires["power"][name], np.int64)
            for name in ("power", "length", "column")
        )
        out = Results(*zeros(len(Results._fields), len(power)))
        out.rank[:] = wires["rank"]["rank"]
        out.flags[:] = wires["rank"]["flags"] | wires["power"]["flags"]
        edges(self.params, self.pool, self.band, power, length, column, out, self.sites)
        return {"result": out._asdict() | {"lag": zeros(len(power))}}
