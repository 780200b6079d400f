"""The blocks that finish a correlation, for a method's `Core` to build on."""

import numpy as np

from ...config import Config
from ...fixed.arith import Wide
from ...fixed.core import Core, Wires, copy
from ...fixed.tables import inverse_j0_table
from .eta import eta
from .inverse_j0 import inverse_j0


class CorrelatingCore(Core):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.j0_table = inverse_j0_table(config)

    def eta(self, wires: Wires) -> Wires:
        report = {name: copy(values) for name, values in wires["corr"].items()}
        num, den = report.pop("num"), report.pop("den")
        ratio = np.zeros_like(num)
        eta(self.params, num, den, ratio, report["flags"], self.site("eta"))
        return {"eta": {"eta": ratio, **report}}

    def inverse_j0(self, wires: Wires) -> Wires:
        report = {name: copy(values) for name, values in wires["eta"].items()}
        doppler, site = np.zeros_like(report["eta"]), self.site("j0")
        inverse_j0(self.params, self.j0_table, report["eta"], report["flags"], doppler, site)
        self.divide_by_lag(doppler, report["lag"], report["flags"])
        return {"result": {"doppler": doppler, **report}}

    def divide_by_lag(self, doppler: Wide, lag: Wide, flags: Wide) -> None:
        """A method with only one lag has it in its table."""


def blank_correlation(wires: Wires) -> dict[str, Wide]:
    """The fields of `corr`, with the rank and the flags filled in."""
    out = {name: copy(values) for name, values in wires["rank"].items()}
    return out | {name: np.zeros_like(out["rank"]) for name in ("num", "den", "lag", "snr")}
