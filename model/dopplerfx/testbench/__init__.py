"""The cocotb driver and scoreboard behind `dopplerfx regress`, for use in your own benches.

A word is `tdata` with `tlast` in the bit above it, as in the vector files.
"""

from ..vectors.vector_set import VectorSet
from .axis import Monitor, Port, Sink, Source
from .bench import Bench
from .scoreboard import Scoreboard

__all__ = ["Bench", "Monitor", "Port", "Scoreboard", "Sink", "Source", "VectorSet"]
