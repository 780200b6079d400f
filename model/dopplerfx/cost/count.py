"""The multiplier tiles and memory bits that the RTL declares for a configuration.

Logic and pipeline registers are not counted. `device.py` puts the same items on an FPGA.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..config import Config, facts_of
from ..config.widths import TABLE_GUARD_BITS, operand_width
from ..fixed.tables import Table, inverse_j0_table, log_table, rsqrt_table
from ..methods import hardware_of
from ..words.flags import FLAG_BITS

Tile = tuple[int, int]

ALPHA_PRODUCT = "alpha times C"
SPILLED_SUMS = "spilled sums"

_SCALE_BITS = 11  # of a weight's exponent, in dfx_weights
_LS_FIFO_DEPTH = 16


class Multiplier(NamedTuple):
    """`copies` signed multipliers of `a` by `b` bits, which take `tiles` together."""

    name: str
    copies: int
    a: int
    b: int
    tiles: int


class Memory(NamedTuple):
    name: str
    copies: int
    depth: int
    width: int

    @property
    def bits(self) -> int:
        return self.copies * self.depth * self.width


class Rom(NamedTuple):
    """A piecewise-linear table, each of whose rows is a base and a slope."""

    name: str
    copies: int
    table: Table
    word: int  # of its result

    @property
    def base_bits(self) -> int:
        return self.word + TABLE_GUARD_BITS + 1

    @property
    def slope_bits(self) -> int:
        slopes = self.table.rows[:, 1]
        return max(2, int(np.maximum(slopes, ~slopes).max()).bit_length() + 1)


@dataclass(frozen=True)
class Cost:
    multipliers: tuple[Multiplier, ...]
    memories: tuple[Memory, ...]

    @property
    def tiles(self) -> int:
        return sum(item.tiles for item in self.multipliers)

    @property
    def memory_bits(self) -> int:
        return sum(item.bits for item in self.memories)


def cost(config: Config, tile: Tile = (18, 18)) -> Cost:
    """`tile` is the shape of the device's signed multiplier."""
    f = config.formats
    x_bits = operand_width(config)
    y_bits = max(f.h.word, f.work.word, f.q.word, f.coef.word, f.proj.word, f.rsqrt.word + 1)
    parts = hardware_of(config).row_parts
    products = [
        ("lanes", parts * parts * config.lanes, x_bits, y_bits),
        ("ls", 4, f.rx.word, f.pilot.word),
        (ALPHA_PRODUCT, parts, f.alpha.word + 1, f.c.word),
    ]
    memories = _tracker_memories(config, x_bits, y_bits) + _stream_memories(config)
    products += [(name, 1, a, b) for name, (a, b) in hardware_of(config).parts().products.items()]
    for rom in roms(config):
        products.append((rom.name, rom.copies, rom.slope_bits, rom.table.step_bits + 1))
        width = rom.base_bits + rom.slope_bits
        memories.append(Memory(rom.name, rom.copies, len(rom.table.rows), width))
    multipliers = (Multiplier(name, n, a, b, n * tiles(a, b, tile)) for name, n, a, b in products)
    return Cost(tuple(multipliers), tuple(memories))


def roms(config: Config) -> list[Rom]:
    f = config.formats
    kinds = {
        "rsqrt": (1, rsqrt_table, f.rsqrt.word),
        "log": (1 + hardware_of(config).parts().log_tables, log_table, f.log.frac + 1),
        "j0": (1, inverse_j0_table, f.doppler.word),
    }
    return [
        Rom(f"{name} table", copies, table(config), word)
        for name, (copies, table, word) in kinds.items()
        if name in facts_of(config).tables
    ]


def tiles(a: int, b: int, tile: Tile) -> int:
    """Tiles for one signed product, laid whichever way takes fewer.

    Only the top piece of an operand has a sign, so each of the others wastes a bit of its port.
    """

    def pieces(bits: int, port: int) -> int:
        return max(1, -(-(bits - 1) // (port - 1)))

    return min(pieces(a, m) * pieces(b, n) for m, n in (tile, tile[::-1]))


def _tracker_memories(config: Config, x_bits: int, y_bits: int) -> list[Memory]:
    f, rank, lanes = config.formats, config.max_rank, config.lanes
    rows = max(2, _power_of_two(-(-config.pilots // lanes)))
    banks = 2 * facts_of(config).trackers
    growth = _clog2(max(config.pilots, rank + 2)) + 1
    sum_bits = x_bits + y_bits + max(growth, f.work.word - f.work.frac)
    energy_bits = 2 * f.h.word + _clog2(config.pilots)
    weight_bits = max(f.c.word + f.alpha.word, f.z.word + 1, energy_bits + 1)
    hardware = hardware_of(config)
    parts = hardware.row_parts
    return [
        Memory("history", lanes, hardware.history_slots() * rows, parts * f.h.word),
        Memory("q", lanes, banks * rank * rows, parts * f.q.word),
        Memory("a", lanes, banks * rank * rows, parts * f.a.word),
        Memory("work", lanes, rank * rows, parts * max(f.work.word, f.q.word)),
        Memory(SPILLED_SUMS, 2 * lanes, rows, sum_bits),
        Memory("scalars", 1, rank + 2, parts * y_bits),
        Memory("weights", 1, rank + 2, _SCALE_BITS + 2 * weight_bits),
        Memory("exponents", 1, 4 * rank, f.exponent.word),
    ]


def _stream_memories(config: Config) -> list[Memory]:
    f, rank = config.formats, config.max_rank

    def fifo(name: str, words: int, width: int) -> Memory:
        return Memory(f"{name} FIFO", 1, _power_of_two(words), width + 1)  # with tlast

    own = hardware_of(config).parts()
    return [
        fifo("ls", _LS_FIFO_DEPTH, FLAG_BITS + 2 * f.h.word),
        fifo("diag", rank, FLAG_BITS + f.diag.word),
        Memory("mdl values", 1, rank, f.diag.word),
        *(fifo(name, *shape) for name, shape in own.fifos.items()),
        *(Memory(name, 1, *shape) for name, shape in own.rams.items()),
    ]


def _clog2(count: int) -> int:
    return (count - 1).bit_length()


def _power_of_two(count: int) -> int:
    return 1 << _clog2(count)
