"""How Yosys 0.71 maps one product or one memory onto an FPGA family.

The figures are those of its `mul2dsp` settings and of its `memory_libmap` libraries. None is fitted
to a result.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

_LEAST_OPERAND = 2  # bits; a narrower piece of a product is made of logic
_PIECE = 18  # bits of the port that each low piece of a long operand is given
_BYTE = 9  # bits behind one write enable of a RAM block
_RAM_BIT_COST = 1.0  # of a RAM in flip-flops, in the units of `Primitive.cost`
_READ_PORT_COST = 2.0  # of any primitive's separate port for reading
_SELECT_COST = 0.5  # of each bit or write enable that has to choose between primitives


class Primitive(NamedTuple):
    """One shape of a RAM, which takes `blocks` of 18 kbit, or none if it is made of LUTs."""

    depth: int
    width: int
    cost: float
    blocks: int = 0
    width_cost: float = 0  # the part of the cost that is paid only for the columns in use

    def needed(self, depth: int, width: int, read_only: bool) -> tuple[int, float]:
        """How many hold a memory, and their cost. Its banks may share a primitive by bytes."""
        banks = _rounded_up(depth, self.depth)
        byte = 1 if read_only else min(self.width, _BYTE) if self.blocks else self.width
        count = _rounded_up(banks * _rounded_up(width, byte) * byte, self.width)
        selects = (banks - 1) * width + (banks if banks > 1 and not read_only else 0)
        cost = (self.cost - self.width_cost) * count + self.width_cost * banks * width / self.width
        return count, cost + _SELECT_COST * selects + _READ_PORT_COST


@dataclass(frozen=True)
class Family:
    tile: tuple[int, int]  # the ports of its multiplier, the wider first
    signed_only: bool  # so each low piece of an operand spends a bit of its port on a zero
    least_product: int  # bits; a shorter product is made of logic
    rams: tuple[Primitive, ...]
    rom_bit_cost: float  # of a ROM in logic
    read_first_cost: float  # of making a block give the old word while that word is written

    def multipliers(self, a: int, b: int, product: int) -> int:
        """For signed operands of `a` and `b` bits, and a result of `product` bits."""
        if product < self.least_product:
            return 0
        return self._pieces(max(a, b), self.tile[0]) * self._pieces(min(a, b), self.tile[1])

    def _pieces(self, bits: int, port: int) -> int:
        step = _PIECE - self.signed_only
        low = max(_rounded_up(bits - port, step), 0)
        return low + (bits - low * step >= _LEAST_OPERAND)

    def blocks(self, depth: int, width: int, read_only: bool, read_first: bool) -> int:
        """Those of the cheapest way to build a memory, which is none if that is LUTs."""
        options = [(depth * width * (self.rom_bit_cost if read_only else _RAM_BIT_COST), 0)]
        for ram in self.rams:
            if ram.blocks or not read_only:
                count, cost = ram.needed(depth, width, read_only)
                extra = self.read_first_cost if read_first and ram.blocks else 0
                options.append((cost + extra, count * ram.blocks))
        return min(options, key=lambda option: option[0])[1]


def _rounded_up(count: int, size: int) -> int:
    return -(-count // size)


def _block(deepest: int, widths: tuple[int, ...], cost: float, blocks: int) -> Iterator[Primitive]:
    return (Primitive(deepest >> i, width, cost, blocks) for i, width in enumerate(widths))


FAMILIES = {
    "ecp5": Family(
        tile=(18, 18),
        signed_only=False,
        least_product=0,
        rams=(Primitive(16, 4, cost=4), *_block(16384, (1, 2, 4, 9, 18, 36), cost=128, blocks=1)),
        rom_bit_cost=1 / 16,
        read_first_cost=12,
    ),
    "xc7": Family(
        tile=(25, 18),
        signed_only=True,
        least_product=9,
        rams=(
            Primitive(32, 6, cost=8, width_cost=7),
            Primitive(64, 3, cost=8, width_cost=7),
            *_block(16384, (1, 2, 4, 9, 18, 36), cost=129, blocks=1),
            *_block(32768, (1, 2, 4, 9, 18, 36, 72), cost=257, blocks=2),
            *_block(65536, (1,), cost=513, blocks=4),
        ),
        rom_bit_cost=1 / 64,
        read_first_cost=0,
    ),
}
