"""One pass of a method over a capture, on any engine."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config import METHODS, Config, facts_of
from ..inputs import Capture
from ..methods import SECOND_OPINION, guarded_like, method_of
from ..methods.spectral.guard.lookout import LONGEST_GAP, Lookout
from ..methods.spectral.last_window import LastWindow
from ..methods.spectral.reference import Spectrum
from ..reference.smoothing import Smoother
from ..words.quantize import input_gain
from ..words.readings import Readings
from .antennas import pooled
from .choices import choose_engine
from .engines import Engine, open_engine
from .spacing import Spacing, choose_spacing, with_silent_rows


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
    clipped: bool = False  # the recording has
    on_common_tones: bool = False  # two combs have been moved there

    @property
    def measures_shift(self) -> bool:
        return self.method in METHODS and facts_of(self.config).measures_shift

    @property
    def has_window(self) -> bool:
        return self.method in METHODS and facts_of(self.config).resolution is not None

    @property
    def is_guarded(self) -> bool:
        return _is_guarded(self.config, self.method)

    @cached_property
    def last_window(self) -> LastWindow | None:
        """Of the rows as they came, up to date with `readings`. They must be evenly spaced."""
        if self.method == "cp" or self.config.lags or self.is_guarded:
            return None
        return LastWindow(self._like, self.antennas * self.config.pilots)

    @cached_property
    def lookout(self) -> Lookout | None:
        """Likewise, of the rows that the guard gives or would give."""
        if self.method == "cp" or self.lookout_spacing is None:
            return None
        config = guarded_like(self._like)
        front = method_of(config).front
        return front and Lookout(config, self.antennas * self.config.pilots, front)

    @cached_property
    def lookout_spacing(self) -> Spacing | None:
        """None for pilots in bursts that are too sparse for the guard."""
        times = self.spacing.times
        if not self.config.lags:
            return self.spacing
        if times is None or len(times) < 2:
            return None
        spacing = with_silent_rows(times, LONGEST_GAP)
        return spacing if np.median(np.diff(times)) == spacing.step else None

    @property
    def _like(self) -> Config:
        return self.config if self.has_window else Config(method=SECOND_OPINION)

    def last_spectrum(self) -> Spectrum | None:
        if self.is_guarded and self.lookout:
            return self.lookout.spectrum()
        return self.last_window.spectrum() if self.last_window else None

    def range_and_resolution(self, period: float) -> tuple[float | None, float | None]:
        """In Hz, for a method that can tell."""
        if self.method not in METHODS:
            return None, None
        facts = facts_of(self.config)
        reach, step = facts.doppler_range, facts.resolution
        if reach and self.is_guarded and self.lookout:
            reach = min(reach, facts.range_across(self.lookout.gap))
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
            done = 0
            for received, known in self.chunks:
                for start in range(0, len(received), step):
                    part = slice(start, start + step)
                    y = self.gain * received[part].reshape(-1, self.antennas, received.shape[-1])
                    x = None if known is None else known[part]
                    self._watch(done, y, x)
                    readings = self._by_number(self._process(engines, done, y, x))
                    done += len(y)
                    yield readings if smooth == 1 else smoother.process(readings)

    def _watch(self, done: int, y: Any, x: Any) -> None:
        if self.last_window:
            self.last_window.add(y, x)
        if self.lookout and self.lookout_spacing:
            self.lookout.add(*self.lookout_spacing.fill(done, y, x)[:2])

    def _process(self, engines: list[Engine], done: int, y: Any, x: Any) -> Readings:
        """A result for each row that came."""
        numbers = self.spacing.times if self.config.lags else None
        times = [] if numbers is None else [numbers[done : done + len(y)]]
        y, x, came = self.spacing.fill(done, y, x)
        every = pooled([engine(y[:, at], x, *times) for at, engine in enumerate(engines)])
        return Readings(*(getattr(every, each.name)[came] for each in fields(Readings)))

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


def _is_guarded(config: Config, method: str) -> bool:
    return method in METHODS and facts_of(config).longest_gap > 0


def gain_for(capture: Capture, config: Config, method: str) -> float:
    """The guard can see that a recording has clipped only if it clips at the core's full scale."""
    if capture.rail and _is_guarded(config, method):
        return 1 / capture.rail
    return input_gain(capture.rms, capture.peak)


def run_on(
    capture: Capture, config: Config, method: str, engine: str | None, pool: bool = False
) -> Run:
    """Without `pool` the run is that of a single core, and several antennas are refused."""
    engine = choose_engine(method, engine)
    spacing = choose_spacing(capture, config, method)
    config = config.replace(method=method, lags=spacing.lags) if method in METHODS else config
    config = fitted(config, capture.pilots)
    gain = gain_for(capture, config, method)
    if method != "cp":
        antennas = capture.antennas if pool else 1
        chunks = capture.antenna_chunks() if antennas > 1 else capture.chunks()
        about = capture.repeats, capture.rail > 0, capture.on_common_tones
        return Run(config, method, engine, gain, chunks, antennas, spacing, *about)
    config = config.replace(fft_size=capture.fft_size, cp_length=capture.cp_length)
    return Run(config, method, engine, gain, ((rows, None) for rows in capture.time_chunks()))
