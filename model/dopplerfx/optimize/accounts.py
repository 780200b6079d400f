"""What optimize.json holds about the resources of a design."""

from typing import Any

from ..config import Config
from ..cost import DeviceCost
from ..study.accounts import totals
from .choices import SHAPE_KEYS
from .target import Fpga, Target


def priced(config: Config, target: Target) -> dict[str, Any]:
    """A design as optimize.json holds it, with the lanes that `config` has."""
    items = target.cost(config)
    memories = [item._asdict() | {"bits": item.bits} for item in items.memories]
    if isinstance(items, DeviceCost):
        memories = [x | {"blocks": n} for x, n in zip(memories, items.blocks, strict=True)]
    return {
        "config": config.to_dict(),
        **totals(config, target.cost),
        "multipliers": [item._asdict() for item in items.multipliers],
        "memories": memories,
    }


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
    return [{"step": name} | totals(config, target.cost) for name, config in path.items()]


def by_lanes(base: Config, best: Config, target: Fpga) -> list[dict[str, Any]]:
    """The best design's words on other lanes, since one more may save RAM blocks."""
    near = range(max(best.lanes - 1, 1), best.lanes + 3)
    counts = sorted({base.lanes, *(lanes for lanes in near if lanes in target.lanes)})
    return [{"lanes": lanes} | totals(best.replace(lanes=lanes), target.cost) for lanes in counts]
