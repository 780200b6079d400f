"""How the RTL of `envelope` differs from that of `spectral` with its guard."""

from dataclasses import replace

from ...hardware.base import Parts
from ...hardware.cycles import STATE
from ...hardware.latencies import latency_of
from ..spectral.guard.hardware import GuardedHardware


class EnvelopeHardware(GuardedHardware):
    row_parts = 1
    spans = ()

    def parameters(self) -> dict[str, str]:
        return super().parameters() | {"ENVELOPE": "1", "REAL": "1"}

    def parts(self) -> Parts:
        parts, h = super().parts(), self.config.formats.h.word
        products = dict.fromkeys(("square of re", "square of im"), (h, h))
        rams = {"powers": (2 << self._pilot_bits, h - 1)}
        return replace(parts, products=parts.products | products, rams=parts.rams | rams)

    @property
    def _pilot_bits(self) -> int:
        return (self.config.pilots - 1).bit_length()

    def _first_start(self) -> int:
        """TAKE and GIVE each pass over the pilots. The sums, the root and the watch lie between."""
        root_bits = (self.config.formats.h.word + self._pilot_bits) // 2
        between = latency_of("TOTALS") + latency_of("ROOT", root_bits) + latency_of("WATCH")
        return super()._first_start() + self.config.pilots + between + STATE

    def _front_period(self) -> int:
        """With so few pilots that `dfx_envelope` is the slower, `dfx_edges` is slower still."""
        return self._guard_period()
