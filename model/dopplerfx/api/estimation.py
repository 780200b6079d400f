"""From a capture at any scale to a Doppler estimate for each symbol."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config import METHODS, Config
from ..errors import DopplerfxError
from ..inputs import Capture, Drift, capture_from_array
from ..methods import method_of
from ..reference.smoothing import Smoother
from ..support.checks import check_real
from ..words.quantize import as_numbers, input_gain
from ..words.readings import Readings
from .antennas import pooled
from .engines import choose_engine, open_engine


@dataclass(frozen=True)
class Estimate:
    """The arrays have one entry per symbol. Where `valid` is false, `flags` says why."""

    fd_hz: NDArray[np.float64]
    rank: NDArray[np.int64]
    valid: NDArray[np.bool_]
    flags: NDArray[np.int64]
    eta: NDArray[np.float64]
    lag: NDArray[np.int64]
    snr_db: NDArray[np.float64]  # NaN unless the method measures it
    gain: float  # what the input was multiplied by
    config: Config  # as fitted to the input
    drift: Drift | None  # what was removed
    shift_hz: NDArray[np.float64]  # the middle of the band; NaN unless the method measures it
    range_hz: float | None  # how far from 0 the band may reach, if a setting decides it
    resolution_hz: float | None  # one bin of the window, likewise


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

    def range_and_resolution(self, period: float) -> tuple[float | None, float | None]:
        """In Hz, for a method whose settings decide them."""
        if self.method not in METHODS:
            return None, None
        method = method_of(self.config)
        reach, step = method.doppler_range, method.resolution
        return reach and reach / period, step and step / period

    def readings(self, smooth: int = 1) -> Iterator[Readings]:
        smoother = Smoother(smooth)
        step = {"rtl": 1, "float": 1024, "fixed": 4096}[self.engine]  # for a lively progress bar
        with ExitStack() as stack:
            engines = [
                stack.enter_context(open_engine(self.config, self.method, self.engine))
                for _ in range(self.antennas)
            ]
            for received, known in self.chunks:
                for start in range(0, len(received), step):
                    part = slice(start, start + step)
                    y = self.gain * received[part].reshape(-1, self.antennas, received.shape[-1])
                    x = None if known is None else known[part]
                    readings = pooled([engine(y[:, at], x) for at, engine in enumerate(engines)])
                    yield readings if smooth == 1 else smoother.process(readings)


def fitted(config: Config, pilots: int) -> Config:
    """The configuration for another number of pilots; a rank that no longer fits is lowered."""
    return config.replace(
        pilots=pilots,
        max_rank=min(config.max_rank, pilots - 1),
        fft_size=max(config.fft_size, pilots),
    )


def run_on(
    capture: Capture, config: Config, method: str, engine: str | None, pool: bool = False
) -> Run:
    """Without `pool` the run is that of a single core, and several antennas are refused."""
    engine = choose_engine(method, engine)
    config = fitted(config.replace(method=method) if method in METHODS else config, capture.pilots)
    gain = input_gain(capture.rms, capture.peak)
    if method != "cp" and pool and capture.antennas > 1:
        return Run(config, method, engine, gain, capture.antenna_chunks(), capture.antennas)
    if method != "cp":
        return Run(config, method, engine, gain, capture.chunks())
    config = config.replace(fft_size=capture.fft_size, cp_length=capture.cp_length)
    return Run(config, method, engine, gain, ((rows, None) for rows in capture.time_chunks()))


def checked_period(name: str, seconds: object) -> float:
    return check_real(name, seconds, 1e-12, 1e6)


def estimate(
    pilots: Any,
    symbol_period: float | None = None,
    method: str | None = None,
    engine: str | None = None,
    *,
    known: Any = None,
    config: "Config | str | os.PathLike[str] | None" = None,
    tones: Any = None,
    remove_drift: bool = False,
    smooth: int = 1,
    axes: str | Sequence[str] | None = None,
    antenna: int | None = None,
) -> Estimate:
    """Estimate the maximum Doppler spread from complex LS estimates, `[symbols, pilots]`.

    With `known`, the symbols that were sent, `pilots` holds the received pilots instead. For the
    method `cp` it holds time-domain samples, `[symbols, cp_length + fft_size]`. `symbol_period` in
    seconds and `method` default to the configuration's: 115.2 us and `refined`. `smooth` averages
    that many valid results. `remove_drift` takes out sampling-clock drift first, with `tones`
    giving each pilot's FFT bin if they are not evenly spaced.

    A 3-D array is `[symbols, antennas, pilots]` unless `axes` gives those names in another order.
    The result is the mean over the antennas, or that of the chosen `antenna`.
    """
    if not isinstance(config, Config):
        config = Config.load(config or "default")
    period = config.symbol_period if symbol_period is None else symbol_period
    period, method, drift = checked_period("symbol_period", period), method or config.method, None
    if method == "cp":
        if remove_drift or any(value is not None for value in (known, tones, axes, antenna)):
            raise DopplerfxError(
                "the method cp takes samples, without known, tones, remove_drift, axes or antenna"
            )
        run = _run_on_samples(as_numbers("pilots", pilots), config, engine)
    else:
        choose_engine(method, engine)
        capture = capture_from_array(pilots, known, tones, remove_drift, axes, antenna)
        for message in capture.warnings:
            warnings.warn(message, stacklevel=2)
        run, drift = run_on(capture, config, method, engine, pool=True), capture.drift
    readings = Readings.join(list(run.readings(smooth)))
    range_hz, resolution_hz = run.range_and_resolution(period)
    return Estimate(
        fd_hz=readings.doppler / period,
        rank=readings.rank,
        valid=readings.valid,
        flags=readings.flags,
        eta=readings.eta,
        lag=readings.lag,
        snr_db=readings.snr_db,
        gain=run.gain,
        config=run.config,
        drift=drift,
        shift_hz=readings.shift / period,
        range_hz=range_hz,
        resolution_hz=resolution_hz,
    )


def _run_on_samples(samples: NDArray[np.complex128], config: Config, engine: str | None) -> Run:
    length = config.cp_length + config.fft_size
    if samples.ndim != 2 or samples.shape[1] != length or len(samples) == 0:
        raise DopplerfxError(
            f"the method cp takes time-domain samples shaped [symbols, {length}], the "
            f"configuration's cp_length + fft_size, not {list(samples.shape)}"
        )
    gain = 1 / (float(np.abs(samples).max()) or 1.0)
    return Run(config, "cp", choose_engine("cp", engine), gain, [(samples, None)])
