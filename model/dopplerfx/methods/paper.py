"""The method of Zhao, Peng, Yang and Wang: the ratio of two trackers' diagonals."""

from typing import TYPE_CHECKING, Any, ClassVar

from .correlating import Correlating
from .method import Hardware, Words

if TYPE_CHECKING:
    from ..fixed.core import Core
    from ..hdl.timing import Schedule
    from ..study.probe import Probe

_READ_LATENCY = 2  # in dfx_paper: the RAM, and the register before the squarer


class Paper(Correlating):
    name = "paper"
    blocks = ("ls", "tracker", "mdl", "paper", "eta", "inverse_j0")
    sites = ("corr", "eta", "j0")
    trackers = 2
    measures_snr = False
    chooses_lag = False
    rtl_parameters: ClassVar = {"REFINED": 0}

    # Any rounding sends the lag-beta tracker down another path, as good as floating point's but
    # not close to it. So the method is held to its error, not to floating point's result.
    doppler_limit: ClassVar = {"excess_pct": 5.0}
    lowest_doppler = 0.01  # at half of this it is off by more than 100 % even in floating point
    unused_signals = ("mean",)
    unused_settings = ()

    @property
    def lags(self) -> tuple[int, ...]:
        return (self.config.beta,)

    @property
    def refill(self) -> int:
        """It starts at once, taking the symbols before the first as zero."""
        return 0

    @property
    def warmup(self) -> int:
        return self.config.warmup

    @property
    def decisions(self) -> tuple[str, ...]:
        from ..fixed import decisions

        return (*decisions.REFILLING, *decisions.PAPER, *decisions.CORRELATING)

    def modes_stream(self) -> Words:
        diag = self.config.formats.diag
        return self.config.max_rank, {"diag": diag, "diag_beta": diag}

    def model(self) -> "Core":
        from ..fixed.paper import PaperCore

        return PaperCore(self.config)

    def reference(self) -> Any:
        from ..reference import paper

        return paper.Paper(self.config)

    def probe_cycles(self, s: "Schedule") -> int:
        return 0

    def correlation_cycles(self) -> int:
        """Each value of both diagonals is read, squared, and added to its sum."""
        from ..hdl.latencies import latency_of

        read = max(_READ_LATENCY, latency_of("SQUARE_SETUP"))
        square = latency_of("SQUARE", self.config.formats.corr.word)
        return self.trackers * self.config.max_rank * (read + square + 1)

    def cycles_after_mdl(self) -> int:
        return self.correlation_cycles()

    def correlation_period(self) -> int:
        """It loads the diagonals, takes the rank, sums, and sends."""
        return self.config.max_rank + 1 + self.correlation_cycles() + 1

    def cycles_to_correlate(self, s: "Schedule") -> int:
        """All of its work needs the rank, so it is counted in `cycles_after_mdl`."""
        return 0

    def hardware(self) -> Hardware:
        columns, word = self.config.max_rank, self.config.formats.diag.word
        return Hardware(
            fifos={"modes": (columns, 2 * word)},
            rams={"first diagonal": (columns, word), "diagonals": (columns, 2 * word)},
        )

    def unrounded(self, wide: "Probe", scored: Any) -> dict[str, Any]:
        import numpy as np

        diag = wide.output("diag")[scored]
        _, exponent = np.frexp(diag.max(axis=1, keepdims=True))
        return {"corr": np.ldexp(diag, -exponent), "eta": wide.output("eta")[scored]}
