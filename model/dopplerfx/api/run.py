"""One pass of a method over a capture, on any engine."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config import METHODS, Config, facts_of
from ..inputs import Capture
from ..methods import method_of
from ..methods.spectral.last_window import LastWindow
from ..reference.smoothing import Smoother
from ..words.quantize import input_gain
from ..words.readings import Readings
from .antennas import pooled
from .choices import choose_engine
from .engines import open_engine
from .spacing import Spacing, choose_spacing


@dataclass(frozen=True)
class Run:
    """One pass of a method over some input, a piece at a time.

    `chunks` are those of `Capture.chunks` or, for several antennas, `Capture.antenna_chunks`.
    """

    config: Config
    method: str
    engine: str
    gain: float
    chunks: Iterable[tuple[Any, Any]]
    antennas: int = 1
    spacing: Spacing = field(default_factory=Spacing)
    repeats: bool = False  # the rows are held, so their spectrum is not the channel's

    @property
    def measures_shift(self) -> bool:
        return self.method in METHODS and facts_of(self.config).measures_shift

    @cached_property
    def last_window(self) -> LastWindow | None:
        """Up to date with `readings`. A spectrum needs evenly spaced pilots."""
        if self.method == "cp" or self.config.lags:
            return None
        config = self.config if self.measures_shift else Config()
        return LastWindow(config, self.antennas * self.config.pilots)

    def range_and_resolution(self, period: float) -> tuple[float | None, float | None]:
        """In Hz, for a method that can tell."""
        if self.method not in METHODS:
            return None, None
        facts = facts_of(self.config)
        reach, step = facts.doppler_range, facts.resolution
        period *= self.spacing.step
        return reach and reach / period, step and step / period

    def too_fast(self, readings: Readings) -> NDArray[np.bool_]:
        tell = method_of(self.config).too_fast if self.method in METHODS else None
        return tell(readings) if tell else np.zeros(len(readings.flags), bool)

    def readings(self, smooth: int = 1) -> Iterator[Readings]:
        smoother = Smoother(smooth)
        step = {"rtl": 1, "float": 1024, "fixed": 4096}[self.engine]  # for a lively progress bar
        with ExitStack() as stack:
            engines = [
                stack.enter_context(open_engine(self.config, self.method, self.engine))
                for _ in range(self.antennas)
            ]
            done, numbers = 0, self.spacing.times if self.config.lags else None
            for received, known in self.chunks:
                for start in range(0, len(received), step):
                    part = slice(start, start + step)
                    y = self.gain * received[part].reshape(-1, self.antennas, received.shape[-1])
                    x = None if known is None else known[part]
                    times = [] if numbers is None else [numbers[done : done + len(y)]]
                    done += len(y)
                    if self.last_window:
                        self.last_window.add(y, x)
                    each = [engine(y[:, at], x, *times) for at, engine in enumerate(engines)]
                    readings = self._by_number(pooled(each))
                    yield readings if smooth == 1 else smoother.process(readings)

    def _by_number(self, readings: Readings) -> Readings:
        """The core for even symbols counts rows, and the symbol period is that of a number."""
        step = self.spacing.step
        doppler, shift = readings.doppler / step, readings.shift / step
        return replace(readings, doppler=doppler, shift=shift, lag=readings.lag * step)


def fitted(config: Config, pilots: int) -> Config:
    """The configuration for another number of pilots; a rank that no longer fits is lowered."""
    fits = pilots * (config.pilot_spacing or 1) <= config.fft_size
    return config.replace(
        pilots=pilots,
        pilot_spacing=config.pilot_spacing if fits else None,
        max_rank=min(config.max_rank, pilots - 1),
        fft_size=max(config.fft_size, pilots),
    )


def run_on(
    capture: Capture, config: Config, method: str, engine: str | None, pool: bool = False
) -> Run:
    """Without `pool` the run is that of a single core, and several antennas are refused."""
    engine = choose_engine(method, engine)
    spacing = choose_spacing(capture, config, method)
    config = config.replace(method=method, lags=spacing.lags) if method in METHODS else config
    config = fitted(config, capture.pilots)
    gain = input_gain(capture.rms, capture.peak)
    if method != "cp":
        antennas = capture.antennas if pool else 1
        chunks = capture.antenna_chunks() if antennas > 1 else capture.chunks()
        return Run(config, method, engine, gain, chunks, antennas, spacing, capture.repeats)
    config = config.replace(fft_size=capture.fft_size, cp_length=capture.cp_length)
    return Run(config, method, engine, gain, ((rows, None) for rows in capture.time_chunks()))
