"""What a receiver does to each row: it moves its window, jumps, retunes and leaves rows out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from .fading import Complex, Real
from .scenario import Scenario
from .schedule import MISSING, Times, draw_turns
from .seeds import Seed, receiver_generator


class Receiver(NamedTuple):
    """Each has an entry for each row, or is None if it does nothing."""

    gains: Complex | None  # on the signal and the noise alike
    delays: Real | None  # in samples, on every path
    combs: NDArray[np.int64] | None  # in tones


def draw_receiver(
    config: Config, scenario: Scenario, symbols: int, seed: Seed, times: Times | None
) -> Receiver:
    turns = draw_turns(config, scenario, symbols, seed)
    gains, delays = (turns != MISSING).astype(complex), np.zeros(symbols)
    if scenario.has_events or scenario.resync_samples is not None:
        rng = receiver_generator(seed)
        events = _events_so_far(scenario, symbols, rng)
        is_moved = events % 2
        delays += scenario.timing_step * is_moved
        gains *= 10 ** (scenario.gain_step_db * (0.5 - is_moved) / 20)
        gains *= np.exp(1j * _phases(config, scenario, events, times, rng))
        if scenario.resync_samples is not None:
            delays += rng.uniform(0, scenario.resync_samples, symbols)
            gains *= np.exp(2j * np.pi * rng.random(symbols))
    return Receiver(
        gains if (gains != 1).any() else None,
        delays if delays.any() else None,
        scenario.stagger * (turns % 2) if scenario.stagger else None,
    )


def _events_so_far(scenario: Scenario, symbols: int, rng: np.random.Generator) -> Times:
    """For each row. The run starts anywhere between two events."""
    least = scenario.event_period - scenario.event_jitter
    most = scenario.event_period + scenario.event_jitter
    gaps = rng.integers(least, most + 1, symbols // least + 1)
    gaps[0] = rng.integers(1, gaps[0] + 1)
    return np.searchsorted(np.cumsum(gaps), np.arange(symbols), side="right")


def _phases(
    config: Config, scenario: Scenario, events: Times, times: Times | None, rng: np.random.Generator
) -> Real:
    """A retuned oscillator turns from row to row. Its ICI is left out."""
    count = events[-1] + 1
    jumps = np.cumsum(scenario.phase_jump * rng.choice([-1, 1], count))
    offsets_hz = rng.uniform(-scenario.retune_hz, scenario.retune_hz, count)
    steps = 1 if times is None else np.diff(times, prepend=times[0])
    return jumps[events] + 2 * np.pi * config.symbol_period * np.cumsum(offsets_hz[events] * steps)
