"""The multiplier tiles and memory bits that the RTL declares for a configuration."""

from .count import Cost, Memory, Multiplier, Tile, cost, tiles

__all__ = ["Cost", "Memory", "Multiplier", "Tile", "cost", "tiles"]
