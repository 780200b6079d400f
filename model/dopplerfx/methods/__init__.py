"""The estimation methods that the core has. Shared code asks a method's object, never its name."""

from typing import TYPE_CHECKING

from .method import Method
from .paper import Paper
from .refined import Refined
from .spectral import Spectral

if TYPE_CHECKING:
    from ..config import Config

BY_NAME: dict[str, type[Method]] = {method.name: method for method in (Paper, Refined, Spectral)}
DEFAULT_METHOD = Refined.name
STUDIED_BY_DEFAULT = (Refined.name, Paper.name)


def method_of(config: "Config") -> Method:
    return BY_NAME[config.method](config)
