"""The stimuli that outlast every memory of the core.

They are drawn at the pilots alone, since the link would keep every sample of so long a run.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..channel import draw_pilots
from ..channel.fading import Complex, complex_normal
from ..config import Config, facts_of
from ..words.quantize import NOMINAL_RMS
from .suite import EXTRA_SYMBOLS, Stimulus, paper_scenario, pilot_words, row_times, usual_length

SETTLED = "settled"
_SNR_DB = 15
_USUAL_HZ, _FAST_HZ, _SLOW_HZ, _SHIFT_HZ = 300, 700, 150, 250  # on the paper's link
_STILL_HZ = 2
_CLICK_GAIN = 8
_STAGES = 4
_STAGE_MEMORIES = 1.25  # so that each stage goes on after the last has left the core


def long_sets(config: Config, seed: int) -> Iterator[Stimulus]:
    for make in (settled, changes, outage, click):
        yield make(config, seed)


def settled(config: Config, seed: int) -> Stimulus:
    facts = facts_of(config)
    symbols = max(facts.refill + 2 * facts.longest_memory + EXTRA_SYMBOLS, usual_length(config))
    scenario = paper_scenario(config, _USUAL_HZ, _SNR_DB).to_dict()
    source = {"seed": seed, "scenario": scenario, "about": "past two time constants"}
    return _stimulus(SETTLED, config, _fading(config, _USUAL_HZ, symbols, seed), source)


def changes(config: Config, seed: int) -> Stimulus:
    rise, fall, shift, end = _stage_ends(config)
    pilots = _fading(config, _USUAL_HZ, end, seed)
    pilots[rise:] = _fading(config, _FAST_HZ, end, seed)[rise:]
    pilots[fall:] = _fading(config, _SLOW_HZ, end, seed)[fall:]
    cycles_a_symbol = paper_scenario(config, _SHIFT_HZ, _SNR_DB).fd_hz * config.symbol_period
    times = row_times(config, end)[shift:, None]
    pilots[shift:] *= np.exp(2j * np.pi * cycles_a_symbol * (times - times[0]))
    about = f"the Doppler rises at {rise}, falls at {fall}, and shifts at {shift}"
    return _stimulus("changes", config, pilots, {"seed": seed, "about": about})


def outage(config: Config, seed: int) -> Stimulus:
    lost, back, gap, end = _stage_ends(config)
    pilots = _fading(config, _USUAL_HZ, end, seed)
    noise = complex_normal(np.random.default_rng(seed), back - lost, config.pilots)
    pilots[lost:back] = NOMINAL_RMS * noise
    pilots[gap] = 0
    about = f"there is only noise from {lost} to {back - 1}, and symbol {gap} is silent"
    return _stimulus("outage", config, pilots, {"seed": seed, "about": about})


def click(config: Config, seed: int) -> Stimulus:
    """The band is lost for a while and comes back where it was, so only a reset restarts a mean."""
    at, end, *_ = _stage_ends(config)
    pilots = _fading(config, _STILL_HZ, end, seed) / _CLICK_GAIN
    pilots[at : at + facts_of(config).group] *= _CLICK_GAIN
    about = f"a nearly static channel, with a loud click at symbol {at}"
    return _stimulus("click", config, pilots, {"seed": seed, "about": about})


def _stage_ends(config: Config) -> list[int]:
    facts = facts_of(config)
    stage = max(round(_STAGE_MEMORIES * facts.longest_memory), usual_length(config))
    return [facts.refill + stage * (n + 1) for n in range(_STAGES)]


def _fading(config: Config, fd_hz: float, symbols: int, seed: int) -> Complex:
    scenario = paper_scenario(config, fd_hz, _SNR_DB)
    gain = NOMINAL_RMS / np.sqrt(1 + scenario.noise_power)
    return gain * draw_pilots(config, scenario, symbols, seed)


def _stimulus(name: str, config: Config, pilots: Complex, source: dict[str, Any]) -> Stimulus:
    return Stimulus(name, pilot_words(config, pilots), source)
