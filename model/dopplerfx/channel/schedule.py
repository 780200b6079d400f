"""Which symbols of a simulated link carry pilots."""

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..config.pattern import EVERY_SYMBOL, Pattern, starved_lags
from ..config.times import numbers_of
from ..errors import DopplerfxError
from .scenario import Scenario
from .seeds import Seed, schedule_generator

Times = NDArray[np.int64]


def pattern_of(config: Config, scenario: Scenario) -> Pattern | None:
    """None for a core that takes no times. It raises if the core could not use the pattern."""
    if not config.lags:
        if scenario.pattern or scenario.keep < 1:
            raise DopplerfxError(
                "pattern and keep space the pilots unevenly, so the configuration needs lags"
            )
        return None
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
    if pattern is None:
        return None
    rows = np.cumsum(schedule_generator(seed).geometric(scenario.keep, symbols)) - 1
    return numbers_of(pattern, rows)
