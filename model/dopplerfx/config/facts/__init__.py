"""What each method is: the plain facts that a configuration may read, and their registry.

What implements a method is in its folder under `methods`. Nothing here loads NumPy, since
`dopplerfx --help` reads these facts too.
"""

from dataclasses import dataclass, field

from ..blocks import CORE
from .base import Facts, keys_of
from .envelope import EnvelopeFacts
from .paper import PaperFacts
from .refined import RefinedFacts
from .spectral import GuardedFacts, SpectralFacts, SpectralFormats, SpectralSettings

__all__ = [
    "BLOCKS",
    "DEFAULT_METHOD",
    "FACTS",
    "WITHOUT_PHASE",
    "AllSettings",
    "Facts",
    "Formats",
    "keys_of",
]

FACTS: dict[str, type[Facts]] = {
    facts.name: facts for facts in (PaperFacts, RefinedFacts, SpectralFacts, EnvelopeFacts)
}
DEFAULT_METHOD = RefinedFacts.name
WITHOUT_PHASE = next(name for name, facts in FACTS.items() if not facts.needs_phase)

# With those to which a setting gives more blocks
_CORES: tuple[type[Facts], ...] = (*FACTS.values(), GuardedFacts)
BLOCKS = (*dict.fromkeys(block.name for facts in _CORES for block in facts.chain()), CORE.name)


@dataclass(frozen=True)
class Formats(SpectralFormats):
    """Of the signals of every method. A method with signals of its own adds a base class."""


@dataclass(frozen=True, kw_only=True, eq=False)
class AllSettings(SpectralSettings):
    """Likewise for the settings."""

    formats: Formats = field(default_factory=Formats)
