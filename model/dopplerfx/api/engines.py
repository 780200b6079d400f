"""Every method on every engine that has it, behind one interface."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..config import METHODS, Config
from ..errors import DopplerfxError
from ..support.checks import check_choice

if TYPE_CHECKING:
    from ..fixed.core import Wires
    from ..words.readings import Readings

ENGINES = ("float", "fixed", "rtl")
FLOAT_CLASSES = {
    "refined": "Refined",
    "paper": "Paper",
    "frobenius": "Frobenius",
    "evd": "Evd",
    "cp": "CyclicPrefix",
    "ml": "MaximumLikelihood",
}

# Takes the next received pilots, at the core's input level, and their known symbols or None.
Engine = Callable[[Any, Any], "Readings"]


def choose_engine(method: str, engine: str | None) -> str:
    """Without a choice, the bit-true model if the method has one."""
    check_choice("method", method, FLOAT_CLASSES)
    if engine is None:
        return "fixed" if method in METHODS else "float"
    if check_choice("engine", engine, ENGINES) != "float" and method not in METHODS:
        raise DopplerfxError(f"the method {method} has only the float engine, not {engine}")
    return engine


def float_estimator(method: str, config: Config) -> Any:
    module = import_module(f"..reference.{method}", __package__)
    return getattr(module, FLOAT_CLASSES[method])(config)


@contextmanager
def open_engine(config: Config, method: str, engine: str) -> Iterator[Engine]:
    if engine == "float":
        estimator = float_estimator(method, config)
        yield lambda y, x: estimator.process(y if x is None else y * x.conj())
    elif engine == "fixed":
        yield fixed_engine(config.replace(method=method))
    else:
        from ..hdl.icarus_core import icarus_core

        config = config.replace(method=method)
        with icarus_core(config) as core:
            yield _in_words(config, core.run)


def fixed_engine(config: Config) -> Engine:
    from ..fixed.core import Core

    return _in_words(config, Core(config).run)


def _in_words(config: Config, run: Callable[[Any, Any], "Wires"]) -> Engine:
    import numpy as np

    from ..words.flags import Flag
    from ..words.quantize import quantize, unit_pilots
    from ..words.readings import Readings
    from ..words.streams import SNR

    f = config.formats

    def process(received: Any, known: Any) -> Readings:
        symbols, pilots = received.shape
        pilot = (
            unit_pilots(symbols, pilots, f.pilot) if known is None else quantize(known, f.pilot)[0]
        )
        result = run(quantize(received, f.rx)[0], pilot)["result"]
        rank, lag, flags = (np.asarray(result[name], np.int64) for name in ("rank", "lag", "flags"))
        measured = (flags & int(Flag.HELD) == 0) & (config.method == "refined")
        return Readings(
            doppler=result["doppler"].astype(float) / 2**f.doppler.frac,
            eta=result["eta"].astype(float) / 2**f.eta.frac,
            rank=rank,
            lag=lag,
            snr_db=np.where(measured, result["snr"] * 2.0**-SNR.frac, np.nan),
            flags=flags,
        )

    return process
