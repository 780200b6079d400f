"""One draw of the channel's paths, which the link and its pilot-only form share."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..errors import DopplerfxError
from ..support.checks import check_int
from .fading import Complex, Fading, Real
from .scenario import Scenario
from .schedule import Times

MAX_VALUES = 1 << 27  # 2 GiB of complex numbers in any one array
_BLOCK_VALUES = 1 << 16


def check_symbols(symbols: int, values_per_symbol: int) -> int:
    return check_int("symbols", symbols, 1, MAX_VALUES // values_per_symbol)


def check_doppler(config: Config, fd_hz: float) -> None:
    if fd_hz * config.symbol_period > 1:
        raise DopplerfxError(
            f"a Doppler of {fd_hz:g} Hz is above the symbol rate, {1 / config.symbol_period:g} Hz"
        )


def blocks(symbols: int, values_per_symbol: int) -> Iterator[slice]:
    """Runs of symbols short enough for their temporaries to stay in the cache."""
    step = max(1, _BLOCK_VALUES // values_per_symbol)
    return (slice(start, min(start + step, symbols)) for start in range(0, symbols, step))


def pilot_tones(config: Config) -> NDArray[np.int64]:
    """Signed tone numbers of a comb in the middle of the band: by default the widest that fits."""
    spacing = config.pilot_spacing or config.fft_size // config.pilots
    return spacing * np.arange(config.pilots) - spacing * config.pilots // 2


def tap_delays(config: Config, scenario: Scenario) -> Real:
    """In samples, before any drift."""
    # Rounded, or a delay of exactly the prefix could come out an ulp longer and cause ISI.
    return np.round(np.array(scenario.taps, float)[:, 0] * 1e-9 * config.sample_rate, 9)


def steering(config: Config, tones: NDArray[np.int64], delays: Real) -> Complex:
    """The response of unit paths, `[*delays.shape, tones]`."""
    return np.exp(-2j * np.pi / config.fft_size * delays[..., None] * tones)


def window_share(config: Config, delays: Real) -> Real:
    """How much of the FFT window a path fills with the right symbol; 1 inside the prefix."""
    first = np.ceil(delays)
    missing = np.maximum(first - config.cp_length, 0) + np.maximum(-first, 0)
    return np.maximum(1 - missing / config.fft_size, 0)


class Paths:
    """Gains and delays at any time, counted in samples from the start of the first prefix."""

    def __init__(
        self,
        config: Config,
        scenario: Scenario,
        symbols: int,
        rng: np.random.Generator,
        times: Times | None = None,
        added_delays: Real | None = None,
    ) -> None:
        """`added_delays` has one for each row, as from a receiver's FFT window."""
        self._added_delays = added_delays
        self.config, self.scenario, self.times = config, scenario, times
        self.length = config.fft_size + config.cp_length
        self.period = (
            config.pilot_period * config.sample_rate if config.pilot_period else self.length
        )
        dopplers = scenario.fd_at(0), scenario.fd_at(symbols - 1)
        check_doppler(config, max(dopplers))
        self.rates = [2 * np.pi * fd / config.sample_rate for fd in dopplers]
        self.step_time = float(self.starts(np.array(scenario.step_symbol or 0)))
        self.start_delays = tap_delays(config, scenario)
        self.drift = 1e-6 * np.broadcast_to(scenario.delay_drift_ppm, len(scenario.taps))
        span = float(self.doppler_phase(self.starts(np.array(symbols - 1)) + self.length))
        if span * len(scenario.taps) > MAX_VALUES // 4:
            raise DopplerfxError(f"the fading of {symbols} symbols needs too much memory")
        self.los_phase = rng.uniform(0, 2 * np.pi)
        powers = scenario.tap_powers / (1 + scenario.direct_ratio)
        self.fading = Fading.draw(rng, scenario.waves(span), powers, span)

    def starts(self, symbol: NDArray[np.int64]) -> Real:
        """When each row's prefix begins. A row outside the run counts as the nearest inside."""
        numbers = symbol if self.times is None else self.times.take(symbol, mode="clip")
        return numbers.astype(np.float64) * self.period

    def doppler_phase(self, time: Real) -> Real:
        before, after = self.rates
        return before * time + (after - before) * np.maximum(time - self.step_time, 0)

    def gains(self, time: Real) -> Complex:
        """`[*time.shape, taps]`, turned by the carrier offset."""
        scenario, u = self.scenario, self.doppler_phase(time)
        gains = self.fading(u)
        if rice := scenario.direct_ratio:
            phase = u * math.cos(math.radians(scenario.los_angle_deg)) + self.los_phase
            direct = math.sqrt(rice / (1 + rice)) * np.exp(1j * phase)
            gains[..., self.start_delays.argmin()] += direct
        if offset := scenario.carrier_offset:
            gains *= np.exp(2j * np.pi * offset / self.config.fft_size * time)[..., None]
        return gains

    def window_centres(self, symbol: NDArray[np.int64]) -> Real:
        first = self.config.cp_length + (self.config.fft_size - 1) / 2
        return self.starts(symbol) + first

    def delays(self, symbol: NDArray[np.int64]) -> Real:
        """In samples, `[symbols, taps]`, or `[1, taps]` if none moves. They move once a symbol."""
        delays = self.start_delays[None]
        if self.drift.any():
            delays = delays + self.drift * self.window_centres(symbol)[:, None]
        return delays if self._added_delays is None else delays + self.added(symbol)[:, None]

    def added(self, symbol: NDArray[np.int64]) -> Real:
        """The part of each row's delays that the receiver makes."""
        if self._added_delays is None:
            return np.zeros(symbol.shape)
        return self._added_delays.take(symbol, mode="clip")
