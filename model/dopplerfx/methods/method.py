"""What every method must say about itself. docs/architecture.md has the recipe for a new one.

The configuration and `dopplerfx --help` both load this package. So a method imports its model and
NumPy only inside the functions that need them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from ..words.flags import Flag
from ..words.format import Format

if TYPE_CHECKING:
    from ..config import Config
    from ..fixed.core import Core
    from ..hdl.timing import Schedule
    from ..study.probe import Probe
    from ..words.readings import Readings

Words = tuple[int, dict[str, Format]]  # a stream's words for a symbol, and their fields from bit 0


@dataclass(frozen=True)
class Hardware:
    """What a method adds to the LS, the tracker and MDL, each part by its name."""

    products: dict[str, tuple[int, int]] = field(default_factory=dict)  # bits of each operand
    fifos: dict[str, tuple[int, int]] = field(default_factory=dict)  # words, and bits of each
    rams: dict[str, tuple[int, int]] = field(default_factory=dict)  # likewise
    log_tables: int = 0


@dataclass(frozen=True)
class Method(ABC):
    """One method in one configuration."""

    config: "Config"

    name: ClassVar[str]
    blocks: ClassVar[tuple[str, ...]]  # in the order of the data flow
    sites: ClassVar[tuple[str, ...]]  # where it rounds or saturates, besides the shared blocks
    tables: ClassVar[tuple[str, ...]]  # the piecewise-linear ones that it looks up
    trackers: ClassVar[int]
    measures_snr: ClassVar[bool]
    measures_shift: ClassVar[bool]
    chooses_lag: ClassVar[bool]  # so the J0 table is for lag 1, and its result is divided
    rtl_parameters: ClassVar[dict[str, int]]  # those by which `dfx_core` chooses it
    takes_times: ClassVar[bool] = False  # each symbol's number, so they may be unevenly spaced

    # A stored configuration has a method's own settings only if it is for that method.
    own_settings: ClassVar[tuple[str, ...]] = ()
    format_version: ClassVar[int] = 1  # the first that can hold them

    # For studies
    doppler_limit: ClassVar[dict[str, float]]  # unless the study gives its own
    lowest_doppler: ClassVar[float]  # fd Ts; slower default scenarios are left out
    unused_signals: ClassVar[tuple[str, ...]]
    unused_settings: ClassVar[tuple[str, ...]] = ("beta",)
    own_sweeps: ClassVar[tuple[dict[str, list[int]], ...]] = ()  # added to the default study

    @property
    @abstractmethod
    def lags(self) -> tuple[int, ...]:
        """The lags that it correlates over, in symbols, from the shortest."""

    @property
    def lag_words(self) -> tuple[int, ...]:
        """What a result's `lag` field holds for each of them."""
        return self.lags

    @property
    def rows_back(self) -> int:
        """How far back in the history a lag can reach."""
        return self.lags[-1]

    @property
    def history(self) -> int:
        """The symbols that it reads, with the present one."""
        return self.rows_back + 1

    @property
    def history_slots(self) -> int:
        """The symbols that the RTL has room for. The next comes in while it works."""
        return self.history + 1

    @property
    @abstractmethod
    def refill(self) -> int:
        """The symbols that are held after a reset, while the history fills."""

    @property
    @abstractmethod
    def warmup(self) -> int:
        """The updates after those that are flagged as too early."""

    @property
    def lead_in(self) -> int:
        """The symbols after a reset that give no Doppler at all, whatever `warmup` is set to."""
        return self.refill

    @property
    def recovery(self) -> int:
        """Likewise after a silent or misframed symbol."""
        return self.rows_back

    @property
    def first_valid_symbol(self) -> int:
        """Counted from 0."""
        return self.refill + self.warmup

    @property
    def group(self) -> int:
        """The symbols that make one update of the tracker."""
        return 1

    @property
    def longest_memory(self) -> int:
        """The symbols that the tracker, the means that follow it, or the history remember."""
        return self.group * max(self.config.memory, 2**self.config.mean_shift, self.history)

    @property
    @abstractmethod
    def decisions(self) -> tuple[str, ...]:
        """Those of `fixed/decisions.py` that it makes, besides those of the shared blocks."""

    @property
    def resolution(self) -> float | None:
        """In cycles a symbol, if a setting decides it."""
        return None

    @property
    def doppler_range(self) -> float | None:
        """How far from 0 a Doppler shift may be, in cycles a symbol, if the method can tell."""
        return None

    def too_fast(self, readings: "Readings") -> Any:
        """Whether each result says that there is a signal, but beyond `doppler_range`."""
        beyond = readings.flags & ~int(Flag.SATURATED) == int(Flag.ETA_RANGE)
        return beyond & (self.doppler_range is not None)

    @abstractmethod
    def modes_stream(self) -> Words:
        """What it takes from the tracker."""

    @abstractmethod
    def later_streams(self, report: dict[str, Format]) -> dict[str, Words]:
        """Those between the rank and the result, whose last fields are `report`."""

    @abstractmethod
    def second_result(self) -> tuple[str, Format]:
        """The field that follows the Doppler in a result."""

    def widths(self) -> dict[str, tuple[int, str]]:
        """The bits of each exact sum that only it has, and the settings that make it wide."""
        return {}

    @abstractmethod
    def model(self) -> "Core":
        """The bit-true model after a reset."""

    @abstractmethod
    def reference(self) -> Any:
        """The floating-point estimator, whose `process` takes LS estimates and gives Readings."""

    def input_cycles(self) -> int:
        """What it adds between the LS and the history."""
        return 0

    @abstractmethod
    def probe_cycles(self, s: "Schedule") -> int:
        """What the tracker spends on a symbol besides its updates."""

    @abstractmethod
    def period(self) -> int:
        """See `hdl.timing.period`."""

    @abstractmethod
    def result_cycle(self, symbol: int) -> int:
        """See `hdl.timing.result_cycle`."""

    def own_parameters(self) -> dict[str, str]:
        """Those of `dfx_core` that only it sets, as Verilog text."""
        return {}

    @abstractmethod
    def hardware(self) -> Hardware:
        """For the cost model."""

    def stored_format(self, signal: str) -> Format:
        """The word that holds a signal, which may have more integer bits than its setting."""
        return getattr(self.config.formats, signal)

    @abstractmethod
    def unrounded(self, wide: "Probe", scored: Any) -> dict[str, Any]:
        """What its own signals would hold before their rounding, from a run with wider words."""
