"""The resources of a design, item by item, and the settings behind each change from a base."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..config import SETTINGS, Config
from ..cost import Cost, DeviceCost
from ..cost.timing import period
from ..errors import DopplerfxError
from .knobs import SIZES, changed, size

Pricing = Callable[[Config], Cost]  # in an ASIC with some tile, or on some FPGA
Ledger = dict[str, dict[str, int]]  # by resource, and then by item


def ledger(config: Config, pricing: Pricing) -> Ledger:
    items = pricing(config)
    book = {"tiles": {item.name: item.tiles for item in items.multipliers}}
    bits = {item.name: item.bits for item in items.memories}
    if isinstance(items, DeviceCost):
        blocks = book["ram_blocks"] = dict(zip(bits, items.blocks, strict=True))
        book["lut_memory_bits"] = {name: 0 if blocks[name] else bits[name] for name in bits}
    return book | {"memory_bits": bits, "cycles": {"a symbol": period(config)}}


def totals(config: Config, pricing: Pricing) -> dict[str, int]:
    """In the order in which they are worth saving."""
    return {resource: sum(items.values()) for resource, items in ledger(config, pricing).items()}


def changed_settings(base: Config, best: Config) -> dict[str, list[Any]]:
    """Each with its value in the base and in the best. A format counts by its word length."""
    values = {key: [getattr(base, key), getattr(best, key)] for key in ("lanes", *SETTINGS)}
    values |= {knob: [size(base, knob), size(best, knob)] for knob in SIZES}
    foreign = base.foreign_settings
    return {key: pair for key, pair in values.items() if pair[0] != pair[1] and key not in foreign}


def changes(base: Config, best: Config, pricing: Pricing) -> dict[str, list[dict[str, Any]]]:
    """For each resource, the items that rose or fell, from the largest change.

    A setting is a cause if it moves the item that way when it alone is changed in the base, or
    moves it back when it alone is restored in the best. Of words that share a port only the widest
    counts, so a widening shows in the first test and a narrowing in the second.
    """
    before, after = ledger(base, pricing), ledger(best, pricing)
    moves: list[tuple[str, Ledger, Ledger]] = []
    for key, (old, new) in changed_settings(base, best).items():
        with suppress(DopplerfxError):  # it cannot be changed alone
            moves.append((key, before, ledger(changed(base, {key: new}), pricing)))
        with suppress(DopplerfxError):
            moves.append((key, ledger(changed(best, {key: old}), pricing), after))

    def entry(resource: str, name: str) -> dict[str, Any]:
        def rise(then: Ledger, now: Ledger) -> int:
            return now[resource].get(name, 0) - then[resource].get(name, 0)  # one may lack it

        change = rise(before, after)
        causes = (key for key, then, now in moves if rise(then, now) * change > 0)
        return {"item": name, "change": change, "causes": list(dict.fromkeys(causes))}

    found = {}
    for resource in before:
        entries = (entry(resource, name) for name in before[resource] | after[resource])
        found[resource] = sorted(
            (x for x in entries if x["change"]), key=lambda x: -abs(x["change"])
        )
    return found
