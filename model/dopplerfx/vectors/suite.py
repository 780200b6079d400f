"""The plain stimuli of the golden suite: the paper's operating points, and the corners."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..channel import Scenario, draw_link, draw_pilots, draw_times
from ..config import Config, facts_of
from ..config.streams import streams
from ..config.timed import FAR, LEAST_PAIRS, STALE_ROWS, TIME_BITS
from ..fixed.framer import input_words
from ..words.quantize import NOMINAL_RMS, quantize

_PAPER = Config()
EXTRA_SYMBOLS = 8
MAX_SIMULATED_SAMPLES = 1 << 26  # in time; the link keeps them all in memory
OPERATING_POINTS = ((200, 15), (400, 5), (600, 30))  # Hz on the paper's link, and dB


@dataclass(frozen=True)
class Stimulus:
    name: str
    words: list[int]
    source: dict[str, Any]


def usual_length(config: Config) -> int:
    return config.first_valid_symbol + EXTRA_SYMBOLS


def suite(config: Config, symbols: int, seed: int) -> Iterator[Stimulus]:
    for fd_hz, snr_db in OPERATING_POINTS:
        yield fading(config, paper_scenario(config, fd_hz, snr_db), symbols, seed)
    for corner in CORNERS:
        yield corner(config, symbols, seed)
    if config.lags:
        yield pauses(config, symbols, seed)


def paper_scenario(config: Config, fd_hz: float, snr_db: float, **more: Any) -> Scenario:
    """The scenario with the fd Ts that `fd_hz` has on the paper's link, at the first lag."""
    step = config.shortest_step * facts_of(config).group
    fd_hz = float(f"{fd_hz * _PAPER.symbol_period / step:.6g}")
    return Scenario(fd_hz=fd_hz, snr_db=snr_db, **more)


def fading(
    config: Config, scenario: Scenario, symbols: int, seed: int, level_db: float = 0.0
) -> Stimulus:
    link = draw_link(config, scenario, symbols, seed)
    gain = NOMINAL_RMS * 10 ** (level_db / 20) / np.sqrt(1 + scenario.noise_power)
    source = {"seed": seed, "scenario": scenario.to_dict(), "level_db": level_db}
    name = f"fd{scenario.fd_hz:g}_snr{scenario.snr_db:g}"
    times = draw_times(config, scenario, symbols, seed)
    return Stimulus(name, pilot_words(config, gain * link.received, link.known, times), source)


def input_lsb(config: Config) -> float:
    """The faintest input that gives an LS estimate."""
    return 2.0 ** -min(config.formats.rx.frac, config.formats.h.frac)


def row_times(config: Config, symbols: int) -> Any:
    """The number of each symbol, whether or not the core takes it."""
    times = draw_times(config, Scenario(), symbols, 0)
    return np.arange(symbols) if times is None else times


