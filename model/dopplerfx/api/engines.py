"""Every method on every engine that has it, behind one interface."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..config import METHODS, Config
from ..errors import DopplerfxError
from ..methods import method_of
from ..support.checks import check_choice

if TYPE_CHECKING:
    from ..words.readings import Readings

ENGINES = ("float", "fixed", "rtl")
# The estimators that exist in floating point only, each with its class in `reference`
BASELINES = {
    "frobenius": "Frobenius",
    "evd": "Evd",
    "cp": "CyclicPrefix",
    "ml": "MaximumLikelihood",
}
FLOAT_METHODS = (*METHODS, *BASELINES)

# Takes the next received pilots, at the core's input level, and their known symbols or None. If the
# configuration has lags, it takes their times too.
Engine = Callable[..., "Readings"]


def choose_engine(method: str, engine: str | None) -> str:
    """Without a choice, the bit-true model if the method has one."""
    check_choice("method", method, FLOAT_METHODS)
    if engine is None:
        return "fixed" if method in METHODS else "float"
    if check_choice("engine", engine, ENGINES) != "float" and method not in METHODS:
        raise DopplerfxError(f"the method {method} has only the float engine, not {engine}")
    return engine


def float_estimator(method: str, config: Config) -> Any:
    if method in METHODS:
        return method_of(config.replace(method=method)).reference()
    return getattr(import_module(f"..reference.{method}", __package__), BASELINES[method])(config)


@contextmanager
def open_engine(config: Config, method: str, engine: str) -> Iterator[Engine]:
    if engine == "float":
        estimator = float_estimator(method, config)
        yield lambda y, x, *times: estimator.process(y if x is None else y * x.conj(), *times)
    elif engine == "fixed":
        yield fixed_engine(config.replace(method=method))
    else:
        from ..hdl.icarus_core import icarus_core

        config = config.replace(method=method)
        with icarus_core(config) as core:
            yield fixed_engine(config, core)


def fixed_engine(config: Config, core: Any = None) -> Engine:
    """The bit-true model, or a simulated `core` in its place."""
    import numpy as np

    from ..words.flags import Flag
    from ..words.readings import Readings
    from .model import Model

    model, method = Model(config), method_of(config)
    model._core = core or model._core
    lag_of_word = np.zeros(method.lag_words[-1] + 1, np.int64)
    lag_of_word[list(method.lag_words)] = method.lags

    def process(received: Any, known: Any, times: Any = None) -> Readings:
        stages = model.process(received, known, times)
        flags = stages.words("flags")
        measured = (flags & int(Flag.HELD) == 0) & method.measures_snr
        zeros = np.zeros(len(flags))
        return Readings(
            doppler=stages.values("doppler"),
            eta=stages.values("eta") if "eta" in stages.names else zeros,
            rank=stages.words("rank"),
            lag=lag_of_word[stages.words("lag")],
            snr_db=np.where(measured, stages.values("snr"), np.nan),
            flags=flags,
            shift=stages.values("shift") if method.measures_shift else zeros + np.nan,
        )

    return process
