"""The units of work: one draw through floating point and through several configurations."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..api.engines import float_estimator
from ..config import Config, facts_of
from ..config.facts import Formats
from ..config.formats import Tables
from ..methods import method_of
from ..words.flags import INVALID, Flag
from ..words.readings import Readings
from .cases import Draw
from .probe import Probe, Stimulus
from .validity import count_causes

Real = NDArray[np.float64]
Scores = dict[str, Any]

DIVERGES = "the tracker diverges"
SNR_RANGE_DB = (-10, 50)  # outside it, both engines divide by next to nothing
_INPUTS = ("rx", "pilot", "h")  # these clip because of the level, whatever their word length
_SMALL_DRAW = 1 << 17  # pilots


@dataclass(frozen=True)
class Trial:
    """Gives means over the scored symbols for each configuration; None if all were silent."""

    draw: Draw
    settle: int
    symbol_period: float
    configs: tuple[Config, ...]

    def __call__(self) -> list[Scores | None]:
        stimulus, truth = stimulus_of(self.draw, self.configs[0].pilots), self.draw.truth_hz()
        return [self._score(config, stimulus, truth) for config in self.configs]

    def _score(self, config: Config, stimulus: Stimulus, truth: Real | None) -> Scores | None:
        exact = float_readings(self.draw, config)
        scored = scored_symbols(exact, self.settle)
        if not scored.any():
            return None
        probe = Probe(config, stimulus)
        facts, is_too_fast = facts_of(config), method_of(config).too_fast
        flags = probe.output("flags").astype(int)
        read = outside_restarts(scored, config, exact.flags | flags)
        fixed_hz = probe.output("doppler")[read] / self.symbol_period
        float_hz = exact.doppler[read] / self.symbol_period
        valid, float_valid = flags[scored] & int(INVALID) == 0, exact.valid[scored]
        samples = {
            "scale": float_hz**2,
            "deviation": (fixed_hz - float_hz) ** 2,
            "same_rank": probe.output("rank")[read] == exact.rank[read],
            "valid": valid,
            "float_valid": float_valid,
            "same_validity": valid == float_valid,
        }
        if truth is not None:
            samples |= {
                "scale": truth[read] ** 2,
                "bias": fixed_hz - truth[read],
                "error": (fixed_hz - truth[read]) ** 2,
                "float_bias": float_hz - truth[read],
                "float_error": (float_hz - truth[read]) ** 2,
            }
        if facts.measures_snr:
            float_snr = np.nan_to_num(exact.snr_db)  # until it is measured, the word holds 0
            ours, theirs = (np.clip(x, *SNR_RANGE_DB) for x in (probe.output("snr"), float_snr))
            samples["snr_error"] = (ours - theirs)[read] ** 2
        range_hz = facts.doppler_range and facts.doppler_range / self.symbol_period
        too_fast = is_too_fast(exact)[scored] if is_too_fast else np.zeros(scored.sum(), bool)
        if truth is not None and range_hz:
            too_fast |= truth[scored] > range_hz
        return {
            "means": {name: float(values.mean()) for name, values in samples.items()},
            "orthogonality_loss": probe.orthogonality_loss,
            "diverged": probe.diverged,
            "saturations": {name: count for name, count in probe.saturations.items() if count},
            "peaks": probe.peaks,
            "range_hz": range_hz,
            "not_valid": count_causes(np.where(exact.valid, flags, exact.flags)[scored], too_fast),
        }


@dataclass(frozen=True)
class StressTrial:
    """Gives what went wrong for each configuration, or None."""

    draw: Draw
    configs: tuple[Config, ...]

    def __call__(self) -> list[str | None]:
        stimulus = stimulus_of(self.draw, self.configs[0].pilots)
        return [_fault(Probe(config, stimulus)) for config in self.configs]


def _fault(probe: Probe) -> str | None:
    if probe.diverged:
        return DIVERGES
    clipped = [name for name, count in probe.saturations.items() if count and name not in _INPUTS]
    return saturates(clipped[0]) if clipped else None


def saturates(signal: str) -> str:
    return f"{signal} saturates"


def scored_symbols(exact: Readings, settle: int) -> NDArray[np.bool_]:
    """A result that is flagged as not valid is scored all the same, at the value that it has."""
    return (np.arange(len(exact.flags)) >= settle) & (exact.flags & int(Flag.HELD) == 0)


def outside_restarts(
    scored: NDArray[np.bool_], config: Config, flags: NDArray[np.integer]
) -> NDArray[np.bool_]:
    """Those that have a value to compare, or all of them if none has.

    A core that has started again, after a gap or a jump, gives no Doppler for a while.
    """
    is_starting = flags & int(Flag.HELD | Flag.WARMUP) != 0
    is_starting[: config.first_valid_symbol] = False
    read = scored & ~is_starting
    return read if read.any() else scored


def float_readings(draw: Draw, config: Config) -> Readings:
    """Shared by every configuration that differs only in its arithmetic."""
    return (_float_small if draw.symbols <= 2048 else _float_large)(draw, _plain(config))


@lru_cache(maxsize=1024)
def _plain(config: Config) -> Config:
    return config.replace(formats=Formats(), tables=Tables(), rounding="half_even")


def _float(draw: Draw, config: Config) -> Readings:
    stimulus = stimulus_of(draw, config.pilots)
    times = [] if stimulus.times is None else [stimulus.times]
    return float_estimator(config.method, config).process(stimulus.estimates, *times)


def stimulus_of(draw: Draw, pilots: int) -> Stimulus:
    return (_kept_stimulus if draw.symbols * pilots <= _SMALL_DRAW else _stimulus)(draw)


def _stimulus(draw: Draw) -> Stimulus:
    return Stimulus(*draw.pilots(), draw.times)


# A search comes back to the same few draws hundreds of times.
_kept_stimulus = lru_cache(maxsize=64)(_stimulus)
_float_small = lru_cache(maxsize=1024)(_float)
_float_large = lru_cache(maxsize=64)(_float)
