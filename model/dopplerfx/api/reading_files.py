"""A run's results as a table or a picture, gathered piece by piece in constant memory."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ..support.csvfile import USUAL_DIGITS, open_csv
from ..words.flags import flag_names
from ..words.readings import Readings

_LIGHT_KMH = 299_792_458 * 3.6
_MOST_POINTS = 5000
_COLUMNS = {
    "symbol": "", "fd_hz": ".9g", "valid": "", "rank": "", "eta": ".10g", "lag": "",
    "snr_db": ".2f", "flags": "",
}  # fmt: skip


def speed_kmh(fd_hz: Any, carrier_hz: float) -> Any:
    return fd_hz / carrier_hz * _LIGHT_KMH


class Table:
    """A row of a CSV file for each symbol."""

    def __init__(
        self, stack: ExitStack, path: Path, period: float, carrier_hz: float | None
    ) -> None:
        columns = _COLUMNS | ({"speed_kmh": USUAL_DIGITS} if carrier_hz else {})
        self._add_rows = stack.enter_context(open_csv(path, columns))
        self._period, self._carrier, self._done = period, carrier_hz, 0

    def add(self, readings: Readings) -> None:
        fd_hz, flags = readings.doppler / self._period, readings.flags.tolist()
        names = {each: " ".join(flag_names(each)) for each in set(flags)}
        columns = [
            np.arange(self._done, self._done + len(flags)),
            fd_hz,
            readings.valid.astype(int),
            readings.rank,
            readings.eta,
            readings.lag,
            np.where(np.isnan(readings.snr_db), np.array(None), readings.snr_db),
            np.array([names[each] for each in flags]),
        ]
        if self._carrier:
            columns.append(speed_kmh(fd_hz, self._carrier))
        self._add_rows(zip(*(column.tolist() for column in columns), strict=True))
        self._done += len(flags)


class Plot:
    """Keeps evenly spaced symbols, as many as a picture can show."""

    def __init__(self, symbols: int, period: float) -> None:
        self._stride, self._period, self._done = -(-symbols // _MOST_POINTS), period, 0
        self._points: list[np.ndarray] = []

    def add(self, readings: Readings) -> None:
        index = np.arange(self._done, self._done + len(readings.flags))
        points = np.stack([index, readings.doppler / self._period, readings.rank, readings.valid])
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
