"""What every method must say about itself. docs/architecture.md has the recipe for a new one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

from ...support.checks import check_choice
from ...words.format import Format
from ..blocks import CORE, LS, MDL, TRACKER, Block
from ..settings import Settings, settings_of

Words = tuple[int, dict[str, Format]]  # a stream's words for a symbol, and their fields from bit 0


def keys_of(settings: type[Settings]) -> tuple[str, ...]:
    """The settings and the formats of a class, by their names in a TOML file."""
    formats = settings().formats.items()
    return (*settings_of(settings), *(f"formats.{name}" for name, _ in formats))


@dataclass(frozen=True)
class Facts(ABC):
    """Of one method in one configuration."""

    config: Settings

    name: ClassVar[str]
    own_blocks: ClassVar[tuple[Block, ...]]  # those after MDL, in the order of the data flow
    front_blocks: ClassVar[tuple[Block, ...]] = ()  # likewise, those between LS and the tracker
    tables: ClassVar[tuple[str, ...]]  # the piecewise-linear ones that it looks up
    tracker_from: ClassVar[str] = ""  # the method whose tracker module it uses, if it has none
    trackers: ClassVar[int] = 1
    measures_snr: ClassVar[bool] = False
    measures_shift: ClassVar[bool] = False
    needs_phase: ClassVar[bool] = True  # and timing, to be steady from one symbol to the next
    chooses_lag: ClassVar[bool] = False  # so the J0 table is for lag 1, and its result is divided
    takes_times: ClassVar[bool] = False  # each symbol's number, so they may be unevenly spaced
    longest_gap: ClassVar[int] = 0  # silent symbols in a row that it takes for missing, and bridges

    # A stored configuration has only the settings of this class.
    settings: ClassVar[type[Settings]] = Settings
    format_version: ClassVar[int] = 1  # the first that can hold them
    unused_settings: ClassVar[tuple[str, ...]] = ()  # stored, but they change nothing in its core

    @classmethod
    def of(cls, config: Settings) -> "Facts":
        """A method that a setting turns into another core returns the facts of that core."""
        return cls(config)

    @classmethod
    def chain(cls) -> tuple[Block, ...]:
        """Its blocks in the order of the data flow."""
        chain = [LS]
        for block in (*cls.front_blocks, TRACKER):
            chain.append(replace(block, inputs={"s_axis": chain[-1].outputs["m_axis"]}))
        return *chain, MDL, *cls.own_blocks

    @property
    def blocks(self) -> tuple[str, ...]:
        return tuple(block.name for block in self.chain())

    def block(self, name: str) -> Block:
        """One of them, or the whole core."""
        blocks = {block.name: block for block in (*self.chain(), CORE)}
        return blocks[check_choice("block", name, blocks)]

    def module(self, block: str) -> str:
        """The RTL of one of them, or of the whole core."""
        return self.block(block).module(self.tracker_from or self.name)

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
    def refill(self) -> int:
        """The symbols that are held after a reset, while the history fills."""
        return 0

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
    def resolution(self) -> float | None:
        """In cycles a symbol, if a setting decides it."""
        return None

    @property
    def doppler_range(self) -> float | None:
        """How far from 0 a Doppler shift may be, in cycles a symbol, if the method can tell."""
        return None

    def range_across(self, gap: int) -> float:
        """Likewise, the most that rows can show if so many between them are missing."""
        return 0.5 / (gap + 1)

    def front_streams(self, flags: Format) -> dict[str, Words]:
        """What its front blocks give."""
        return {}

    @abstractmethod
    def modes_stream(self) -> Words:
        """What it takes from the tracker."""

    @abstractmethod
    def later_streams(self, report: dict[str, Format]) -> dict[str, Words]:
        """Those between the rank and the result, whose last fields are `report`."""

    @abstractmethod
    def second_result(self) -> tuple[str, Format]:
        """The field that follows the Doppler in a result."""

    def stored_format(self, signal: str) -> Format:
        """The word that holds a signal, which may have more integer bits than its setting."""
        return getattr(self.config.formats, signal)

    def widths(self) -> dict[str, tuple[int, str]]:
        """The bits of each exact sum that only it has, and the settings that make it wide."""
        return {}
