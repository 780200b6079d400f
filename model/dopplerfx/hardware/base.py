"""What every method must say about its RTL."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

from ..config import Config, facts_of
from .cycles import STATE, schedule, update_cycles


@dataclass(frozen=True)
class Parts:
    """What a method adds to the LS, the tracker and MDL, each part by its name."""

    products: dict[str, tuple[int, int]] = field(default_factory=dict)  # bits of each operand
    fifos: dict[str, tuple[int, int]] = field(default_factory=dict)  # words, and bits of each
    rams: dict[str, tuple[int, int]] = field(default_factory=dict)  # likewise
    read_only: tuple[str, ...] = ()  # among `rams`
    log_tables: int = 0


class Hardware(ABC):
    """Its cycle counts depend on the configuration alone, and a bench checks them."""

    row_parts: ClassVar[int] = 2  # that the tracker stores and multiplies: 1 if its rows are real

    def __init__(self, config: Config) -> None:
        self.config, self.facts, self.schedule = config, facts_of(config), schedule(config)

    @abstractmethod
    def parameters(self) -> dict[str, str]:
        """Those of `dfx_core` that choose the method or that only it sets, as Verilog text."""

    @abstractmethod
    def parts(self) -> Parts:
        """For the cost model."""

    def history_slots(self) -> int:
        """The symbols that the RTL has room for. The next comes in while it works."""
        return self.facts.history + 1

    def probe_cycles(self) -> int:
        """What the tracker spends on a symbol besides its updates."""
        return 0

    def tracker_cycles(self) -> int:
        """From the start of one symbol to the earliest start of the next."""
        updates = self.facts.trackers * update_cycles(self.config.max_rank, self.schedule)
        return STATE + self.probe_cycles() + updates

    @abstractmethod
    def period(self) -> int:
        """From one result to the next while symbols queue up: the time of the slowest block."""

    @abstractmethod
    def result_cycle(self, symbol: int) -> int:
        """When a result comes, if an idle core is given a few symbols as fast as it takes them.

        Cycles count from the last pilot of symbol 0.
        """
