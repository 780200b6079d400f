"""The cycles, multipliers and memory that a configuration needs."""

from .count import Cost, Memory, Multiplier, Tile, cost, tiles
from .device import DeviceCost, device_cost
from .families import FAMILIES

__all__ = [
    "FAMILIES", "Cost", "DeviceCost", "Memory", "Multiplier", "Tile", "cost", "device_cost",
    "tiles",
]  # fmt: skip
