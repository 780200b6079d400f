"""`refined`: one tracker, correlated over several lags, with the noise taken out.

With `lags` it is another core, which takes each symbol's number. The `timed_` files have what
differs.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...config import Config
from ...config.facts.refined import RefinedFacts, TimedFacts
from ...words.flags import Flag
from ...words.readings import Readings
from ..correlating.regression import steps
from ..method import Method, Output, StudyAdvice, Values
from ..regression import Step
from .c_parts import refined_parts, timed_parts
from .hardware import RefinedHardware, TimedHardware
from .model import RefinedCore
from .reference import Refined
from .timed_model import TimedCore
from .timed_reference import Timed

# Uneven pilots, with the most lags. The longest reaches the end of the history, and the first has
# a partner for only half of the rows.
BURSTS = Config.load("small").replace(pattern="0,2,3,9/20", lags=(2, 3, 7, 11, 20, 60, 160))


def _regression() -> dict[str, Step]:
    blocks = ("ls", "tracker", "refined", "inverse_j0", "core")
    return {"bursts": Step(BURSTS, blocks, corners=("pauses",))} | steps(RefinedFacts.name)


def _unrounded(core: RefinedCore, output: Output) -> Values:
    f, means = core.config.formats, core.means
    return {
        "mean": np.stack([means.re, means.im, means.energy], axis=-1) * 2.0**-f.mean.frac,
        "corr": output("den") ** 0.5 / 2**f.corr.word,
        "eta": output("eta"),
    }


def _too_fast(readings: Readings) -> NDArray[np.bool_]:
    """The tracker finds paths well above the noise, and yet they do not correlate."""
    uncorrelated = readings.flags & ~int(Flag.SATURATED) == int(Flag.NO_SIGNAL)
    return uncorrelated & (readings.rank > 0) & (readings.snr_db >= 0)


REFINED = Method(
    facts=RefinedFacts,
    model=RefinedCore,
    reference=Refined,
    hardware=RefinedHardware,
    c_parts=refined_parts,
    study=StudyAdvice(doppler_limit={"deviation_pct": 1.0}, unrounded=_unrounded),
    regression=_regression,
    too_fast=_too_fast,
)
TIMED = replace(
    REFINED,
    facts=TimedFacts,
    model=TimedCore,
    reference=Timed,
    hardware=TimedHardware,
    c_parts=timed_parts,
)
