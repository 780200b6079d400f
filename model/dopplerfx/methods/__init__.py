"""What implements each method, and the registry. Shared code asks here, and never by a name.

A method has a folder of its own. Its plain facts, which a configuration may read, are in the file
of the same name under `config/facts`.
"""

from ..config import Config, facts_of
from ..fixed.core import Core
from ..hardware.base import Hardware
from .envelope import ENVELOPE
from .method import Method
from .paper import PAPER
from .refined import REFINED, TIMED
from .spectral import GUARDED, SPECTRAL

# A method comes before the cores that a setting makes of it.
_CORES = (PAPER, REFINED, TIMED, SPECTRAL, GUARDED, ENVELOPE)
STUDIED_BY_DEFAULT = (REFINED.facts.name, PAPER.facts.name)
SECOND_OPINION = SPECTRAL.facts.name  # where a correlation disagrees with the spectrum

BY_NAME = {method.facts.name: method for method in reversed(_CORES)}
METHODS_WITH_TIMES = tuple(method.facts.name for method in _CORES if method.facts.takes_times)
# A site or a decision that several methods have means the same in each.
SITES = {name: about for method in _CORES for name, about in method.model.SITES.items()}
DECISIONS = {name: about for method in _CORES for name, about in method.model.DECISIONS.items()}

_BY_FACTS = {method.facts: method for method in _CORES}


def method_of(config: Config) -> Method:
    return _BY_FACTS[type(facts_of(config))]


def guarded_like(config: Config) -> Config:
    """The configuration itself if its core is guarded, and else `spectral` with its guard."""
    if method_of(config).front:
        return config
    return config.replace(method=GUARDED.facts.name, guard=True)


def model_of(config: Config) -> Core:
    return method_of(config).model(config)


def hardware_of(config: Config) -> Hardware:
    return method_of(config).hardware(config)
