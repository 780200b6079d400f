"""The files of a study: JSON, CSV and the page."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..config import Config
from ..support.csvfile import write_csv
from .knobs import SIZES, TUNING
from .limits import MEANINGS
from .meanings import SIGNAL_MEANINGS, SOURCE_MEANINGS
from .page import COLOURS, drawing, render, svg
from .plan import NO_VERDICT
from .ranges import BIT_WIDTH, HEIGHT, Ranges
from .results import write_json

Row = Mapping[str, Any]

_MARKERS = "osD^vPX"
_MOST_LEGEND_ENTRIES = 12
_MOST_LINEAR_RATIO = (
    20  # of the largest value to the smallest, on an axis that is linear throughout
)
_LEAST_PCT = 1e-6  # the axes are linear below this at the latest


def write_report(folder: Path, result: Row) -> None:
    write_json(folder, result)
    for name, key in (("variants", "variants"), ("scenarios", "rows"), ("signals", "signals")):
        write_csv(folder / f"{name}.csv", result[key], excel=True)
    sweeps = dict.fromkeys(row["sweep"] for row in result["variants"] if row["sweep"])
    with drawing():
        plots = {
            "sweeps": {sweep: svg(_sweep(result, sweep)) for sweep in sweeps},
            "signals": svg(_signals(result)),
            # Results of the first release have no worst draws, histograms or changed lengths.
            "worst": {k: svg(_worst(draw)) for k, draw in result.get("worst_draws", {}).items()},
        }
    page = render(
        "study.html",
        result,
        plots=plots,
        no_verdict=NO_VERDICT,
        lengths=_lengths(result),
        ranges=_ranges(result),
        bar_size=(BIT_WIDTH, HEIGHT),
        signal_meanings=SOURCE_MEANINGS,
    )
    (folder / "report.html").write_text(page, encoding="utf-8")


def _lengths(result: Row) -> dict[str, Any]:
    """The sizes that any configuration changes, and each configuration's."""
    variants = [row for row in result["variants"] if row["method"] == result["methods"][0]]
    swept = {knob for row in variants for knob in row.get("changed", ())}
    knobs = [(knob, *knob.split(".")) for knob in SIZES if knob in swept]
    base = Config.from_dict(result["base_config"])

    def cell(row: Row, knob: str, group: str, name: str) -> tuple[str, bool]:
        value = row["changed"].get(knob, getattr(getattr(base, group), name))
        return str(value).removeprefix("fxp-"), knob in row["changed"]

    return {
        "knobs": [(name, SIGNAL_MEANINGS[name]) for _, _, name in knobs],
        "rows": [(row["variant"], [cell(row, *knob) for knob in knobs]) for row in variants],
    }


def _ranges(result: Row) -> dict[str, Ranges]:
    def of(method: str, key: str) -> list[Row]:
        return [row for row in result.get(key, ()) if row["method"] == method]

    return {
        method: Ranges(of(method, "signals"), histograms)
        for method in result["methods"]
        if (histograms := of(method, "histograms"))
    }


def _worst(draw: Row) -> Figure:
    figure = Figure(figsize=(10, 3.6))
    both, gap = figure.subplots(2, 1, sharex=True, height_ratios=(2, 1))
    symbols = draw["symbols"]
    both.plot(symbols, draw["float_hz"], color=COLOURS[1], linewidth=2.2, label="floating point")
    both.plot(symbols, draw["fixed_hz"], color=COLOURS[0], linewidth=0.9, label="fixed point")
    if draw["true_hz"]:
        both.plot(symbols, draw["true_hz"], "k--", linewidth=0.8, label="true Doppler")
    difference = np.subtract(draw["fixed_hz"], draw["float_hz"])
    gap.plot(symbols, difference, color=COLOURS[3], linewidth=0.9)
    for axes in (both, gap):
        _fit_to_scored(axes, draw["settle"])
        axes.axvspan(0, draw["settle"], color="0.93", linewidth=0, zorder=0)
    both.set(ylabel="Doppler, Hz", xlim=(0, symbols[-1]))
    gap.set(xlabel="symbol", ylabel="fixed - float, Hz")
    figure.legend(loc="outside right upper")
    return figure


def _fit_to_scored(axes: Any, settle: int) -> None:
    """The first estimates are wild, and would flatten the rest."""
    scored = np.concatenate([y[x >= settle] for x, y in (a.get_xydata().T for a in axes.lines)])
    if scored.size and (margin := 0.15 * np.ptp(scored)):
        axes.set_ylim(scored.min() - margin, scored.max() + margin)


