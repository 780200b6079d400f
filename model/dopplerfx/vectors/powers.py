"""Stimuli for a core that works on powers: rows without a phase, noise, and steps in gain."""

import numpy as np

from ..channel.fading import Complex
from ..config import Config, facts_of
from ..methods.envelope.rules import MOST_CREDIT, PENALTY
from ..words.quantize import NOMINAL_RMS
from .candidates import phases
from .suite import EXTRA_SYMBOLS, Stimulus, fading, paper_scenario, pilot_words

_FD_HZ, _SNR_DB = 300, 15  # on the paper's link
_RESYNC_SAMPLES = 2
_STEP_PERIOD = 12  # symbols
_STEP_GAIN = 0.5


def resync(config: Config, symbols: int, seed: int) -> Stimulus:
    scenario = paper_scenario(config, _FD_HZ, _SNR_DB, resync_samples=_RESYNC_SAMPLES)
    stimulus = fading(config, scenario, symbols, seed)
    return Stimulus("resync", stimulus.words, stimulus.source)


def squelch(config: Config, symbols: int, seed: int) -> Stimulus:
    """Each time that the credit runs out, it has been odd or even, so that its cap shows."""
    draining = MOST_CREDIT // PENALTY + EXTRA_SYMBOLS
    flicker = np.indices((draining, config.pilots)).sum(axis=0) % 2
    steady = np.ones((MOST_CREDIT + EXTRA_SYMBOLS, config.pilots))
    shape = np.concatenate([steady, flicker, steady, flicker[:1], flicker, steady[:EXTRA_SYMBOLS]])
    rows = shape * _steady(config, len(shape), seed)
    about = "steady powers, and twice powers that are unlike those of the symbol before"
    return Stimulus("squelch", pilot_words(config, rows), {"seed": seed, "about": about})


def gain_steps(config: Config, symbols: int, seed: int) -> Stimulus:
    """Down and up in turn. The last step is in a symbol that lacks a pilot."""
    gaps = range(facts_of(config).longest_gap + 2)
    rows = _steady(config, (len(gaps) + 2) * _STEP_PERIOD, seed)
    rows[np.arange(len(rows)) // _STEP_PERIOD % 2 == 1] *= _STEP_GAIN
    for gap in gaps:
        rows[(gap + 1) * _STEP_PERIOD - gap : (gap + 1) * _STEP_PERIOD] = 0
    words, misframed = pilot_words(config, rows), len(rows) - _STEP_PERIOD
    del words[misframed * config.pilots]
    about = f"a step in gain every {_STEP_PERIOD} symbols, after gaps of 0 to {gaps[-1]}"
    return Stimulus("gain_steps", words, {"seed": seed, "about": about})


CORNERS = (resync, squelch, gain_steps)


def _steady(config: Config, symbols: int, seed: int) -> Complex:
    return NOMINAL_RMS * phases(np.random.default_rng(seed), symbols, config.pilots)
