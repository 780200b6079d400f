"""Maximum Doppler spread of an OFDM channel from comb pilots: bit-true model and Verilog core.

The names in `__all__` are the stable interface. They load on first use, so that the command line
starts without NumPy or Numba.
"""

from importlib import import_module
from typing import Any

from .version import __version__ as __version__

_HOME = {
    "Config": "config",
    "DopplerfxError": "errors",
    "Estimate": "api.estimation",
    "Flag": "words.flags",
    "Model": "api.model",
    "Stages": "api.stages",
    "estimate": "api.estimation",
}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
