"""Every method on every engine that has it, behind one interface."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..config import METHODS, Config, facts_of
from ..hdl.icarus_core import icarus_core
from ..methods import method_of
from ..reference.cp import CyclicPrefix
from ..reference.evd import Evd
from ..reference.frobenius import Frobenius
from ..reference.ml import MaximumLikelihood
from ..words.flags import Flag
from ..words.readings import Readings
from .choices import BASELINES
from .model import Model

_BASELINES = dict(zip(BASELINES, (Frobenius, Evd, CyclicPrefix, MaximumLikelihood), strict=True))

# Takes the next received pilots, at the core's input level, and their known symbols or None. If the
# configuration has lags, it takes their times too.
Engine = Callable[..., Readings]


def float_estimator(method: str, config: Config) -> Any:
    if method not in METHODS:
        return _BASELINES[method](config)
    config = config.replace(method=method)
    return method_of(config).reference(config)


@contextmanager
def open_engine(config: Config, method: str, engine: str) -> Iterator[Engine]:
    if engine == "float":
        estimator = float_estimator(method, config)
        yield lambda y, x, *times: estimator.process(y if x is None else y * x.conj(), *times)
    elif engine == "fixed":
        yield fixed_engine(config.replace(method=method))
    else:
        config = config.replace(method=method)
        with icarus_core(config) as core:
            yield fixed_engine(config, core)


def fixed_engine(config: Config, core: Any = None) -> Engine:
    """The bit-true model, or a simulated `core` in its place."""
    model, facts = Model(config), facts_of(config)
    model._core = core or model._core
    lag_of_word = np.zeros(facts.lag_words[-1] + 1, np.int64)
    lag_of_word[list(facts.lag_words)] = facts.lags

    def process(received: Any, known: Any, times: Any = None) -> Readings:
        stages = model.process(received, known, times)
        flags = stages.words("flags")
        measured = (flags & int(Flag.HELD) == 0) & facts.measures_snr
        zeros = np.zeros(len(flags))
        return Readings(
            doppler=stages.values("doppler"),
            eta=stages.values("eta") if "eta" in stages.names else zeros,
            rank=stages.words("rank"),
            lag=lag_of_word[stages.words("lag")],
            snr_db=np.where(measured, stages.values("snr"), np.nan),
            flags=flags,
            shift=stages.values("shift") if facts.measures_shift else zeros + np.nan,
        )

    return process