def usual_times(config: Config, symbols: int) -> Any:
    """Those of the configuration's pattern, with a wrap-around in the middle; or None."""
    if not config.lags:
        return None
    times = row_times(config, symbols)
    return (times - times[symbols // 2]) % 2**TIME_BITS


def pilot_words(config: Config, received: Any, known: Any = 1.0, times: Any = None) -> list[int]:
    f, known = config.formats, np.broadcast_to(known, received.shape).astype(complex)
    rx, pilot = quantize(received, f.rx)[0], quantize(known, f.pilot)[0]
    times = usual_times(config, len(rx)) if times is None else times
    return input_words(streams(config)["input"], rx, pilot, times)


def _corner(name: str, words: list[int], seed: int, about: str) -> Stimulus:
    return Stimulus(name, words, {"seed": seed, "about": about})


def low_level(config: Config, symbols: int, seed: int) -> Stimulus:
    scenario = paper_scenario(config, 100, 20, modulation="phase", carrier_offset=0.02)
    stimulus = fading(config, scenario, symbols, seed, level_db=-30)
    return Stimulus("low_level", stimulus.words, stimulus.source)


def constant(config: Config, symbols: int, seed: int) -> Stimulus:
    words = pilot_words(config, np.full((symbols, config.pilots), 0.25 + 0j))
    return _corner("constant", words, seed, "a flat, constant channel without noise")


def full_scale(config: Config, symbols: int, seed: int) -> Stimulus:
    rng, f = np.random.default_rng(seed), config.formats
    shape = (symbols, 2, config.pilots)
    rx = rng.choice([f.rx.min, f.rx.max], shape).astype(np.int32)
    pilot = rng.choice([f.pilot.min, -1 << f.pilot.frac, 0, f.pilot.max], shape).astype(np.int32)
    rx[::4], pilot[::4] = f.rx.min, f.pilot.min
    words = input_words(streams(config)["input"], rx, pilot, usual_times(config, symbols))
    return _corner("full_scale", words, seed, "extreme words; every fourth symbol is most negative")


def faint(config: Config, symbols: int, seed: int) -> Stimulus:
    """One pilot that flips its sign makes the lagged matrix cancel the loading or reverse Q."""
    rng = np.random.default_rng(seed)
    received = np.zeros((symbols, config.pilots), complex)
    received[:, 0] = (-1) ** np.arange(symbols)
    noisy = received[symbols * 3 // 4 :]
    noisy += rng.integers(-1, 2, noisy.shape) + 1j * rng.integers(-1, 2, noisy.shape)
    about = "one LSB on one pilot, with alternating sign; then noise of one LSB"
    return _corner("faint", pilot_words(config, received * input_lsb(config)), seed, about)


def gaps(config: Config, symbols: int, seed: int) -> Stimulus:
    """Each fault empties the history, so the set is longer by the symbols that refill it."""
    size, last = config.pilots, 1 << streams(config)["input"].width
    scenario = paper_scenario(config, 400, 15, modulation="bpsk")
    words = fading(config, scenario, symbols + facts_of(config).recovery + 6, seed).words
    rows = [[word & ~last for word in words[i : i + size]] for i in range(0, len(words), size)]
    at = max(symbols - 6, 0)
    rows[at] = rows[at][: size // 2]
    rows[at + 1] = rows[at + 2] = [0] * size
    rows[at + 3] = rows[at + 3] + rows[at + 3][:3]
    rows[at + 4] = rows[at + 4][:1]
    rows[at + 5] = rows[at + 5] + rows[at + 5][:1]
    rows[-1] = rows[-1][:-1]
    words = [word for row in rows for word in [*row[:-1], row[-1] | last]]
    return _corner("gaps", words, seed, f"fading with short, silent and long symbols from {at}")


def pauses(config: Config, symbols: int, seed: int) -> Stimulus:
    """Faults in the symbols' numbers, after the warm-up. The channel is slow, so all lags count."""
    first_lag, longest_lag = config.lags[0], config.lags[-1]
    usual = np.diff(usual_times(config, symbols + 2 * LEAST_PAIRS)) % 2**TIME_BITS
    faults = [0, first_lag, -first_lag, first_lag, FAR - 1, FAR, FAR + 1 + first_lag, first_lag]
    faults += [2 ** (TIME_BITS - 1) + first_lag, first_lag]
    faults += [FAR, max(first_lag - 1, 1), FAR, first_lag + 1, 1, first_lag]  # one off a pair
    unpaired = [longest_lag + 1] * (STALE_ROWS - 1)
    # One more row without a pair starts the means again. Only the first lag escapes it at first.
    steps = [*usual[: symbols - 1], *faults, *unpaired, first_lag, *unpaired, longest_lag + 1]
    times = np.cumsum([0, *steps, *usual[: 2 * LEAST_PAIRS + EXTRA_SYMBOLS]]) % 2**TIME_BITS
    scenario = Scenario(fd_hz=0.01 / longest_lag / config.symbol_period, snr_db=40)
    pilots = NOMINAL_RMS * draw_pilots(config, scenario, len(times), seed)
    about = f"from {symbols}: a repeated number, a step back, long pauses, and rows with no pair"
    return _corner("pauses", pilot_words(config, pilots, times=times), seed, about)


Corner = Callable[[Config, int, int], Stimulus]
CORNERS: tuple[Corner, ...] = (
    low_level,
    constant,
    full_scale,
    faint,
    gaps,
)
