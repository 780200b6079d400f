"""The files of a study: JSON, CSV and the page."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..support.csvfile import write_csv
from .limits import MEANINGS
from .page import COLOURS, drawing, log_axis, render, svg
from .results import write_json

Row = Mapping[str, Any]

_MARKERS = "osD^vPX"
_MOST_LEGEND_ENTRIES = 12
_LEAST_PCT = 1e-6  # for a logarithmic axis


def write_report(folder: Path, result: Row) -> None:
    write_json(folder, result)
    for name, key in (("variants", "variants"), ("scenarios", "rows"), ("signals", "signals")):
        write_csv(folder / f"{name}.csv", result[key], excel=True)
    sweeps = dict.fromkeys(row["sweep"] for row in result["variants"] if row["sweep"])
    with drawing():
        plots = {
            "sweeps": {sweep: svg(_sweep(result, sweep)) for sweep in sweeps},
            "signals": svg(_signals(result)),
        }
    (folder / "report.html").write_text(render("study.html", result, plots=plots), encoding="utf-8")


def _sweep(result: Row, sweep: str) -> Figure:
    """A panel for each method, with the base at the right of the swept values."""
    methods, scenarios = result["methods"], [case["name"] for case in result["scenarios"]]
    rows = {(row["method"], row["variant"], row["scenario"]): row for row in result["rows"]}
    figure = Figure(figsize=(10, 3.1))
    for method, axes in zip(
        methods, figure.subplots(1, len(methods), squeeze=False)[0], strict=True
    ):
        ours = [row for row in result["variants"] if row["method"] == method]
        variants = [row for row in ours if row["sweep"] == sweep] + ours[:1]
        limits = result["limits"][method]
        measure = _measure(sweep, limits, list(rows.values()))
        lines = []
        for i, scenario in enumerate(scenarios):
            series = [rows[method, variant["variant"], scenario] for variant in variants]
            values, errors = _with_errors(series, measure)
            places = [x + 0.3 * (i / len(scenarios) - 0.5) for x in range(len(variants))]
            style = {"color": COLOURS[i % len(COLOURS)], "marker": _MARKERS[i // 7 % 7]}
            lines.append(axes.errorbar(places, values, errors, ls="", ms=4, lw=0.8, **style))
            axes.plot(places[:-1], values[:-1], color=style["color"], linewidth=1)
        for x, variant in enumerate(variants):
            if variant["verdict"] == "unstable":
                axes.axvspan(x - 0.5, x + 0.5, color="#fbe3df", linewidth=0, zorder=0)
        if measure in limits:
            axes.axhline(limits[measure], color="black", linestyle="--", linewidth=1)
        if measure == "excess_pct":  # which can be negative
            axes.set_yscale("symlog", linthresh=limits[measure])
            axes.yaxis.set_major_formatter("{x:g}")
        else:
            log_axis(axes.yaxis)
        ticks = [", ".join(map(str, x["settings"].values())) or "base" for x in variants]
        crowded = sum(map(len, ticks)) * len(methods) > 70
        axes.set_xticks(range(len(ticks)), ticks, rotation=90 * crowded)
        axes.set(title=method, xlabel=sweep, ylabel=f"{MEANINGS[measure]}, %")
    if len(scenarios) <= _MOST_LEGEND_ENTRIES:
        names = [name if len(name) <= 40 else f"{name[:37]}..." for name in scenarios]
        figure.legend(lines, names, loc="outside right upper")
    return figure


def _measure(sweep: str, limits: Row, rows: Sequence[Row]) -> str:
    """Float follows a change of alpha or rank, so only the RMSE shows what that does."""
    retuned = {"alpha", "max_rank", "beta"} & set(sweep.split(", "))
    if any(row["rmse_pct"] is None for row in rows):
        return "deviation_pct"
    if retuned:
        return "rmse_pct"
    return next(key for key in ("deviation_pct", "excess_pct", "rmse_pct") if key in limits)


def _with_errors(rows: Sequence[Row], key: str) -> tuple[list[float], list[list[float]]]:
    values = [row[key] if key == "excess_pct" else max(row[key], _LEAST_PCT) for row in rows]
    errors = [
        [abs(row[key] - row[end]) if row[end] is not None else 0.0 for row in rows]
        for end in (f"{key}_low", f"{key}_high")
    ]
    if key != "excess_pct":  # an interval that reaches 0 would stretch the axis without end
        errors[0] = [min(error, 0.9 * x) for error, x in zip(errors[0], values, strict=True)]
    return values, errors


def _signals(result: Row) -> Figure:
    methods = result["methods"]
    figure = Figure(figsize=(10, 4.2))
    for method, axes in zip(
        methods, figure.subplots(1, len(methods), squeeze=False)[0], strict=True
    ):
        rows = [x for x in result["signals"] if x["method"] == method and x["error_alone_pct"]]
        values, errors = _with_errors(rows, "error_alone_pct")
        axes.errorbar(values, [x["signal"] for x in rows], xerr=errors, fmt="o", color=COLOURS[0])
        axes.invert_yaxis()
        if rows:
            log_axis(axes.xaxis)
        axes.set(title=method, xlabel="error caused alone, %")
    return figure
