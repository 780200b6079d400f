"""A run's results as a table or a picture, gathered piece by piece in constant memory."""

from pathlib import Path
from typing import TextIO

import numpy as np

from ..words.flags import flag_names
from ..words.readings import Readings

_LIGHT_KMH = 299_792_458 * 3.6
_MOST_POINTS = 5000


def speed_kmh(fd_hz: float, carrier_hz: float) -> float:
    return fd_hz / carrier_hz * _LIGHT_KMH


class CsvWriter:
    def __init__(self, file: TextIO, period: float, carrier_hz: float | None) -> None:
        self._file, self._period, self._carrier, self._done = file, period, carrier_hz, 0
        file.write(
            f"symbol,fd_hz,valid,rank,eta,lag,snr_db,flags{',speed_kmh' * bool(carrier_hz)}\n"
        )

    def add(self, track: Readings) -> None:
        columns = (track.doppler / self._period, track.valid, track.rank, track.eta, track.lag)
        rows = zip(*(c.tolist() for c in (*columns, track.snr_db, track.flags)), strict=True)
        names = {flags: " ".join(flag_names(flags)) for flags in np.unique(track.flags).tolist()}
        for n, (fd_hz, valid, rank, eta, lag, snr_db, flags) in enumerate(rows, self._done):
            snr = "" if snr_db != snr_db else f"{snr_db:.2f}"
            speed = f",{speed_kmh(fd_hz, self._carrier):.6g}" if self._carrier else ""
            self._file.write(
                f"{n},{fd_hz:.9g},{valid:d},{rank},{eta:.10g},{lag},{snr},{names[flags]}{speed}\n"
            )
        self._done += len(track.flags)


class Plot:
    """Keeps evenly spaced symbols, as many as a picture can show."""

    def __init__(self, symbols: int, period: float) -> None:
        self._stride, self._period, self._done = -(-symbols // _MOST_POINTS), period, 0
        self._points: list[np.ndarray] = []

    def add(self, track: Readings) -> None:
        index = np.arange(self._done, self._done + len(track.flags))
        points = np.stack([index, track.doppler / self._period, track.rank, track.valid])
        if (kept := index % self._stride == 0).any():
            self._points.append(points[:, kept])
        self._done += len(index)

    def save(self, path: Path, title: str) -> None:
        from matplotlib.figure import Figure

        symbol, fd_hz, rank, valid = np.concatenate(self._points, axis=1)
        figure = Figure(figsize=(8, 5), layout="constrained")
        top, bottom = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1))
        top.plot(symbol, np.where(valid, fd_hz, np.nan), linewidth=1.2)
        top.fill_between(
            symbol, 0, 1, where=valid == 0, step="mid", color="0.88", linewidth=0,
            transform=top.get_xaxis_transform(), label="not valid",
        )  # fmt: skip
        top.set(ylabel="Maximum Doppler (Hz)", ylim=(0, 1.15 * (fd_hz * valid).max() or 1))
        top.set_title(title, parse_math=False)
        top.legend(loc="lower right")
        bottom.step(symbol, rank, where="mid", linewidth=1.2)
        bottom.set(xlabel="Symbol", ylabel="Rank", ylim=(0, rank.max() + 1))
        bottom.yaxis.get_major_locator().set_params(integer=True)
        for axes in (top, bottom):
            axes.grid(alpha=0.3)
        figure.savefig(path, dpi=120)
