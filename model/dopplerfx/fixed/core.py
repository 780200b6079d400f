"""The blocks in a row, from received pilots to the Doppler word: `dfx_core`.

Each method is one block of the RTL. It takes the streams that the block reads and returns those
that it writes, so a bench can also run a block alone.
"""

import numpy as np
from numpy.typing import NDArray

from ..config import REFINED_LAGS, Config
from ..words.flags import Flag
from .arith import Wide, Words
from .eta import eta
from .inverse_j0 import inverse_j0
from .ls import ls
from .mdl import mdl
from .paper import paper
from .parameters import SIGNALS, make_parameters
from .refined import new_means, refined
from .tracker import new_tracker, track_paper, track_refined

Wires = dict[str, dict[str, NDArray[np.integer]]]  # stream, field: [symbol, ...]


class Core:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.params = make_parameters(config)
        self.trackers = new_tracker(config)
        self.updates = np.zeros(1, np.int64)
        self.means = new_means(config)
        self.stats = np.zeros((len(SIGNALS), 2), np.int64)

    def run(self, rx: Words, pilot: Words, misframed: NDArray[np.bool_] | bool = False) -> Wires:
        """Take words shaped [symbol, re/im, pilot]; return what each later stream carries."""
        wires = self.ls(rx, pilot, misframed)
        correlation = self.refined if self.params.refined else self.paper
        for block in (self.tracker, self.mdl, correlation, self.eta, self.inverse_j0):
            wires |= block(wires)
        return wires

    def ls(self, rx: Words, pilot: Words, misframed: NDArray[np.bool_] | bool) -> Wires:
        flags = _zeros(len(rx)) + np.where(misframed, int(Flag.FRAMING), 0)
        h = np.empty_like(rx)
        ls(self.params, rx, pilot, _zeros(*rx.shape[1:]), h, flags, self.stats)
        return {"ls": {"h_re": h[:, 0], "h_im": h[:, 1], "flags": flags}}

    def tracker(self, wires: Wires) -> Wires:
        h = np.stack([wires["ls"]["h_re"], wires["ls"]["h_im"]], axis=1, dtype=np.int32)
        flags, diag = _copy(wires["ls"]["flags"]), _zeros(len(h), self.config.max_rank)
        modes: dict[str, NDArray[np.integer]]
        if self.params.refined:
            z = _zeros(*diag.shape, 1 + len(REFINED_LAGS), 2)
            power, change = _zeros(2, len(h))
            track_refined(self.params, self.trackers, h, diag, z, power, change, flags, self.stats)
            modes = {"probe_re": z[..., 0], "probe_im": z[..., 1], "power": power, "change": change}
            modes["held"] = _copy(flags & int(Flag.HELD) != 0)
        else:
            diag_beta = np.zeros_like(diag)
            track_paper(self.params, self.trackers, h, diag, diag_beta, flags, self.stats)
            modes = {"diag": diag, "diag_beta": diag_beta}
        return {"diag": {"diag": diag, "flags": flags}, "modes": modes}

    def mdl(self, wires: Wires) -> Wires:
        flags = _copy(wires["diag"]["flags"])
        rank = np.zeros_like(flags)
        mdl(self.params, self.updates, _copy(wires["diag"]["diag"]), rank, flags)
        return {"rank": {"rank": rank, "flags": flags}}

    def paper(self, wires: Wires) -> Wires:
        diag, diag_beta = _copy(wires["modes"]["diag"]), _copy(wires["modes"]["diag_beta"])
        out = _blank_correlation(wires)
        paper(
            self.params, diag, diag_beta, *(out[x] for x in ("rank", "num", "den", "lag", "flags"))
        )
        return {"corr": dict(out)}

    def refined(self, wires: Wires) -> Wires:
        modes, out = wires["modes"], _blank_correlation(wires)
        z = np.stack([modes["probe_re"], modes["probe_im"]], axis=-1, dtype=np.int64)
        power, change = _copy(modes["power"]), _copy(modes["change"])
        num, den, lag, snr, flags = (out[x] for x in ("num", "den", "lag", "snr", "flags"))
        refined(self.params, self.means, z, power, change, num, den, lag, snr, flags, self.stats)
        return {"corr": dict(out)}

    def eta(self, wires: Wires) -> Wires:
        report = {name: _copy(values) for name, values in wires["corr"].items()}
        num, den = report.pop("num"), report.pop("den")
        ratio = np.zeros_like(num)
        eta(self.params, num, den, ratio, report["flags"])
        return {"eta": {"eta": ratio, **report}}

    def inverse_j0(self, wires: Wires) -> Wires:
        report = {name: _copy(values) for name, values in wires["eta"].items()}
        doppler = np.zeros_like(report["eta"])
        inverse_j0(self.params, report["eta"], report["lag"], report["flags"], doppler)
        return {"result": {"doppler": doppler, **report}}


def _blank_correlation(wires: Wires) -> dict[str, Wide]:
    out = {name: _copy(values) for name, values in wires["rank"].items()}
    return out | {name: np.zeros_like(out["rank"]) for name in ("num", "den", "lag", "snr")}


def _zeros(*shape: int) -> Wide:
    return np.zeros(shape, np.int64)


def _copy(values: NDArray[np.generic]) -> Wide:
    return values.astype(np.int64, order="C")
