"""What each signal and table size is, in a few words. docs/formats.md says more."""

from .knobs import SIGNALS

_TABLES = {"rsqrt": "the reciprocal root", "log": "the logarithm", "j0": "the inverse of J0"}

SIGNAL_MEANINGS: dict[str, str] = {
    **{name: signal.meaning for name, signal in SIGNALS.items()},
    **{f"{name}_index_bits": f"Segments of the table of {of}" for name, of in _TABLES.items()},
    **{f"{name}_step_bits": f"Steps in a segment of {of}" for name, of in _TABLES.items()},
}
# A study takes a table as one source of error.
SOURCE_MEANINGS = SIGNAL_MEANINGS | {f"{x} table": f"Table of {of}" for x, of in _TABLES.items()}
