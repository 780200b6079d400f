"""Short random stimuli of many styles, among which the search looks for rare events.

A channel seldom puts a value exactly on a tie, since that takes many low bits that are all zero.
Few pilots, real values, coarse words and faint levels all make such values far more common.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..config import Config, facts_of
from ..fixed.framer import Framed
from ..words.quantize import quantize
from .suite import usual_times

Complex = NDArray[np.complex128]

_UPDATES = (6, 12, 24, 48)
_SLOWEST, _FASTEST = 1e-3, 0.5  # cycles a symbol
_LOUDEST = 2  # octaves above full scale, so that the input clips to its extremes


@dataclass(frozen=True)
class Candidate:
    """A stimulus before it is rounded to words. Both parts are [symbol, pilot]."""

    values: Complex
    known: Complex

    def first(self, symbols: int) -> "Candidate":
        return Candidate(self.values[:symbols], self.known[:symbols])

    def framed(self, config: Config) -> Framed:
        rx = quantize(self.values, config.formats.rx)[0]
        pilot = quantize(self.known, config.formats.pilot)[0]
        return Framed(rx, pilot, False, usual_times(config, len(rx)))


def phases(rng: np.random.Generator, *shape: int) -> Complex:
    return np.exp(2j * np.pi * rng.random(shape))


@dataclass(frozen=True)
class Style:
    updates: int
    paths: int
    doppler: float  # cycles a symbol
    noise: float  # against the signal's amplitude
    spread: float  # octaves between the strongest path and the weakest
    pilots: int  # that are not zero
    one_at_a_time: bool  # each symbol has one pilot, so Q stays a set of unit vectors
    real: bool  # or imaginary
    level: float  # octaves from full scale
    step: float  # octaves by which the level changes at some symbol
    bits: int | None  # that a coarse word keeps
    known: str  # one, half, any or extreme

    @classmethod
    def draw(cls, config: Config, rng: np.random.Generator) -> "Style":
        faintest = -min(config.formats.rx.frac, config.formats.h.frac)
        levels = (faintest, _LOUDEST), (faintest - 1, faintest + 5), (-2, _LOUDEST)
        few = config.max_rank + 1
        some = int(rng.integers(1, few + 1))
        # A core that takes times uses no lag but the first until the others have enough pairs.
        paired = (
            [config.first_valid_symbol - config.longest_lag + _UPDATES[0]] if config.lags else []
        )
        return cls(
            updates=int(rng.choice([*_UPDATES, *paired])),
            paths=int(rng.integers(1, few + 1)),
            doppler=float(np.exp(rng.uniform(np.log(_SLOWEST), np.log(_FASTEST)))),
            noise=float(rng.choice([0, 2 ** rng.uniform(-10, 1)])),
            spread=float(rng.choice([0, rng.uniform(0, 8)])),
            pilots=int(rng.choice([1, 2, some, config.pilots, config.pilots])),
            one_at_a_time=rng.random() < 0.3,
            real=rng.random() < 0.4,
            level=rng.uniform(*levels[rng.integers(len(levels))]),
            step=float(rng.choice([0, 0, rng.uniform(faintest, -faintest)])),
            bits=int(rng.integers(1, 5)) if rng.random() < 0.4 else None,
            known=str(rng.choice(["one", "half", "any", "extreme"], p=[0.6, 0.1, 0.1, 0.2])),
        )

    def candidate(self, config: Config, rng: np.random.Generator) -> Candidate:
        symbols = facts_of(config).lead_in + self.updates
        values = self._channel(symbols, config.pilots, rng)
        if self.bits:
            values = np.round(values * 2 ** (self.bits - 1)) / 2 ** (self.bits - 1)
        octaves = self.level + self.step * (np.arange(symbols) >= rng.integers(symbols))
        values *= 2.0 ** (np.round(octaves) if self.bits else octaves)[:, None]
        return Candidate(values, self._known(values.shape, rng))

    def _channel(self, symbols: int, pilots: int, rng: np.random.Generator) -> Complex:
        """Paths of about unit power in all, each of which turns at its own rate."""
        rates = self.doppler * np.cos(2 * np.pi * rng.random(self.paths))
        strengths = 2 ** (-self.spread * np.linspace(0, 1, self.paths))
        gains = strengths * np.exp(2j * np.pi * np.outer(np.arange(symbols), rates))
        values = np.zeros((symbols, pilots), complex)
        shape = symbols, self.pilots
        used = gains @ phases(rng, self.paths, self.pilots) / np.linalg.norm(strengths)
        used += self.noise * rng.rayleigh(size=shape) * phases(rng, *shape)
        if self.one_at_a_time:
            used *= np.arange(self.pilots) == rng.integers(self.pilots, size=(symbols, 1))
        values[:, : self.pilots] = used.real * rng.choice([1, 1, 1j]) if self.real else used
        return values

    def _known(self, shape: tuple[int, ...], rng: np.random.Generator) -> Complex:
        if self.known == "any":
            return phases(rng, *shape)
        if self.known == "extreme":
            return np.full(shape, rng.choice([-2, 2]) + 1j * rng.choice([-2, 0, 2]))
        return np.full(shape, 0.5 + 0j if self.known == "half" else 1 + 0j)


def random_coarse(config: Config, rng: np.random.Generator) -> Candidate:
    return Style.draw(config, rng).candidate(config, rng)
