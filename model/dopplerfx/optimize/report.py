"""The files of an optimization: the configuration, JSON, CSV and the page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..config import SETTINGS, Config
from ..study.differences import causes, resource_names
from ..study.knobs import size
from ..study.limits import INCONCLUSIVE
from ..study.meanings import SIGNAL_MEANINGS
from ..study.page import COLOURS, drawing, log_axis, render, svg
from ..study.results import write_json
from ..support.csvfile import write_csv

# A resource, the list in a design that holds its items, and the field of each that counts
_ITEMISED = (
    ("tiles", "multipliers", "tiles"),
    ("ram_blocks", "memories", "blocks"),
    ("memory_bits", "memories", "bits"),
)
_CONFIG_FILES = {"confirmed": "config.toml", INCONCLUSIVE: None}
_CHOICE_MEANINGS = {
    "lanes": "Complex multipliers that work side by side",
    **{key: about.shape for key, about in SETTINGS.items() if about.shape},
}


def write_report(folder: Path, result: Mapping[str, Any]) -> None:
    """Only a confirmed design is called config.toml, so no script builds another by mistake."""
    best = result["best"]
    name = _CONFIG_FILES.get(result["outcome"], "best_reached.toml")
    if name:
        (folder / name).write_text(Config.from_dict(best["config"]).to_toml(), encoding="utf-8")
    write_json(folder, result)
    write_csv(folder / "candidates.csv", result["candidates"], excel=True)
    if best["rows"]:
        write_csv(folder / "scenarios.csv", best["rows"], excel=True)
    designs = {"Base": result["base"]}
    if result["uniform"]:
        designs[f"Uniform, {result['uniform']['word']} bits"] = result["uniform"]
    designs["Optimized" if result["outcome"] == "confirmed" else "Best reached"] = best
    with drawing():
        front = _front(result["candidates"], designs)
        plots = {"front": front and svg(front), "memory": svg(_memory(designs))}
    page = render(
        "optimize.html",
        result,
        designs=designs,
        plots=plots,
        config_file=name,
        settings=_settings(result, designs),
        resources=resource_names(best),
        itemised=[table for table in _ITEMISED if table[0] in best],
        causes={
            (resource, item["item"]): causes(item, result["settings"])
            for resource, items in result.get("changes", {}).items()
            for item in items
        },
    )
    (folder / "report.html").write_text(page, encoding="utf-8")


def _settings(result: Mapping[str, Any], designs: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A row for each setting, whose cells hold its text and its size in each design."""
    configs = [Config.from_dict(design["config"]) for design in designs.values()]
    rows = []
    for key, meaning in _CHOICE_MEANINGS.items():
        values = [getattr(config, key) for config in configs]
        if len(set(values)) > 1:
            cells = [(value, value) for value in values]
            rows.append({"name": key, "meaning": meaning, "searched": True, "cells": cells})
    for group in ("formats", "tables"):
        for name in result["best"]["config"][group]:
            knob = f"{group}.{name}"
            cells = [(getattr(getattr(x, group), name), size(x, knob)) for x in configs]
            row = {"name": name, "meaning": SIGNAL_MEANINGS[name], "cells": cells}
            rows.append(row | {"searched": knob in result["free"]})
    return rows


def _memory_axis(design: Mapping[str, Any]) -> tuple[str, str, float, str]:
    """The key of a design's memory and of an item's, their unit in a plot, and its label."""
    if "ram_blocks" in design:
        return "ram_blocks", "blocks", 1, "RAM blocks"
    return "memory_bits", "bits", 1e3, "memory, kbit"


def _whole_numbers() -> MaxNLocator:
    return MaxNLocator(integer=True, steps=[1, 2, 5, 10])


def _front(candidates: list[dict[str, Any]], designs: Mapping[str, Any]) -> Figure | None:
    stable = [row for row in candidates if row["limit_used_pct"] is not None]
    if not stable:
        return None
    figure = Figure(figsize=(9, 4))
    axes = figure.subplots()
    key, _, unit, label = _memory_axis(designs["Base"])
    tile_name = resource_names(designs["Base"])["tiles"]

    def points(rows: list[dict[str, Any]]) -> tuple[list[float], list[float]]:
        return [x[key] / unit for x in rows], [max(x["limit_used_pct"], 1) for x in rows]

    axes.plot(*points(stable), ".", color="0.75", label="stable candidates")
    front = [row for row in stable if row["on_front"]]
    for i, tiles in enumerate(sorted({row["tiles"] for row in front})):
        rows = [row for row in front if row["tiles"] == tiles]
        axes.plot(
            *points(rows), "o-", color=COLOURS[i % len(COLOURS)], markersize=4,
            drawstyle="steps-post", label=f"front, {tiles} {tile_name}",
        )  # fmt: skip
    axes.axhline(100, color="black", linestyle="--", linewidth=1, label="the limit")
    for (name, design), colour in zip(reversed(list(designs.items())), COLOURS[2:], strict=False):
        axes.axvline(design[key] / unit, color=colour, linestyle=":", label=name)
    log_axis(axes.yaxis)
    axes.xaxis.set_major_locator(_whole_numbers())
    axes.set(xlabel=label, ylabel="share of the tightest limit used, %")
    figure.legend(loc="outside right upper")
    return figure


def _memory(designs: Mapping[str, Any]) -> Figure:
    figure = Figure(figsize=(9, 2.4))
    axes = figure.subplots()
    _, key, unit, label = _memory_axis(designs["Base"])
    sizes = [{item["name"]: item[key] for item in x["memories"]} for x in designs.values()]
    used = [name for name in sizes[0] if any(items[name] for items in sizes)]
    largest = sorted(used, key=lambda name: -sizes[0][name])[: len(COLOURS)]
    left = [0.0] * len(sizes)
    for name, colour in [*zip(largest, COLOURS, strict=False), ("the rest", "0.7")]:
        parts = [
            (items[name] if name in largest else sum(items.values()) - unit * start) / unit
            for items, start in zip(sizes, left, strict=True)
        ]
        axes.barh(list(designs), parts, left=left, color=colour, label=name)
        left = [a + b for a, b in zip(left, parts, strict=True)]
    axes.invert_yaxis()
    axes.xaxis.set_major_locator(_whole_numbers())
    axes.set(xlabel=label)
    axes.grid(False, axis="y")
    figure.legend(loc="outside right upper")
    return figure
