"""The packages that are optional, and how to get them."""

from importlib import import_module
from typing import Any

from ..errors import DopplerfxError


def extra(name: str) -> str:
    return f'`pip install ".[{name}]"` in the dopplerfx source folder'


def from_extra(name: str, module: str, need: str) -> Any:
    """A module of that extra. `need` says who needs what, for a user who lacks it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise DopplerfxError(f"{need}; get it with {extra(name)}") from error
