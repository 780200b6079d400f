"""Which symbols of a simulated link carry pilots."""

import numpy as np
from numpy.typing import NDArray

from ..config import Config, facts_of
from ..config.pattern import EVERY_SYMBOL, Pattern, starved_lags
from ..config.times import numbers_of
from ..errors import DopplerfxError
from .scenario import Scenario
from .seeds import Seed, schedule_generator

Times = NDArray[np.int64]
MISSING = -1


def pattern_of(config: Config, scenario: Scenario) -> Pattern | None:
    """None if every symbol has pilots. It raises if the core could not use the pattern."""
    if not config.lags:
        if not scenario.pattern and scenario.keep == 1:
            return None
        if not facts_of(config).longest_gap:
            raise DopplerfxError(
                "pattern and keep space the pilots unevenly, so the configuration needs lags, or "
                "spectral with guard = true"
            )
    text = scenario.pattern or config.pattern
    pattern = Pattern.parse(text) if text else EVERY_SYMBOL
    if starved := starved_lags(pattern, config.lags):
        raise DopplerfxError(
            f"the lag {starved[0]} has too few pairs with pilots in {text or 'every symbol'}; set "
            'pattern, such as "4,8,18,22/560", to the symbols that carry them'
        )
    return pattern


def draw_times(config: Config, scenario: Scenario, symbols: int, seed: Seed) -> Times | None:
    """The symbol number of each row that `draw_pilots` and `draw_link` give for these arguments.

    It is None unless the configuration has `lags`.
    """
    pattern = pattern_of(config, scenario)
    if pattern is None or not config.lags:
        return None
    return numbers_of(pattern, _turns(scenario, symbols, seed))


def draw_turns(config: Config, scenario: Scenario, symbols: int, seed: Seed) -> Times:
    """For each row, its place among the pilot symbols of the pattern, whether or not all are sent.

    A core without `lags` gets a row for every symbol, and one without pilots has MISSING here.
    """
    pattern = pattern_of(config, scenario)
    if pattern is None:
        return np.arange(symbols)
    sent = _turns(scenario, symbols, seed)
    if config.lags:
        return sent
    numbers, turns = numbers_of(pattern, sent), np.full(symbols, MISSING)
    turns[numbers[numbers < symbols]] = sent[numbers < symbols]
    return turns


def _turns(scenario: Scenario, count: int, seed: Seed) -> Times:
    return np.cumsum(schedule_generator(seed).geometric(scenario.keep, count)) - 1
