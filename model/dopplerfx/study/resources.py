"""What a configuration takes, and how and why that differs from another's."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..config import Config
from ..cost import Memory, Multiplier, Tile, cost
from ..hdl.timing import period

_MOST_NAMED = 3  # of the items that rose, and of those that fell


class Resources(NamedTuple):
    """In the order in which a study prefers to save them."""

    tiles: int
    memory_bits: int
    cycles: int  # for a symbol

    def __str__(self) -> str:
        return f"{self.tiles} tiles and {self.memory_bits:,} memory bits"


def resources(config: Config, tile: Tile) -> Resources:
    price = cost(config, tile)
    return Resources(price.tiles, price.memory_bits, period(config))


def against(ours: Resources, theirs: Resources) -> str:
    """Every resource that differs, whichever way."""
    units = ("tiles", "memory bits", "cycles a symbol")
    parts = [
        f"{abs(new - old):,} {'more' if new > old else 'fewer'} {unit} ({_percent(old, new)})"
        for new, old, unit in zip(ours, theirs, units, strict=True)
        if new != old
    ]
    return " and ".join(parts) or "the same resources"


def explain(base: Config, other: Config, tile: Tile) -> list[str]:
    """A sentence for each resource that moved, with the items that moved it."""
    old, new = cost(base, tile), cost(other, tile)
    lines = []
    if causes := _causes(old.multipliers, new.multipliers, lambda x: x.tiles, _operands):
        lines.append(f"Multiplier tiles {_move(old.tiles, new.tiles)}: {causes}.")
    if causes := _causes(old.memories, new.memories, lambda x: x.bits, _shape):
        lines.append(f"Memory bits {_move(old.memory_bits, new.memory_bits)}: {causes}.")
    if period(base) != period(other):
        sizes = {key: (getattr(base, key), getattr(other, key)) for key in ("max_rank", "window")}
        cause = " and ".join(f"{key} is {b}, not {a}" for key, (a, b) in sizes.items() if a != b)
        cause = cause or "the serial blocks take longer over longer words"
        lines.append(f"Cycles for a symbol {_move(period(base), period(other))}: {cause}.")
    return lines


def _causes(
    old: Sequence[Any], new: Sequence[Any], amount: Callable[[Any], int],
    how: Callable[[Any, Any], str],
) -> str:  # fmt: skip
    """An item that only one of the two has, such as the RAM for decimation, counts too."""
    before, after = ({item.name: item for item in items} for items in (old, new))

    def change(name: str) -> int:
        then, now = (amount(items[name]) if name in items else 0 for items in (before, after))
        return now - then

    def cause(name: str) -> str:
        in_both = name in before and name in after
        why = how(before[name], after[name]) if in_both else "new" if name in after else "gone"
        return f"{change(name):+,} for {name} ({why})"

    names, parts = sorted(before | after, key=lambda name: -abs(change(name))), []
    for sign in (1, -1):
        moved = [name for name in names if sign * change(name) > 0]
        named = len(moved) if len(moved) == _MOST_NAMED + 1 else _MOST_NAMED
        parts += [cause(name) for name in moved[:named]]
        if rest := moved[named:]:
            parts.append(f"{sum(map(change, rest)):+,} for {len(rest)} smaller items")
    return "; ".join(parts)


def _operands(old: Multiplier, new: Multiplier) -> str:
    return f"{old.a}x{old.b} to {new.a}x{new.b} bits"


def _shape(old: Memory, new: Memory) -> str:
    sides = {
        "words": (old.copies * old.depth, new.copies * new.depth),
        "bits wide": (old.width, new.width),
    }
    return ", ".join(f"{a:,} to {b:,} {side}" for side, (a, b) in sides.items() if a != b)


def _move(old: int, new: int) -> str:
    if old == new:
        return f"stay at {old:,}"
    return f"{'rise' if new > old else 'fall'} from {old:,} to {new:,}"


def _percent(old: int, new: int) -> str:
    return f"{100 * abs(new / old - 1):.3g} %"
