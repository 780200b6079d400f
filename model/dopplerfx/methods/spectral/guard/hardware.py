"""What the guard adds to the RTL of `spectral`."""

from dataclasses import replace
from typing import ClassVar

from ....hardware.base import Parts
from ....hardware.cycles import STATE
from ....hardware.latencies import latency_of
from ..hardware import SpectralHardware
from .rules import LONGEST_GAP, SHARE_FRAC, SPANS


class GuardedHardware(SpectralHardware):
    spans: ClassVar[tuple[int, ...]] = SPANS  # over which it seeks jumps

    def parameters(self) -> dict[str, str]:
        return super().parameters() | {"GUARD": "1"}

    def parts(self) -> Parts:
        parts, pilots, h = super().parts(), self.config.pilots, self.config.formats.h.word
        names = ("bridge re", "bridge im")[: self.row_parts]
        products = dict.fromkeys(names, (h + 1, SHARE_FRAC + 2))
        slot, width = 1 << (pilots - 1).bit_length(), self.row_parts * h
        rams = {"waiting rows": ((LONGEST_GAP + 1) * slot, width), "guard's row": (pilots, width)}
        for growth, span in enumerate(self.spans[1:], 1):
            rams[f"sums of {span} rows"] = span * pilots, 2 * (h + growth)
        return replace(parts, products=parts.products | products, rams=parts.rams | rams)

    def _first_start(self) -> int:
        return super()._first_start() + self._guard_period() - (self.config.pilots - 1)

    def _front_period(self) -> int:
        """After a stall, LS leaves out a cycle."""
        return self._guard_period() + 1

    def _guard_period(self) -> int:
        """TAKE, MAKE and GIVE each pass over the pilots. DECIDE and JUDGE come between them."""
        judge = latency_of("JUMPS") if self.spans else STATE
        return 3 * self.config.pilots + STATE + latency_of("BRIDGE") + judge
