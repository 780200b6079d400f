"""Words for what a design takes, and for how and why that differs from another's."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

Design = Mapping[str, Any]

_FALLS_NAMED = 3  # of the items of a resource; every item that rose is named


def resource_names(design: Design) -> dict[str, str]:
    """By their keys in a design. Those that a search minimises first come first."""
    if "ram_blocks" not in design:
        return {"tiles": "tiles", "memory_bits": "memory bits", "cycles": "cycles a symbol"}
    return {
        "tiles": "multipliers",
        "ram_blocks": "RAM blocks",
        "memory_bits": "memory bits",
        "lut_memory_bits": "memory bits in LUTs",
        "cycles": "cycles a symbol",
    }


def paid_for(design: Design) -> list[tuple[str, str]]:
    return list(resource_names(design).items())[:2]


def listed(parts: Sequence[str]) -> str:
    return " and ".join([", ".join(parts[:-1]), parts[-1]] if len(parts) > 1 else parts)


def moved(setting: str, values: Sequence[Any]) -> str:
    return f"{setting.rpartition('.')[2]} {values[0]} to {values[1]}"


def _unit(name: str, count: int) -> str:
    return re.sub(r"s\b", "", name, count=1) if count == 1 else name


def takes(design: Design) -> str:
    return listed([f"{design[k]:,} {_unit(name, design[k])}" for k, name in paid_for(design)])


def difference(design: Design, other: Design) -> str:
    """What follows "it". A rise is never left out beside a saving."""
    compared = dict(paid_for(design))
    if all(design[key] == other[key] for key in compared):
        key, name = list(resource_names(design).items())[len(compared)]
        if key == "memory_bits" or design[key] != other[key]:
            compared[key] = name
    saved, spent, same = [], [], []
    for key, name in compared.items():
        count = abs(design[key] - other[key])
        share = f" ({100 * count / other[key]:.1f} %)" if other[key] else ""
        if design[key] < other[key]:
            saved.append(f"{count:,} {_unit(name, count)}{share}")
        elif count:
            spent.append(f"{count:,} more {_unit(name, count)}{share}")
        else:
            same.append(f"no {name}")
    clauses = [("saves", saved + same), ("takes", spent)]
    joint = ", but " if saved else ", and "
    return joint.join(f"{verb} {listed(parts)}" for verb, parts in clauses if parts)


def each_resource(
    base: Design, best: Design, settings: Mapping[str, Any], changes: Mapping[str, Any]
) -> list[str]:
    """A sentence for each resource in which any item changed, and one for the wider words."""
    lines = []
    for key, name in resource_names(best).items():
        if items := changes[key]:
            total = f"stay at {base[key]:,}"
            if best[key] != base[key]:
                verb = "rise" if best[key] > base[key] else "fall"
                total = f"{verb} from {base[key]:,} to {best[key]:,}"
            lines.append(f"The {name} {total}: {_items(items, settings, key == 'cycles')}.")
    wider = [moved(key, pair) for key, pair in settings.items() if "." in key and pair[1] > pair[0]]
    if wider:
        lines.append(f"Wider than in the base, which also takes more logic: {listed(wider)}.")
    return lines


def causes(item: Mapping[str, Any], settings: Mapping[str, Any]) -> str:
    found = [moved(key, settings[key]) for key in item["causes"]]
    return ", ".join(found) or "several settings together"


def _items(items: Sequence[Mapping[str, Any]], settings: Mapping[str, Any], whole: bool) -> str:
    if whole:  # the resource has only one item
        return causes(items[0], settings)
    rises = [item for item in items if item["change"] > 0]
    falls = [item for item in items if item["change"] < 0]
    named = rises + falls[:_FALLS_NAMED]
    parts = [f"{x['item']} {x['change']:+,} ({causes(x, settings)})" for x in named]
    if rest := falls[_FALLS_NAMED:]:
        parts.append(f"the others {sum(item['change'] for item in rest):+,}")
    return "; ".join(parts)
