"""The resources of a design, item by item, and the settings behind each change from the base."""

from contextlib import suppress
from typing import Any

from ..config import Config
from ..cost import DeviceCost
from ..errors import DopplerfxError
from ..hdl.timing import period
from ..study.knobs import changed, size, sized
from .choices import SHAPE_KEYS
from .target import Fpga, Target

Ledger = dict[str, dict[str, int]]  # by resource, and then by item


def ledger(config: Config, target: Target) -> Ledger:
    items = target.cost(config)
    book = {"tiles": {item.name: item.tiles for item in items.multipliers}}
    bits = {item.name: item.bits for item in items.memories}
    if isinstance(items, DeviceCost):
        blocks = book["ram_blocks"] = dict(zip(bits, items.blocks, strict=True))
        book["lut_memory_bits"] = {name: 0 if blocks[name] else bits[name] for name in bits}
    return book | {"memory_bits": bits, "cycles": {"a symbol": period(config)}}


def totals(config: Config, target: Target) -> dict[str, int]:
    return {resource: sum(items.values()) for resource, items in ledger(config, target).items()}


def priced(config: Config, target: Target) -> dict[str, Any]:
    """A design as optimize.json holds it, with the lanes that `config` has."""
    items = target.cost(config)
    memories = [item._asdict() | {"bits": item.bits} for item in items.memories]
    if isinstance(items, DeviceCost):
        memories = [x | {"blocks": n} for x, n in zip(memories, items.blocks, strict=True)]
    return {
        "config": config.to_dict(),
        **totals(config, target),
        "multipliers": [item._asdict() for item in items.multipliers],
        "memories": memories,
    }


def changed_settings(base: Config, best: Config) -> dict[str, list[int]]:
    """Each with its value in the base and in the best."""
    values = {key: [getattr(base, key), getattr(best, key)] for key in ("lanes", *SHAPE_KEYS)}
    values |= {knob: [size(base, knob), size(best, knob)] for knob in sized(base)}
    return {key: pair for key, pair in values.items() if pair[0] != pair[1]}


def changes(base: Config, best: Config, target: Target) -> dict[str, list[dict[str, Any]]]:
    """For each resource, the items that rose or fell, from the largest change.

    A setting is a cause if it moves the item that way when it alone is changed in the base, or
    moves it back when it alone is restored in the best. Of words that share a port only the widest
    counts, so a widening shows in the first test and a narrowing in the second.
    """
    before, after = ledger(base, target), ledger(best, target)
    moves: list[tuple[str, Ledger, Ledger]] = []
    for key, (old, new) in changed_settings(base, best).items():
        with suppress(DopplerfxError):  # it cannot be changed alone
            moves.append((key, before, ledger(changed(base, {key: new}), target)))
        with suppress(DopplerfxError):
            moves.append((key, ledger(changed(best, {key: old}), target), after))

    def entry(resource: str, name: str) -> dict[str, Any]:
        change = after[resource][name] - before[resource][name]
        causes = (
            key for key, a, b in moves if (b[resource][name] - a[resource][name]) * change > 0
        )
        return {"item": name, "change": change, "causes": list(dict.fromkeys(causes))}

    found = {}
    for resource, items in before.items():
        entries = [entry(resource, name) for name in items if items[name] != after[resource][name]]
        found[resource] = sorted(entries, key=lambda x: -abs(x["change"]))
    return found


def steps(base: Config, best: Config, target: Fpga) -> list[dict[str, Any]]:
    """From the base to the best, one kind of setting after another."""
    with_lanes = base.replace(lanes=best.lanes)
    shape = {
        key: value for key in SHAPE_KEYS if (value := getattr(best, key)) != getattr(base, key)
    }
    path = {"base": base, "lanes": with_lanes}
    if shape:
        path[" and ".join(shape)] = with_lanes.replace(**shape)
    path["word lengths and tables"] = best
    return [{"step": name} | totals(config, target) for name, config in path.items()]


def by_lanes(base: Config, best: Config, target: Fpga) -> list[dict[str, Any]]:
    """The best design's words on other lanes, since one more may save RAM blocks."""
    near = range(max(best.lanes - 1, 1), best.lanes + 3)
    counts = sorted({base.lanes, *(lanes for lanes in near if lanes in target.lanes)})
    return [{"lanes": lanes} | totals(best.replace(lanes=lanes), target) for lanes in counts]
