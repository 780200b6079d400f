"""A run's results as a picture, gathered piece by piece in constant memory."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..methods.spectral.reference import Spectrum
from ..words.readings import Readings
from .run import Run

_MOST_POINTS = 5000
_DEPTH_DB = 60  # of the spectrum that is shown
_LEAST_BINS = 8  # on each side of the band's middle
_EDGE_COLOUR = "#d55e00"


class Picture:
    """Keeps evenly spaced symbols, as many as it can show."""

    def __init__(self, run: Run, symbols: int, period: float) -> None:
        self._run, self._period = run, period
        self._stride, self._done = -(-symbols // _MOST_POINTS), 0
        self._points: list[np.ndarray] = []

    def add(self, readings: Readings) -> None:
        rows = np.arange(self._done, self._done + len(readings.flags))
        seconds = self._run.spacing.numbers(rows) * self._period
        fd_hz = readings.doppler / self._period
        points = np.stack([seconds, fd_hz, readings.snr_db, readings.rank, readings.valid])
        if (kept := rows % self._stride == 0).any():
            self._points.append(points[:, kept])
        self._done, self._last = self._done + len(rows), readings

    def save(self, path: Path, title: str) -> None:
        spectrum = self._run.last_spectrum()
        heights = [3, 1.5] if spectrum is None else [3, 3, 1.5]
        figure = Figure(figsize=(8, 1 + sum(heights)), layout="constrained")
        panels = figure.subplots(len(heights), 1, height_ratios=heights)
        panels[0].set_title(title, parse_math=False)
        if spectrum is not None:
            self._draw_spectrum(panels[0], spectrum)
        self._draw_history(*panels[-2:])
        for axes in panels:
            axes.grid(alpha=0.3)
        figure.savefig(path, dpi=120)

    def _draw_spectrum(self, axes: Any, spectrum: Spectrum) -> None:
        """The edges are the last result's. Without a shift, they lie about the band's middle."""
        row_period = self._period * self._run.spacing.step
        hz, last = spectrum.frequencies / row_period, self._last
        least = max(spectrum.pooled.max(), np.finfo(float).tiny) * 10 ** (-_DEPTH_DB / 10)
        level_db = 10 * np.log10(np.maximum(spectrum.pooled, least) / least) - _DEPTH_DB
        axes.plot(hz, level_db, linewidth=1, label="the last window")
        axes.set(xlabel="Doppler shift (Hz)", ylabel="Power (dB)", xlim=(hz[0], hz[-1]))
        if last.valid[-1]:
            middle = (spectrum.lower + spectrum.upper) / 2 / row_period
            shift = middle if np.isnan(last.shift[-1]) else last.shift[-1] / self._period
            fd_hz = last.doppler[-1] / self._period
            style = {"color": _EDGE_COLOUR, "linestyle": "--", "linewidth": 1}
            axes.axvline(shift - fd_hz, label="the edges of the result", **style)
            axes.axvline(shift + fd_hz, **style)
            if not spectrum.verdict:
                width = (spectrum.upper - spectrum.lower) / row_period
                reach = max(2 * fd_hz, width, 2 * _LEAST_BINS * (hz[1] - hz[0]))
                axes.set_xlim(max(shift - reach, hz[0]), min(shift + reach, hz[-1]))
        axes.legend(loc="lower center")

    def _draw_history(self, top: Any, bottom: Any) -> None:
        seconds, fd_hz, snr_db, rank, valid = np.concatenate(self._points, axis=1)
        top.plot(seconds, np.where(valid, fd_hz, np.nan), linewidth=1.2)
        top.fill_between(
            seconds, 0, 1, where=valid == 0, step="mid", color="0.88", linewidth=0,
            transform=top.get_xaxis_transform(), label="not valid",
        )  # fmt: skip
        top.set(ylabel="Maximum Doppler (Hz)", ylim=(0, 1.15 * (fd_hz * valid).max() or 1))
        top.legend(loc="lower right")
        top.sharex(bottom)
        top.tick_params(labelbottom=False)
        bottom.set_xlabel("Time (s)")
        if np.isnan(snr_db).all():
            bottom.step(seconds, rank, where="mid", linewidth=1.2)
            bottom.set(ylabel="Rank", ylim=(0, rank.max() + 1))
            bottom.yaxis.get_major_locator().set_params(integer=True)
        else:
            early = np.arange(len(valid)) < valid.argmax()
            bottom.plot(seconds, np.where(early, np.nan, snr_db), linewidth=1.2)
            bottom.set_ylabel("SNR (dB)")