def _sweep(result: Row, sweep: str) -> Figure:
    """A panel for each method, with the base at the right of the swept values."""
    methods, scenarios = result["methods"], [case["name"] for case in result["scenarios"]]
    rows = {(row["method"], row["variant"], row["scenario"]): row for row in result["rows"]}
    figure, lines = Figure(figsize=(10, 3.1)), list[Any]()
    for method, axes in zip(
        methods, figure.subplots(1, len(methods), squeeze=False)[0], strict=True
    ):
        ours = [row for row in result["variants"] if row["method"] == method]
        variants = [row for row in ours if row["sweep"] == sweep] + ours[:1]
        if variants[0]["verdict"] == NO_VERDICT:
            axes.set_axis_off()
            axes.text(0.5, 0.5, variants[0]["reason"], ha="center")
            continue
        limits = result["limits"][method]
        measure = _measure(sweep, limits, list(rows.values()))
        lines, drawn = [], [limits.get(measure, 0)]
        for i, scenario in enumerate(scenarios):
            series = [rows[method, variant["variant"], scenario] for variant in variants]
            values, errors = _with_errors(series, measure)
            drawn += values
            places = [x + 0.3 * (i / len(scenarios) - 0.5) for x in range(len(variants))]
            style = {"color": COLOURS[i % len(COLOURS)], "marker": _MARKERS[i // 7 % 7]}
            lines.append(axes.errorbar(places, values, errors, ls="", ms=4, lw=0.8, **style))
            axes.plot(places[:-1], values[:-1], color=style["color"], linewidth=1)
        for x, variant in enumerate(variants):
            if variant["verdict"] == "unstable":
                axes.axvspan(x - 0.5, x + 0.5, color="#fbe3df", linewidth=0, zorder=0)
        if measure in limits:
            axes.axhline(limits[measure], color="black", linestyle="--", linewidth=1)
        _scale(axes.yaxis, drawn, limits[measure] if measure == "excess_pct" else None)
        ticks = [", ".join(map(str, x["settings"].values())) or "base" for x in variants]
        crowded = sum(map(len, ticks)) * len(methods) > 70
        axes.set_xticks(range(len(ticks)), ticks, rotation=90 * crowded)
        axes.set(title=method, xlabel=sweep, ylabel=f"{MEANINGS[measure]}, %")
    if lines and len(scenarios) <= _MOST_LEGEND_ENTRIES:
        names = [name if len(name) <= 40 else f"{name[:37]}..." for name in scenarios]
        figure.legend(lines, names, loc="outside right upper")
    return figure


def _measure(sweep: str, limits: Row, rows: Sequence[Row]) -> str:
    """Float follows a change of alpha or rank, so only the RMSE shows what that does."""
    retuned = set(TUNING) & set(sweep.split(", "))
    if any(row["rmse_pct"] is None for row in rows):
        return "deviation_pct"
    if retuned:
        return "rmse_pct"
    return next(key for key in ("deviation_pct", "excess_pct", "rmse_pct") if key in limits)


def _with_errors(rows: Sequence[Row], key: str) -> tuple[list[float], list[list[float]]]:
    errors = [
        [abs(row[key] - row[end]) if row[end] is not None else 0.0 for row in rows]
        for end in (f"{key}_low", f"{key}_high")
    ]
    return [row[key] for row in rows], errors


def _scale(axis: Any, values: Sequence[float], smallest: float | None = None) -> None:
    """Logarithmic if the values need it, but linear around 0, where many an interval ends."""
    sizes = [abs(value) for value in values if value] or [1]
    smallest = max(smallest or min(sizes), _LEAST_PCT)
    if max(sizes) > _MOST_LINEAR_RATIO * smallest:
        set_scale = getattr(axis.axes, f"set_{axis.axis_name}scale")
        set_scale("symlog", linthresh=10.0 ** math.floor(math.log10(smallest)), linscale=0.6)
        axis.axes.autoscale_view()
    axis.set_major_formatter("{x:g}")


def _signals(result: Row) -> Figure:
    methods = result["methods"]
    figure = Figure(figsize=(10, 4.6))
    for method, axes in zip(
        methods, figure.subplots(1, len(methods), squeeze=False)[0], strict=True
    ):
        rows = [x for x in result["signals"] if x["method"] == method]
        values, errors = _with_errors(rows, "error_alone_pct")
        axes.errorbar(
            values, [x["signal"] for x in rows], xerr=errors, fmt="o", ms=4, color=COLOURS[0]
        )
        axes.invert_yaxis()
        _scale(axes.xaxis, values)
        axes.tick_params(axis="x", labelrotation=45)
        axes.set(title=method, xlabel="error caused alone, %")
    return figure
