"""What a design is built in, and so what it costs."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from ..config import Config
from ..cost import FAMILIES, Cost, DeviceCost, Tile, cost, device_cost
from ..cost.timing import period
from ..study.knobs import size, sized

TARGETS = ("asic", *FAMILIES)

_PRICES_KEPT = 1 << 14
_ROUNDING_SLACK = 1e-6  # cycles; 115.2 us at 100 MHz must not come to 11,519


class Price(NamedTuple):
    """Compared in this order. `words` stands in for the logic, which only settles ties."""

    late_cycles: int
    tiles: int
    ram_blocks: int
    memory_bits: int
    words: int

    @property
    def units(self) -> tuple[int, ...]:
        """What comes before the bits of memory. It falls only at a few word lengths."""
        return self.late_cycles, self.tiles, self.ram_blocks

    @property
    def paid(self) -> tuple[int, ...]:
        return *self.units, self.memory_bits

    def saving(self, cheaper: "Price") -> "Price":
        return Price(*(a - b for a, b in zip(self, cheaper, strict=True)))


FREE = Price(0, 0, 0, 0, 0)


@dataclass(frozen=True)
class Asic:
    """It pays for multiplier tiles and for each bit of memory, and keeps the base's lanes."""

    tile: Tile

    def cost(self, config: Config) -> Cost:
        return cost(config, self.tile)

    def built(self, config: Config) -> Config:
        return config

    def late_cycles(self, config: Config) -> int:
        return 0

    def to_dict(self) -> dict[str, Any]:
        return {"name": "asic"}


@dataclass(frozen=True)
class Fpga:
    """It pays for whole multipliers and RAM blocks, and has a time for each symbol."""

    family: str
    clock_mhz: float
    symbol_time: float  # seconds
    lanes: tuple[int, ...]  # those that it may have, from the fewest

    @property
    def most_cycles(self) -> int:
        return int(self.clock_mhz * 1e6 * self.symbol_time + _ROUNDING_SLACK)

    def cost(self, config: Config) -> DeviceCost:
        return device_cost(config, self.family)

    def built(self, config: Config) -> Config:
        """With the fewest lanes that keep up, or else with the fastest.

        Lanes change no bit, so a search never tries them. It prices each candidate as built.
        """
        slow = []
        for lanes in self.lanes:
            option = config.replace(lanes=lanes)
            if not self.late_cycles(option):
                return option
            slow.append(option)
        return min(slow, key=period)

    def late_cycles(self, config: Config) -> int:
        return max(period(config) - self.most_cycles, 0)

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.family,
            "clock_mhz": self.clock_mhz,
            "symbol_time": self.symbol_time,
            "most_cycles": self.most_cycles,
        }


Target = Asic | Fpga


@lru_cache(maxsize=_PRICES_KEPT)
def price(config: Config, target: Target) -> Price:
    built = target.built(config)
    items = target.cost(built)
    return Price(
        late_cycles=target.late_cycles(built),
        tiles=items.tiles,
        ram_blocks=items.ram_blocks if isinstance(items, DeviceCost) else 0,
        memory_bits=items.memory_bits,
        words=sum(size(config, knob) for knob in sized(config)),
    )
