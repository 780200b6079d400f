"""The blocks in a row, from received pilots to the Doppler word: `dfx_core`.

Each block of the RTL is a function of this class, under the same name. It takes the streams that
the block reads and returns those that it writes, so a bench can also run a block alone. A method's
subclass adds its own blocks.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..methods import method_of
from ..words.flags import Flag
from .arith import Wide, Words
from .eta import eta
from .history import new_history
from .inverse_j0 import inverse_j0
from .ls import ls
from .mdl import mdl
from .parameters import make_parameters
from .qr_update import new_subspace
from .sites import new_sites

Wires = dict[str, dict[str, NDArray[np.integer]]]  # stream, field: [symbol, ...]
Misframed = NDArray[np.bool_] | bool


class Core(ABC):
    def __init__(self, config: Config) -> None:
        self.config = config
        self.method = method_of(config)
        self.params = make_parameters(config)
        self.sites = new_sites(config.rounding)
        self.history = new_history(self.method)
        self.subspaces = [new_subspace(config) for _ in range(self.method.trackers)]  # lag 0 first
        self.updates = zeros(1)

    def run(
        self, rx: Words, pilot: Words, misframed: Misframed = False, time: Wide | None = None
    ) -> Wires:
        """Take words shaped [symbol, re/im, pilot]; return what each later stream carries.

        `time` is for a method that takes it, and has a number for each symbol or for each pilot.
        """
        wires = self.ls(rx, pilot, misframed, time)
        for block in self.method.blocks[1:]:
            wires |= getattr(self, block)(wires)
        return wires

    def ls(self, rx: Words, pilot: Words, misframed: Misframed, time: Wide | None = None) -> Wires:
        flags = zeros(len(rx)) + np.where(misframed, int(Flag.FRAMING), 0)
        h = np.empty_like(rx)
        ls(self.params, rx, pilot, zeros(*rx.shape[1:]), h, flags, self.sites)
        passed_on = {} if time is None else {"time": time}
        return {"ls": {"h_re": h[:, 0], "h_im": h[:, 1], "flags": flags, **passed_on}}

    def tracker(self, wires: Wires) -> Wires:
        h = np.stack([wires["ls"]["h_re"], wires["ls"]["h_im"]], axis=1, dtype=np.int32)
        flags, diag = copy(wires["ls"]["flags"]), zeros(len(h), self.config.max_rank)
        return {"diag": {"diag": diag, "flags": flags}, "modes": self.track(h, diag, flags)}

    @abstractmethod
    def track(self, h: Words, diag: Wide, flags: Wide) -> dict[str, NDArray[np.integer]]:
        """Update the trackers, fill in `diag` and `flags`, and return the fields of `modes`."""

    def mdl(self, wires: Wires) -> Wires:
        flags = copy(wires["diag"]["flags"])
        rank = np.zeros_like(flags)
        mdl(self.params, self.updates, copy(wires["diag"]["diag"]), rank, flags, self.sites)
        return {"rank": {"rank": rank, "flags": flags}}

    def eta(self, wires: Wires) -> Wires:
        report = {name: copy(values) for name, values in wires["corr"].items()}
        num, den = report.pop("num"), report.pop("den")
        ratio = np.zeros_like(num)
        eta(self.params, num, den, ratio, report["flags"], self.sites)
        return {"eta": {"eta": ratio, **report}}

    def inverse_j0(self, wires: Wires) -> Wires:
        report = {name: copy(values) for name, values in wires["eta"].items()}
        doppler = np.zeros_like(report["eta"])
        inverse_j0(self.params, report["eta"], report["lag"], report["flags"], doppler, self.sites)
        return {"result": {"doppler": doppler, **report}}


def blank_correlation(wires: Wires) -> dict[str, Wide]:
    """The fields of `corr`, with the rank and the flags filled in."""
    out = {name: copy(values) for name, values in wires["rank"].items()}
    return out | {name: np.zeros_like(out["rank"]) for name in ("num", "den", "lag", "snr")}


def zeros(*shape: int) -> Wide:
    return np.zeros(shape, np.int64)


def copy(values: NDArray[np.generic]) -> Wide:
    return values.astype(np.int64, order="C")
