"""Random stimuli with much that could mislead the core. The search for decisions starts here."""

from dataclasses import dataclass, replace

import numpy as np

from ..channel.fading import Real, complex_normal
from ..config import Config, facts_of
from ..words.quantize import NOMINAL_RMS
from .candidates import Candidate, Complex, phases
from .suite import input_lsb, row_times

Generator = np.random.Generator

_USUAL_RANGE = 0.38  # cycles a symbol, up to J0's first zero
_ROUNDS = (0, 1, 2, 4)  # of `max_rank` updates, past the first valid result
_LONG_SHARE = 0.1  # of the bands, which outlast a memory of the core
_LONGEST_STEP = 32  # updates


def random_band(config: Config, rng: Generator) -> Candidate:
    """A Doppler band on a few paths, which may change, in noise and among intruders."""
    facts, symbols = facts_of(config), _short_length(config, rng)
    if is_long := rng.random() < _LONG_SHARE:
        symbols += int(facts.longest_memory * rng.uniform(0.8, 1.2))
    clock = range_clock(config, symbols)
    paths = int(rng.choice([1, 2, int(rng.integers(1, config.max_rank + 3))]))
    pilots = config.pilots if rng.random() < 2 / 3 else int(rng.integers(1, config.pilots + 1))

    band = _Band.draw(paths, is_long, rng)
    gains = band.gains(clock)
    if rng.random() < 0.4:
        start = rng.integers(symbols)
        gains[start:] = band.changed(rng).gains(clock)[start:]
    for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
        gains[:, rng.integers(paths)] += intruder(clock, rng)

    drowning = np.sqrt(facts.group * pilots / paths)  # the noise in which a mode is lost
    noise = rng.choice([2 ** rng.uniform(-12, 0), drowning * 2 ** rng.uniform(-3, 0.5)])
    values = gains @ phases(rng, paths, pilots) + noise * complex_normal(rng, symbols, pilots)
    if rng.random() < 0.05:
        values[rng.integers(symbols)] = 0
    return _at_some_level(config, values / np.hypot(1, noise), rng)


def random_crowd(config: Config, rng: Generator) -> Candidate:
    """A path for each column, as wide as the range and barely over the noise, and one tone."""
    symbols, paths = _short_length(config, rng), config.max_rank
    clock = range_clock(config, symbols)
    inside = np.abs(np.fft.fftfreq(symbols)) < 0.95 * clock[-1] / (2 * np.pi * symbols)
    spectra = complex_normal(rng, symbols, paths) * inside[:, None] / np.sqrt(inside.mean())
    values = rng.uniform(0.8, 1.3) * np.fft.ifft(spectra, axis=0, norm="ortho")
    values[:, 0] += rng.uniform(1, 2.2) * np.exp(1j * rng.uniform(-0.5, 0.5) * clock)
    values += np.sqrt(facts_of(config).group) * complex_normal(rng, symbols, paths)
    return _at_some_level(config, values / values.std(), rng)


def random_steps(config: Config, rng: Generator) -> Candidate:
    """A few constant channels, each after a silent symbol, and a few wrong LSBs in the last.

    Nothing else brings a correlation to within an LSB of 1.
    """
    facts, channels = facts_of(config), int(rng.integers(1, 4))
    length = 1 + facts.recovery + facts.group * int(rng.integers(4, _LONGEST_STEP))
    levels = NOMINAL_RMS * 2 ** -rng.uniform(0, 5, (channels, 1))
    values = np.repeat(levels * phases(rng, channels, config.pilots), length, axis=0)
    values[::length] = 0
    tail = values[-rng.integers(1, length) :]
    wrong = rng.random(tail.shape) < 2 ** -rng.uniform(0, 6)
    tail += input_lsb(config) * wrong * phases(rng, *tail.shape)
    return Candidate(values, np.ones_like(values))


def range_clock(config: Config, symbols: int) -> Real:
    """The phase of each symbol, in radians, at the fastest Doppler that the core can tell."""
    facts = facts_of(config)
    fastest = facts.doppler_range or _USUAL_RANGE / facts.lags[0]
    times = row_times(config, symbols)
    return 2 * np.pi * fastest * (times - times[0])


def intruder(clock: Real, rng: Generator) -> Complex:
    """Something on one path that is no part of the band."""
    match rng.choice(("spur", "spur", "hiss", "pedestal", "click")):
        case "spur":
            return 2 ** rng.uniform(-6, 0) * np.exp(1j * rng.uniform(-1.3, 1.3) * clock)
        case "hiss":
            return 2 ** rng.uniform(-6, 1) * complex_normal(rng, 1, len(clock))[0]
        case "pedestal":  # nearly as wide as the core's range, and flat
            pulse = np.sinc(rng.uniform(0.7, 1) * (clock - rng.choice(clock)) / np.pi)
            return 2 ** rng.uniform(-2, 1) * pulse / np.sqrt(np.mean(pulse**2))
        case _:
            return 2 ** rng.uniform(0, 5) * (np.arange(len(clock)) == rng.integers(len(clock)))


def _short_length(config: Config, rng: Generator) -> int:
    updates = config.max_rank * int(rng.choice(_ROUNDS))
    return max(config.first_valid_symbol + 1 + facts_of(config).group * updates, 2)


def _at_some_level(config: Config, values: Complex, rng: Generator) -> Candidate:
    """Values of unit power on the first pilots, at the nominal level or at a few LSBs."""
    level = rng.choice([NOMINAL_RMS, input_lsb(config) * 2 ** rng.uniform(0, 5)])
    padded = np.pad(level * values, ((0, 0), (0, config.pilots - values.shape[1])))
    return Candidate(padded, np.ones_like(padded))


@dataclass(frozen=True)
class _Band:
    """Rays on each path. Rates are in units of the fastest Doppler that the core can tell."""

    middle: float
    half_width: float
    glide: Real  # what is added to those two by the last symbol
    places: Real  # [path, ray], from -1 to 1 across the band
    weights: Complex  # [path, ray]

    @classmethod
    def draw(cls, paths: int, glides: bool, rng: Generator) -> "_Band":
        shape = paths, int(rng.choice([1, 2, 4, 12]))
        spread = rng.choice([0, rng.uniform(0, 6)])  # octaves from the strongest ray to the weakest
        weights = 2 ** (-spread * rng.random(shape)) * phases(rng, *shape)
        return cls(
            middle=rng.choice([0, rng.uniform(-1.1, 1.1)]),
            half_width=rng.choice([2 ** rng.uniform(-10, 0), rng.uniform(0, 1.2)]),
            glide=glides * rng.permutation([0, rng.choice([-1, 1]) * 2 ** rng.uniform(-4, 0)]),
            places=np.cos(2 * np.pi * rng.random(shape)),
            weights=weights / np.linalg.norm(weights),
        )

    def changed(self, rng: Generator) -> "_Band":
        step = rng.choice([-1, 1]) * 2 ** rng.uniform(-8, -1)
        match rng.choice(("middle", "width", "level")):
            case "middle":
                return replace(self, middle=self.middle + step)
            case "width":
                return replace(self, half_width=self.half_width + step)
            case _:
                return replace(self, weights=self.weights * 2 ** rng.uniform(-8, 2))

    def gains(self, clock: Real) -> Complex:
        """[symbol, path]"""
        # A phase is the sum of its rate so far, so half of the glide counts.
        glided = np.outer(self.glide, clock / clock[-1] / 2)[:, :, None, None]
        rates = self.middle + glided[0] + (self.half_width + glided[1]) * self.places
        return (self.weights * np.exp(1j * clock[:, None, None] * rates)).sum(axis=2)
