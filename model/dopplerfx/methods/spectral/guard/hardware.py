"""What the guard adds to the RTL of `spectral`."""

from dataclasses import replace

from ....hardware.base import Parts
from ....hardware.cycles import STATE
from ....hardware.latencies import latency_of
from ..hardware import SpectralHardware
from .rules import LONGEST_GAP, SHARE_FRAC, SPANS


class GuardedHardware(SpectralHardware):
    def parameters(self) -> dict[str, str]:
        return super().parameters() | {"GUARD": "1"}

    def parts(self) -> Parts:
        parts, pilots, h = super().parts(), self.config.pilots, self.config.formats.h.word
        products = {f"bridge {part}": (h + 1, SHARE_FRAC + 2) for part in ("re", "im")}
        slot = 1 << (pilots - 1).bit_length()
        rams = {"waiting rows": ((LONGEST_GAP + 1) * slot, 2 * h), "guard's row": (pilots, 2 * h)}
        for growth, span in enumerate(SPANS[1:], 1):
            rams[f"sums of {span} rows"] = span * pilots, 2 * (h + growth)
        return replace(parts, products=parts.products | products, rams=parts.rams | rams)

    def _first_start(self) -> int:
        return super()._first_start() + self._own_period() - (self.config.pilots - 1)

    def _front_period(self) -> int:
        """After a stall, LS leaves out a cycle."""
        return self._own_period() + 1

    def _own_period(self) -> int:
        """TAKE, MAKE and GIVE each pass over the pilots. DECIDE and JUDGE come between them."""
        return 3 * self.config.pilots + STATE + latency_of("BRIDGE") + latency_of("JUMPS")
