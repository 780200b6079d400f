"""The methods and the engines that a user can name. This loads no NumPy, for a quick `--help`."""

from ..config import METHODS
from ..errors import DopplerfxError
from ..support.checks import check_choice

ENGINES = ("float", "fixed", "rtl")
BASELINES = ("frobenius", "evd", "cp", "ml")  # these exist in floating point only
FLOAT_METHODS = (*METHODS, *BASELINES)


def choose_engine(method: str, engine: str | None) -> str:
    """Without a choice, the bit-true model if the method has one."""
    check_choice("method", method, FLOAT_METHODS)
    if engine is None:
        return "fixed" if method in METHODS else "float"
    if check_choice("engine", engine, ENGINES) != "float" and method not in METHODS:
        raise DopplerfxError(f"the method {method} has only the float engine, not {engine}")
    return engine
