"""What the methods share that turn a correlation into a Doppler by the inverse of J0."""

from abc import abstractmethod
from typing import TYPE_CHECKING

from ..words.format import Format
from .method import Method, Words

if TYPE_CHECKING:
    from ..hdl.timing import Schedule


class Correlating(Method):
    """Its own block reads the modes and gives `corr`, which `eta` and `inverse_j0` finish."""

    tables = ("rsqrt", "log", "j0")
    measures_shift = False

    def later_streams(self, report: dict[str, Format]) -> dict[str, Words]:
        f = self.config.formats
        square = Format(False, 2 * f.corr.word + 4, 0)
        return {
            "corr": (1, {"num": square, "den": square, **report}),
            "eta": (1, {"eta": f.eta, **report}),
        }

    def second_result(self) -> tuple[str, Format]:
        return "eta", self.config.formats.eta

    def period(self) -> int:
        """MDL and the blocks after the correlation are always quicker than the tracker."""
        from ..hdl import timing

        return max(timing.tracker_cycles(self.config), self.correlation_period())

    def result_cycle(self, symbol: int) -> int:
        """A result waits for its rank and for its correlation, which come each at its own pace."""
        from ..hdl import timing

        config = self.config
        ranked = (symbol + 1) * timing.tracker_cycles(config) + timing.mdl_cycles(config)
        correlated = symbol * self.period() + self.cycles_to_correlate(timing.schedule(config))
        around = self.input_cycles() + timing.around_correlation(config) + self.scale_cycles()
        return max(ranked + self.cycles_after_mdl(), correlated) + around

    def scale_cycles(self) -> int:
        """What `inverse_j0` spends on dividing by the lag."""
        return 0

    @abstractmethod
    def correlation_cycles(self) -> int:
        """What the block that reads the modes spends on a symbol."""

    @abstractmethod
    def cycles_after_mdl(self) -> int:
        """The part of that which has to wait for the rank."""

    @abstractmethod
    def correlation_period(self) -> int:
        """The fewest cycles between two symbols in that block."""

    @abstractmethod
    def cycles_to_correlate(self, s: "Schedule") -> int:
        """From the tracker's start until that block would be done, if the rank were there."""
