"""The configuration, its number formats, and the proof that nothing overflows."""

from .configuration import MAX_PILOTS, METHODS, MIN_PILOTS, PRESETS, ROUNDING_MODES, Config

__all__ = ["MAX_PILOTS", "METHODS", "MIN_PILOTS", "PRESETS", "ROUNDING_MODES", "Config"]
