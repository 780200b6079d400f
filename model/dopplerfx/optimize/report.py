"""The files of an optimization: the configuration, JSON, CSV and the page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..config import Config
from ..study.page import COLOURS, drawing, log_axis, render, svg
from ..study.results import write_json
from ..support.csvfile import write_csv


def write_report(folder: Path, result: Mapping[str, Any]) -> None:
    """Only a confirmed design is called config.toml, so no script builds another by mistake."""
    best = result["best"]
    name = "config.toml" if result["outcome"] == "confirmed" else "best_reached.toml"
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
    page = render("optimize.html", result, designs=designs, plots=plots, config_file=name)
    (folder / "report.html").write_text(page, encoding="utf-8")


def _front(candidates: list[dict[str, Any]], designs: Mapping[str, Any]) -> Figure | None:
    stable = [row for row in candidates if row["limit_used_pct"] is not None]
    if not stable:
        return None
    figure = Figure(figsize=(9, 4))
    axes = figure.subplots()

    def points(rows: list[dict[str, Any]]) -> tuple[list[float], list[float]]:
        return [x["memory_bits"] / 1e3 for x in rows], [max(x["limit_used_pct"], 1) for x in rows]

    axes.plot(*points(stable), ".", color="0.75", label="stable candidates")
    front = [row for row in stable if row["on_front"]]
    for i, tiles in enumerate(sorted({row["tiles"] for row in front})):
        rows = [row for row in front if row["tiles"] == tiles]
        axes.plot(
            *points(rows), "o-", color=COLOURS[i % len(COLOURS)], markersize=4,
            drawstyle="steps-post", label=f"front, {tiles} tiles",
        )  # fmt: skip
    axes.axhline(100, color="black", linestyle="--", linewidth=1, label="the limit")
    for (name, design), colour in zip(reversed(list(designs.items())), COLOURS[2:], strict=False):
        axes.axvline(design["memory_bits"] / 1e3, color=colour, linestyle=":", label=name)
    log_axis(axes.yaxis)
    axes.set(xlabel="memory, kbit", ylabel="share of the tightest limit used, %")
    figure.legend(loc="outside right upper")
    return figure


def _memory(designs: Mapping[str, Any]) -> Figure:
    figure = Figure(figsize=(9, 2.4))
    axes = figure.subplots()
    bits = [{item["name"]: item["bits"] for item in x["memories"]} for x in designs.values()]
    largest = sorted(bits[0], key=lambda name: -bits[0][name])[: len(COLOURS)]
    left = [0.0] * len(bits)
    for name, colour in zip([*largest, "the rest"], [*COLOURS, "0.7"], strict=True):
        parts = [
            (items[name] if name in largest else sum(items.values()) - 1e3 * start) / 1e3
            for items, start in zip(bits, left, strict=True)
        ]
        axes.barh(list(designs), parts, left=left, color=colour, label=name)
        left = [a + b for a, b in zip(left, parts, strict=True)]
    axes.invert_yaxis()
    axes.set(xlabel="memory, kbit")
    axes.grid(False, axis="y")
    figure.legend(loc="outside right upper")
    return figure
