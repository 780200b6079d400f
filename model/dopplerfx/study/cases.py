"""The inputs that a configuration is tried on: simulated channels, captures and stress."""

import hashlib
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..channel import Scenario, draw_pilots, draw_times
from ..channel.schedule import Times
from ..config import Config
from ..config.switches import switched_on, switches_of
from ..methods import method_of
from ..words.quantize import NOMINAL_RMS

Complex = NDArray[np.complex128]

LEAST_SCALE = 1e-3  # cycles a row; percentages of a slower channel would mean nothing
STRESS_TIME_CONSTANTS = 4  # a tracker that is barely unstable takes this long to show it
_MOST_STRESS_SYMBOLS = 20_000
_CONSTANT_DRAWS = 6
_LINK_KEYS = (
    "fft_size", "cp_length", "sample_rate", "pilots", "tone_spacing", "pilot_spacing",
    "pilot_period", "lags", "pattern",
)  # fmt: skip


@dataclass(frozen=True)
class Simulation:
    """One draw of a simulated channel. Its repr says everything that its numbers depend on."""

    scenario: Scenario
    link: Config  # with only the settings that the channel reads
    level_db: float
    symbols: int
    seed: tuple[int, ...]

    def pilots(self) -> tuple[Complex, Complex | None]:
        """The received pilots at the core's input, and the known ones."""
        channel = draw_pilots(self.link, self.scenario, self.symbols, self.seed)
        # As an AGC would, count the noise in the level.
        gain = NOMINAL_RMS * 10 ** (self.level_db / 20) / math.sqrt(1 + self.scenario.noise_power)
        turns = np.random.default_rng(self.seed).random(channel.shape)
        if self.scenario.modulation == "bpsk":
            turns = np.floor(2 * turns) / 2
        elif self.scenario.modulation == "qpsk":
            turns = (np.floor(4 * turns) + 0.5) / 4
        known = np.exp(2j * np.pi * turns)
        return gain * channel * known, known

    @property
    def times(self) -> Times | None:
        return draw_times(self.link, self.scenario, self.symbols, self.seed)

    def truth_hz(self) -> NDArray[np.float64] | None:
        return np.array([self.scenario.fd_at(n) for n in range(self.symbols)])


@dataclass(frozen=True)
class Excerpt:
    """A stretch of a capture. It carries its samples, so a worker needs no access to the file."""

    received: Complex = field(repr=False, compare=False)
    known: Complex | None = field(repr=False, compare=False)
    fd_hz: float | None
    times: Times | None = field(default=None, repr=False, compare=False)
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        known = b"" if self.known is None else self.known.tobytes()
        content = repr(self.received.shape).encode() + self.received.tobytes() + known
        content += b"" if self.times is None else self.times.tobytes()
        object.__setattr__(self, "digest", hashlib.sha256(content).hexdigest())

    @property
    def symbols(self) -> int:
        return len(self.received)

    def pilots(self) -> tuple[Complex, Complex | None]:
        return self.received, self.known

    def truth_hz(self) -> NDArray[np.float64] | None:
        return None if self.fd_hz is None else np.full(self.symbols, self.fd_hz)


Draw = Simulation | Excerpt


@dataclass(frozen=True)
class Case:
    """A scenario of a study: a numbered series of independent draws."""

    name: str
    symbol_period: float
    settle: int  # symbols at the start of a draw that are not scored
    description: dict[str, Any]
    source: Simulation | tuple[Excerpt, ...]
    stride: float = 1.0  # symbols from one row to the next, on average

    @property
    def least_scale_hz(self) -> float:
        return LEAST_SCALE / (self.symbol_period * self.stride)

    @property
    def has_truth(self) -> bool:
        return isinstance(self.source, Simulation) or self.source[0].fd_hz is not None

    def draws(self, numbers: range) -> list[Draw]:
        """A capture may have fewer than were asked for."""
        if isinstance(self.source, tuple):
            return list(self.source[numbers.start : numbers.stop])
        return [replace(self.source, seed=(*self.source.seed, n)) for n in numbers]


def simulated(
    name: str, config: Config, scenario: Scenario, level_db: float, symbols: int, settle: int,
    seed: int,
) -> Case:  # fmt: skip
    description = scenario.to_dict() | {"level_db": level_db}
    source = Simulation(scenario, _link(config), level_db, symbols, (seed,))
    return Case(name, config.symbol_period, settle, description, source, stride_of(source.times))


def stride_of(times: Times | None) -> float:
    return 1.0 if times is None else float(np.diff(times).mean())


def stress_draws(
    config: Config, seed: int, sets: range, length: int = 1
) -> list[tuple[str, Simulation]]:
    """Named inputs that leave the spare columns with nothing but rounding errors to track.

    A constant channel repeats one pattern of rounding errors for ever. Some patterns are fatal and
    others harmless, so a set has several draws of those.
    """
    symbols = length * min(STRESS_TIME_CONSTANTS * max(config.memory, 64), _MOST_STRESS_SYMBOLS)
    sample_ns = 1e9 / config.sample_rate  # delays of up to a sample fit any prefix
    taps = ((0, 0), (0.4 * sample_ns, -2), (sample_ns, -6))
    still = Scenario(fd_hz=0, snr_db=math.inf, profile=taps)
    moving = still.replace(fd_hz=0.005 / config.shortest_step)
    faint_db = method_of(config).study.faint_db
    inputs = (
        ("a constant noiseless channel", still, 0.0, _CONSTANT_DRAWS),
        ("a flat noiseless channel", still.replace(profile=((0, 0),)), 0.0, _CONSTANT_DRAWS),
        ("slow noiseless fading", moving, 0.0, 1),
        (f"an input {faint_db:g} dB low", moving.replace(snr_db=30), -faint_db, 1),
    )
    return [
        (name, Simulation(scenario, _link(config), level_db, symbols, (seed, number, n)))
        for name, scenario, level_db, count in inputs
        for number in sets
        for n in range(count)
    ]


def _link(config: Config) -> Config:
    link = Config(max_rank=2, **{key: getattr(config, key) for key in _LINK_KEYS})
    return switched_on(link, config.method, **switches_of(config))  # which may let rows be missing
