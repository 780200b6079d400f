"""From a capture at any scale to a Doppler estimate for each symbol."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..config.switches import switched_on
from ..errors import DopplerfxError
from ..inputs import Drift, capture_from_array
from ..support.checks import check_real
from ..words.quantize import as_numbers
from ..words.readings import Readings
from .choices import choose_engine
from .doubts import IN_PYTHON, doubts, input_doubts
from .run import Run, run_on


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
    range_hz: float | None  # how far from 0 the band may reach, if the method can tell
    resolution_hz: float | None  # one bin of the window, if it has one
    too_fast: NDArray[np.bool_]  # there is a signal, but beyond `range_hz`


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
    times: Any = None,
    guard: bool = False,
    stagger: str | None = None,
    level_db: Any = None,
) -> Estimate:
    """Estimate the maximum Doppler spread from complex LS estimates, `[symbols, pilots]`.

    With `known`, the symbols that were sent, `pilots` holds the received pilots instead. For the
    method `cp` it holds time-domain samples, `[symbols, cp_length + fft_size]`. `symbol_period` in
    seconds and `method` default to the configuration's: 115.2 us and `refined`. `smooth` averages
    that many valid results. `remove_drift` takes out sampling-clock drift first, with `tones`
    giving each pilot's FFT bin if they are not evenly spaced.

    A 3-D array is `[symbols, antennas, pilots]` unless `axes` gives those names in another order.
    The result is the mean over the antennas, or that of the chosen `antenna`.

    For pilots in bursts, `times` is each row's symbol number, or a pattern like "4,8,18,22/560",
    and `symbol_period` is the time from one number to the next. The result's `config` has the lags.

    `guard` sets the configuration's key of that name, for `spectral`. It then takes `times` too,
    and bridges short gaps. `stagger` moves two combs onto common tones: from that of the first row,
    the other lies half a pilot spacing "up" or "down".

    `level_db` is each row's received level, such as its RSSI. Each row is scaled to it, which
    undoes a gain control that levels every packet.
    """
    if not isinstance(config, Config):
        config = Config.load(config or "default")
    period = config.symbol_period if symbol_period is None else symbol_period
    period, method, drift = checked_period("symbol_period", period), method or config.method, None
    config = switched_on(config, method, IN_PYTHON.method, guard=guard)
    if method == "cp":
        of_pilots = known, tones, axes, antenna, times, stagger, level_db
        if remove_drift or any(value is not None for value in of_pilots):
            raise DopplerfxError(
                "the method cp takes samples, without known, tones, remove_drift, axes, antenna, "
                "times, stagger or level_db"
            )
        run = _run_on_samples(as_numbers("pilots", pilots), config, engine)
    else:
        choose_engine(method, engine)
        capture = capture_from_array(
            pilots, known, tones, remove_drift, axes, antenna, times, stagger, level_db
        )
        run, drift = run_on(capture, config, method, engine, pool=True), capture.drift
        about_input = input_doubts(capture, run.config, method, IN_PYTHON)
        for message in (*about_input, *run.spacing.warnings):
            warnings.warn(message, stacklevel=2)
    readings = Readings.join(list(run.readings(smooth)))
    for message in doubts(run, readings, period, IN_PYTHON):
        warnings.warn(message, stacklevel=2)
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
        too_fast=run.too_fast(readings),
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
