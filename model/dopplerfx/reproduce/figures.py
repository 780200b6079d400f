"""The pictures. Each is drawn from the table that is stored beside it, and from nothing else."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..config import METHODS
from . import filters, studies
from .tables import Table, column, where

# Okabe and Ito's colours, which colour-blind readers can tell apart; markers for print.
_STYLES: dict[str, dict[str, Any]] = {
    "cp": {"color": "#CC79A7", "marker": "x", "label": "cp (cyclic prefix)"},
    "frobenius": {"color": "#56B4E9", "marker": "^", "label": "frobenius"},
    "evd": {"color": "#E69F00", "marker": "v", "label": "evd"},
    "paper": {"color": "#D55E00", "marker": "s", "label": "paper (fixed point)", "linewidth": 2},
    "refined": {
        "color": "#0072B2",
        "marker": "o",
        "label": "refined (fixed point)",
        "linewidth": 2,
    },
    "spectral": {
        "color": "#009E73",
        "marker": "D",
        "label": "spectral (fixed point)",
        "linewidth": 2,
    },
    "envelope": {
        "color": "#882255",
        "marker": "P",
        "label": "envelope (fixed point)",
        "linewidth": 2,
    },
    "ml": {"color": "0.5", "marker": "*", "label": "ml"},
}
_OTHER_METHOD: dict[str, Any] = {"color": "black", "marker": "X", "linewidth": 2}
_REFERENCE: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1, "zorder": 3}
_PERCENT_TICKS = (0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000)
_LEGEND_COLUMNS = 5
_FILTER_STYLES: tuple[dict[str, Any], ...] = (
    {"color": "#E69F00", "marker": "v"},
    {"color": "#0072B2", "marker": "^"},
    {"color": "#009E73", "marker": "D", "linewidth": 3},
    _REFERENCE,
)
_DOPPLER_COLOURS = ("#0072B2", "#D55E00", "#009E73")


def _panels(
    title: str, names: Sequence[str], x: str, y: str, sharey: bool = True
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    figure.suptitle(title)
    gaps = {"wspace": 0.05}
    panels = list(figure.subplots(1, len(names), sharey=sharey, squeeze=False, gridspec_kw=gaps)[0])
    for axes, name in zip(panels, names, strict=True):
        axes.set_title(name, fontsize="medium")
        axes.set_xlabel(x)
        axes.grid(color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel(y)
    return figure, panels


def _style(method: str) -> dict[str, Any]:
    own = _STYLES.get(method, _OTHER_METHOD | {"label": f"{method} (fixed point)"})
    return {"linewidth": 1.2, "markersize": 4} | own


def _curves(axes: Axes, table: Table, methods: Sequence[str], y: str) -> None:
    for method in methods:
        rows = where(table, method=method)
        axes.plot(column(rows, "snr_db"), column(rows, y), **_style(method))
    axes.set_xticks(np.unique(column(table, "snr_db")))


def _log_scale(axes: Axes, ticks: Sequence[float]) -> None:
    axes.set_yscale("log")
    limits = axes.get_ylim()
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_ylim(limits)
    axes.minorticks_off()


def _save(figure: Figure, path: Path) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=min(len(labels), _LEGEND_COLUMNS),
        frameon=False, fontsize=9, columnspacing=1.4,
    )  # fmt: skip
    figure.savefig(path, dpi=100)


def table_one(table: Table, path: Path) -> None:
    rows = {
        r"$J_0(2\pi\beta f_d T_s)$": "j0",
        r"$\eta = \xi(\beta)\,/\,\xi(0)$": "eta",
        r"$J_0\,/\,\eta$": "ratio",
    }
    cells = [
        [label, *(f"{row[key]:.4f} ({row[f'printed_{key}']:.4f})" for row in table)]
        for label, key in rows.items()
    ]
    figure = Figure(figsize=(8, 1.9), layout="constrained")
    figure.suptitle("Table I: computed (and as the paper prints it)")
    axes = figure.subplots()
    axes.set_axis_off()
    heads = ["$f_d T_s$", *(f"{row['fd_ts']:g}" for row in table)]
    shades = ["0.93"] * len(heads)
    drawn = axes.table(cells, cellLoc="center", colLabels=heads, colColours=shades, loc="center")
    drawn.scale(1, 2)
    figure.savefig(path, dpi=100)


def snr(table: Table, path: Path) -> None:
    title = f"Figure 1: the methods against SNR, after {studies.FRAME} symbols"
    names = [f"{fd_hz} Hz" for fd_hz in studies.DOPPLERS_HZ]
    figure, panels = _panels(title, names, "SNR (dB)", "Mean estimate (Hz)", sharey=False)
    for axes, fd_hz in zip(panels, studies.DOPPLERS_HZ, strict=True):
        _curves(axes, where(table, fd_hz=fd_hz), studies.SNR_METHODS, "mean_hz")
        axes.axhline(fd_hz, label="true Doppler", **_REFERENCE)
        _log_scale(axes, (100, 200, 300, 400, 600, 800, 1000, 1500, 2000, 3000))
    _save(figure, path)


def low_snr(table: Table, path: Path) -> None:
    title = f"Figure 2: low SNR and frame length, at {studies.LOW_SNR_FD_HZ} Hz"
    names = [f"{symbols} symbols" for symbols in studies.FRAMES]
    figure, panels = _panels(title, names, "SNR (dB)", "Mean estimate (Hz)")
    for axes, symbols in zip(panels, studies.FRAMES, strict=True):
        _curves(axes, where(table, symbols=symbols), studies.LOW_SNR_METHODS, "mean_hz")
        axes.axhline(studies.LOW_SNR_FD_HZ, label="true Doppler", **_REFERENCE)
    _save(figure, path)


def convergence(table: Table, path: Path) -> None:
    title = (
        f"Figure 3: convergence at {studies.CONVERGENCE_SNR_DB} dB, in fixed point "
        "(line: one draw; band: the middle 80 % of draws)"
    )
    names = ["paper", f"paper, smoothed over {studies.SMOOTHING} symbols", "refined"]
    figure, panels = _panels(title, names, "Symbol", "Estimate (Hz)")
    for axes, method in zip(panels, studies.CONVERGENCE_METHODS, strict=True):
        for fd_hz, colour in zip(studies.DOPPLERS_HZ, _DOPPLER_COLOURS, strict=True):
            rows = [row for row in where(table, method=method, fd_hz=fd_hz) if row["valid_share"]]
            x, low, high = (column(rows, key) for key in ("symbols", "p10_hz", "p90_hz"))
            axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
            one = column(rows, "first_draw_hz")
            axes.plot(x, np.where(one, one, np.nan), color=colour, linewidth=1, label=f"{fd_hz} Hz")
        axes.hlines(
            studies.DOPPLERS_HZ, 0, studies.CONVERGENCE_SYMBOLS, label="true Doppler", **_REFERENCE
        )
        axes.set(xlim=(0, studies.CONVERGENCE_SYMBOLS), ylim=(0, 1.4 * max(studies.DOPPLERS_HZ)))
    _save(figure, path)


def rmse(table: Table, path: Path) -> None:
    title = f"Error of the Doppler estimate after {studies.FRAME} symbols, Vehicular A"
    names = [f"{fd_hz} Hz" for fd_hz in studies.DOPPLERS_HZ]
    figure, panels = _panels(title, names, "SNR (dB)", "RMSE (% of the true Doppler)")
    for axes, fd_hz in zip(panels, studies.DOPPLERS_HZ, strict=True):
        rows = where(table, fd_hz=fd_hz)
        _curves(axes, rows, studies.SNR_METHODS, "rmse_percent")
        bound = column(where(rows, method="ml"), "bound_percent")
        axes.plot(studies.SNRS_DB, bound, label="Cramér-Rao bound", **_REFERENCE)
    _log_scale(panels[0], _PERCENT_TICKS)
    _save(figure, path)


def core_rmse(table: Table, path: Path) -> None:
    title = f"Error of the Doppler estimate after {studies.CORE_SYMBOLS} symbols, Vehicular A"
    names = [f"{fd_hz} Hz" for fd_hz in studies.CORE_DOPPLERS_HZ]
    figure, panels = _panels(title, names, "SNR (dB)", "RMSE (% of the true Doppler)")
    for axes, fd_hz in zip(panels, studies.CORE_DOPPLERS_HZ, strict=True):
        _curves(axes, where(table, fd_hz=fd_hz), METHODS, "rmse_percent")
    _log_scale(panels[0], _PERCENT_TICKS)
    _save(figure, path)


def channels(table: Table, path: Path) -> None:
    title = (
        f"Error on channels that are not Clarke's, after {studies.CORE_SYMBOLS} symbols "
        f"at {studies.CHANNEL_SNR_DB} dB"
    )
    names = [f"{fd_hz} Hz" for fd_hz in studies.CHANNEL_DOPPLERS_HZ]
    figure, panels = _panels(title, names, "RMSE (% of the true Doppler)", "")
    errors = column(table, "rmse_percent")
    for axes, fd_hz in zip(panels, studies.CHANNEL_DOPPLERS_HZ, strict=True):
        for method in METHODS:
            rows = where(table, fd_hz=fd_hz, method=method)
            style: dict[str, Any] = _style(method) | {"linestyle": "none", "markersize": 7}
            axes.plot(column(rows, "rmse_percent"), [row["channel"] for row in rows], **style)
        axes.set_xscale("log")
        axes.set_xticks(_PERCENT_TICKS, [f"{tick:g}" for tick in _PERCENT_TICKS])
        axes.set_xlim(errors.min() / 1.5, errors.max() * 1.5)
        axes.minorticks_off()
    panels[0].invert_yaxis()
    _save(figure, path)


def filter_errors(table: Table, path: Path) -> None:
    title = f"A channel filter of {filters.TAPS} taps at {filters.SNR_DB} dB, Vehicular A"
    figure, (axes,) = _panels(title, [""], "True Doppler (Hz)", "Error of the channel (dB)")
    for made_for, style in zip(filters.MADE_FOR, _FILTER_STYLES, strict=True):
        rows = where(table, made_for=made_for)
        axes.plot(column(rows, "fd_hz"), column(rows, "error_db"), label=made_for, **style)
    axes.axhline(-filters.SNR_DB, color="0.5", linestyle=":", label="no filter")
    axes.set_xscale("log")
    axes.set_xticks(filters.DOPPLERS_HZ, [f"{fd_hz}" for fd_hz in filters.DOPPLERS_HZ])
    axes.minorticks_off()
    _save(figure, path)
