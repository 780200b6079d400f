"""The estimation methods that the core has. Shared code asks a method's object, never its name."""

from typing import TYPE_CHECKING

from .method import Method
from .paper import Paper
from .refined import Refined
from .spectral import Spectral
from .timed import TimedRefined

if TYPE_CHECKING:
    from ..config import Config

BY_NAME: dict[str, type[Method]] = {method.name: method for method in (Paper, Refined, Spectral)}
_WITH_TIMES: dict[str, type[Method]] = {TimedRefined.name: TimedRefined}
METHODS_WITH_TIMES = tuple(_WITH_TIMES)
DEFAULT_METHOD = Refined.name
SECOND_OPINION = Spectral.name  # where a correlation disagrees with the spectrum
STUDIED_BY_DEFAULT = (Refined.name, Paper.name)


def method_of(config: "Config") -> Method:
    methods = BY_NAME | _WITH_TIMES if config.lags else BY_NAME
    return methods[config.method](config)
