"""The multipliers and RAM blocks that a configuration takes on an FPGA."""

from dataclasses import dataclass

import numpy as np

from ..config import Config
from ..methods import hardware_of
from ..support.checks import check_choice
from .count import ALPHA_PRODUCT, SPILLED_SUMS, Cost, Multiplier, Rom, cost, roms
from .families import FAMILIES, Family


@dataclass(frozen=True)
class DeviceCost(Cost):
    """Its tiles are the device's multipliers."""

    blocks: tuple[int, ...]  # of 18 kbit, for all the copies of each of `memories`

    @property
    def ram_blocks(self) -> int:
        return sum(self.blocks)


def device_cost(config: Config, family: str) -> DeviceCost:
    """What Yosys makes of the core for `ecp5` or `xc7`."""
    device = FAMILIES[check_choice("family", family, FAMILIES)]
    declared = cost(config)
    rom_widths = {rom.name: _varying_bits(rom) for rom in roms(config)}
    own_roms, blocks = hardware_of(config).parts().read_only, []
    for item in declared.memories:
        width = rom_widths.get(item.name, item.width)
        read_only = item.name in (*rom_widths, *own_roms)
        read_first = item.name == SPILLED_SUMS  # the one RAM that is not a `dfx_ram`
        blocks.append(item.copies * device.blocks(item.depth, width, read_only, read_first))
    multipliers = (_mapped(item, config, device) for item in declared.multipliers)
    return DeviceCost(tuple(multipliers), declared.memories, tuple(blocks))


def _mapped(item: Multiplier, config: Config, device: Family) -> Multiplier:
    if item.name != ALPHA_PRODUCT:
        return item._replace(
            tiles=item.copies * device.multipliers(item.a, item.b, item.a + item.b)
        )
    # A constant loses the zeros at both its ends, and a power of two is only a shift.
    digits = len(f"{config.alpha_word:b}".rstrip("0"))
    each = device.multipliers(digits + 1, item.b, digits + item.b) if digits > 1 else 0
    return item._replace(a=digits + 1, tiles=item.copies * each)


def _varying_bits(rom: Rom) -> int:
    """A bit that is the same in every row is not stored."""
    rows = rom.table.rows
    differing = np.bitwise_or.reduce(rows ^ rows[0]).tolist()
    fields = zip(differing, (rom.base_bits, rom.slope_bits), strict=True)
    return sum((mask % (1 << bits)).bit_count() for mask, bits in fields)
