"""How many of a core's results are valid, and how many of those are wrong."""

from typing import NamedTuple

import numpy as np
import pytest

from dopplerfx.api.engines import fixed_engine
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.config import facts_of
from dopplerfx.words.quantize import NOMINAL_RMS

SYMBOLS, FIRST = 1000, 400
DRAWS, QUICK_DRAWS = 100, 6
# Such a cell must miss its target. If it meets it, the manual is out of date.
A_LIMIT = pytest.mark.xfail(reason="a limit in the manual", raises=AssertionError, strict=True)
APART = {"event_period": 285, "event_jitter": 115}  # 170 to 400 symbols
GAPS = {
    "4 of 5": {"pattern": "0,1,2,3/5"},
    "8 of 10": {"pattern": "0,1,2,3,4,5,6,7/10"},
    "chance 0.9": {"keep": 0.9},
}


class Shares(NamedTuple):
    """In percent. The first two are of all the results, and the RMSE is of the valid ones."""

    wrong: float
    valid: float
    rmse: float

    def __str__(self):
        return f"{self.wrong:.2f} % wrong, {self.valid:.1f} % valid, RMSE {self.rmse:.2f} %"


def shares_of(draws, fd_hz, snr_db, config, level_db=0, first=FIRST, **keys):
    scenario = Scenario(fd_hz=fd_hz, snr_db=snr_db, **keys)
    gain = NOMINAL_RMS * 10 ** (level_db / 20) / np.sqrt(1 + scenario.noise_power)
    errors = []
    for draw in range(draws):
        pilots = gain * draw_pilots(config, scenario, SYMBOLS, [fd_hz, abs(snr_db), draw])
        readings = fixed_engine(config)(pilots, None)
        error = readings.doppler / config.symbol_period - fd_hz
        errors.extend(error[first:][readings.valid[first:]])
    errors, results = np.abs(errors), draws * (SYMBOLS - first)
    wrong = np.count_nonzero(errors > max(0.25 * fd_hz, 20))
    rmse = np.sqrt(np.sum(errors**2) / max(len(errors), 1)) / fd_hz
    shares = Shares(100 * wrong / results, 100 * len(errors) / results, 100 * rmse)
    unguarded = "" if facts_of(config).longest_gap else ", without the guard"
    print(f"\n{fd_hz} Hz, {snr_db} dB, level {level_db} dB, {keys}{unguarded}: {shares}", end="")
    return shares


def cases(every, quick, limits=()):
    """All of them with every draw among the long tests, and a few with few draws."""
    long = [
        pytest.param(*case, DRAWS, marks=[pytest.mark.long, *[A_LIMIT] * (case in limits)])
        for case in every
    ]
    return long + [(*case, QUICK_DRAWS) for case in quick]


def beyond(*cell):
    return pytest.param(*cell, marks=A_LIMIT)
