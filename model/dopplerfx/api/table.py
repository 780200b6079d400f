"""A run's results as a CSV table, written piece by piece."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ..support.csvfile import USUAL_DIGITS, open_csv
from ..words.flags import flag_names
from ..words.readings import Readings
from .run import Run

_LIGHT_KMH = 299_792_458 * 3.6
_COLUMNS = {
    "symbol": "", "fd_hz": ".9g", "valid": "", "rank": "", "eta": ".10g", "lag": "",
    "snr_db": ".2f", "flags": "",
}  # fmt: skip


def speed_kmh(fd_hz: Any, carrier_hz: float) -> Any:
    return fd_hz / carrier_hz * _LIGHT_KMH


class Table:
    """A row of a CSV file for each symbol."""

    def __init__(
        self, stack: ExitStack, path: Path, run: Run, period: float, carrier_hz: float | None
    ) -> None:
        columns = _COLUMNS | ({"speed_kmh": USUAL_DIGITS} if carrier_hz else {})
        self._spacing, self._with_shift = run.spacing, run.measures_shift
        if self._with_shift:
            columns["shift_hz"] = columns["fd_hz"]
        self._add_rows = stack.enter_context(open_csv(path, columns))
        self._period, self._carrier, self._done = period, carrier_hz, 0

    def add(self, readings: Readings) -> None:
        fd_hz, flags = readings.doppler / self._period, readings.flags.tolist()
        names = {each: " ".join(flag_names(each)) for each in set(flags)}
        columns = [
            self._spacing.numbers(np.arange(self._done, self._done + len(flags))),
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
        if self._with_shift:
            columns.append(readings.shift / self._period)
        self._add_rows(zip(*(column.tolist() for column in columns), strict=True))
        self._done += len(flags)
