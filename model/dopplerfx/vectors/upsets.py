"""Stimuli for a core with the guard: missing rows, jumps and words at full scale."""

from dataclasses import replace

import numpy as np

from ..channel import draw_pilots
from ..channel.fading import Complex
from ..config import Config, facts_of
from ..config.streams import streams
from ..fixed.framer import input_words
from ..methods.spectral.guard.model import rail_of
from ..words.quantize import NOMINAL_RMS, quantize, unit_pilots
from .candidates import Candidate, phases
from .suite import EXTRA_SYMBOLS, Stimulus, paper_scenario, pilot_words

Generator = np.random.Generator

_SLOW_HZ, _FAST_HZ, _SNR_DB = 100, 1250, 25  # on the paper's link. The second is too fast for 3.
_EVENT_PERIOD = 24  # symbols, in which the guard has settled again
_RAIL_PERIOD = 6


def missing_rows(config: Config, symbols: int, seed: int) -> Stimulus:
    """It starts with a silent symbol, and has a gap that is too long before a band begins."""
    facts = facts_of(config)
    longest = facts.longest_gap
    rows = _fading(config, symbols + 2 * longest + EXTRA_SYMBOLS, seed, _SLOW_HZ)
    rows[0] = rows[2] = rows[4 : 5 + longest] = 0
    for number, start in enumerate(range(7 + longest, len(rows), 2 * longest + 3)):
        rows[start : start + 1 + number % longest] = 0
    about = f"fading with gaps of 1 to {longest + 1} silent symbols"
    return Stimulus("missing_rows", pilot_words(config, rows), {"seed": seed, "about": about})


def jumps(config: Config, symbols: int, seed: int) -> Stimulus:
    rows = _fading(config, 5 * _EVENT_PERIOD + symbols, seed, _SLOW_HZ)
    rows[2 * _EVENT_PERIOD :] *= np.exp(2j * np.pi * np.arange(config.pilots) / config.pilots)
    rows[3 * _EVENT_PERIOD :] *= np.exp(1j)
    rows[4 * _EVENT_PERIOD :] *= 0.5
    rows[5 * _EVENT_PERIOD - 1] = 0
    rows[5 * _EVENT_PERIOD :] *= -1
    about = f"jumps in timing, phase and gain, and one in a gap, every {_EVENT_PERIOD} symbols"
    return Stimulus("jumps", pilot_words(config, rows), {"seed": seed, "about": about})


def rails(config: Config, symbols: int, seed: int) -> Stimulus:
    """Known pilots of a half keep LS itself from clipping."""
    f, rail = config.formats, rail_of(config.formats.rx)
    words = [rail - 1, rail, -rail, -rail - 1, f.rx.max, f.rx.min]
    count = 2 * len(words) * _RAIL_PERIOD
    rx = quantize(_fading(config, count, seed, _SLOW_HZ), f.rx)[0]
    for number, word in enumerate(2 * words):
        rx[(number + 1) * _RAIL_PERIOD - 1, number // len(words), -number % config.pilots] = word
    known = unit_pilots(count, config.pilots, f.pilot) // 2
    source = {"seed": seed, "about": "single words on each side of each rail"}
    return Stimulus("rails", input_words(streams(config)["input"], rx, known), source)


def fast_gaps(config: Config, seed: int) -> Stimulus:
    """A long set. Each gap leaves the window before the next comes, and all end a round then."""
    facts = facts_of(config)
    memory, a_round = facts.history * facts.group, config.max_rank * facts.group
    period = (memory // a_round + 3) * a_round
    gaps = [facts.longest_gap] * 2 + [*range(facts.longest_gap - 1, 0, -1)]
    rows = _fading(config, facts.first_valid_symbol + len(gaps) * period + a_round, seed, _FAST_HZ)
    start = -(facts.longest_gap + memory + 2) % a_round + a_round
    for number, gap in enumerate(gaps):
        at = start + number * period + number % 2
        rows[at : at + gap] = 0
    about = "fading that is too fast for the longest gaps, each of which stays for one window"
    return Stimulus("fast_gaps", pilot_words(config, rows), {"seed": seed, "about": about})


CORNERS = (missing_rows, jumps, rails)


def upset(candidate: Candidate, config: Config, rng: Generator) -> Candidate:
    """A copy that may have gaps, and jumps of any size."""
    values = candidate.values.copy()
    if rng.random() < 0.2:  # the guard's own decisions come long before a band
        values = values[: rng.integers(20, 60)]
    for _ in range(rng.choice([0, 0, 1, 3])):
        at = rng.integers(1, len(values))
        values[at : at + rng.integers(1, facts_of(config).longest_gap + 1)] = 0
    for _ in range(rng.choice([0, 0, 0, 1, 2])):
        size = 2 ** rng.uniform(-6, 0) * phases(rng, rng.choice([1, config.pilots]))
        values[rng.integers(len(values)) :] *= 1 + size
    return replace(candidate.first(len(values)), values=values)


def _fading(config: Config, symbols: int, seed: int, fd_hz: float) -> Complex:
    scenario = paper_scenario(config, fd_hz, _SNR_DB)
    return NOMINAL_RMS * draw_pilots(config, scenario, symbols, seed)
