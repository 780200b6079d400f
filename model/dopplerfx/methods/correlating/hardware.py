"""The cycle counts of a core whose last blocks are `eta` and `inverse_j0`."""

from abc import abstractmethod

from ...hardware.base import Hardware
from ...hardware.cycles import STATE, first_start, mdl_cycles, sum_to_stream
from ...hardware.latencies import latency_of


class CorrelatingHardware(Hardware):
    def period(self) -> int:
        """MDL and the blocks after the correlation are always quicker than the tracker."""
        return max(self.tracker_cycles(), self.correlation_period())

    def result_cycle(self, symbol: int) -> int:
        """A result waits for its rank and for its correlation, which come each at its own pace."""
        ranked = (symbol + 1) * self.tracker_cycles() + mdl_cycles(self.config)
        correlated = symbol * self.period() + self.cycles_to_correlate()
        around = self.input_cycles() + self._around_correlation() + self.scale_cycles()
        return max(ranked + self.cycles_after_mdl(), correlated) + around

    def _around_correlation(self) -> int:
        """The latency of the short blocks, and of handing a symbol from each block to the next."""
        compare = join = STATE  # MDL's last comparison, and the correlation taking the rank
        around_root = len(("LOAD", "COMPARE", "INEXACT", "CLAMP", "FLAG")) * STATE
        root = len(("DIVIDE_1", "DIVIDE_2", "ROOT")) * self.config.formats.eta.word
        eta = around_root + root + latency_of("ROUND")
        inverse_j0 = STATE + latency_of("J0")
        return first_start() + sum_to_stream(self.schedule) + compare + join + eta + inverse_j0

    def input_cycles(self) -> int:
        """What the method adds between the LS and the history."""
        return 0

    def scale_cycles(self) -> int:
        """What `inverse_j0` spends on dividing by the lag."""
        return 0

    @abstractmethod
    def cycles_after_mdl(self) -> int:
        """What the block that reads the modes spends on a symbol once it has the rank."""

    @abstractmethod
    def correlation_period(self) -> int:
        """The fewest cycles between two symbols in that block."""

    @abstractmethod
    def cycles_to_correlate(self) -> int:
        """From the tracker's start until that block would be done, if the rank were there."""
