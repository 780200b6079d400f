"""The parameters, the parts and the cycle counts of the RTL of `paper`."""

from ...hardware.base import Parts
from ...hardware.latencies import latency_of
from ..correlating.hardware import CorrelatingHardware

_READ_LATENCY = 2  # in dfx_paper: the RAM, and the register before the squarer


class PaperHardware(CorrelatingHardware):
    def parameters(self) -> dict[str, str]:
        return {"REFINED": "0"}

    def parts(self) -> Parts:
        columns, word = self.config.max_rank, self.config.formats.diag.word
        return Parts(
            fifos={"modes": (columns, 2 * word)},
            rams={"first diagonal": (columns, word), "diagonals": (columns, 2 * word)},
        )

    def cycles_after_mdl(self) -> int:
        """Each value of both diagonals is read, squared, and added to its sum."""
        read = max(_READ_LATENCY, latency_of("SQUARE_SETUP"))
        square = latency_of("SQUARE", self.config.formats.corr.word)
        return self.facts.trackers * self.config.max_rank * (read + square + 1)

    def correlation_period(self) -> int:
        """It loads the diagonals, takes the rank, sums, and sends."""
        return self.config.max_rank + 1 + self.cycles_after_mdl() + 1

    def cycles_to_correlate(self) -> int:
        """All of its work needs the rank."""
        return 0
