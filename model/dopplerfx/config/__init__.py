"""What a core is: its configuration, each method's facts, and the proof that nothing overflows."""

from .configuration import METHODS, SETTINGS, SWITCHES, Config, facts_of
from .presets import PRESETS
from .settings import MAX_PILOTS, MIN_PILOTS, ROUNDING_MODES

__all__ = [
    "MAX_PILOTS", "METHODS", "MIN_PILOTS", "PRESETS", "ROUNDING_MODES", "SETTINGS", "SWITCHES",
    "Config", "facts_of",
]  # fmt: skip
