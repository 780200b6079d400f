"""The settings that a study sweeps and the optimizer searches, by their names in a TOML file."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

from ..config import SETTINGS, Config, facts_of
from ..config.facts import Formats
from ..config.formats import Tables, signals_of
from ..errors import DopplerfxError
from ..support.checks import check_int
from ..words.format import Format

SIGNALS = signals_of(Formats)
# Every operand of the tracker's multipliers. The other signals are ports, or hold sums of squares.
DATAPATH = ("h", "z", "c", "alpha", "coef", "a", "work", "proj", "rsqrt", "q")
# `exponent` has a range but no precision, so a longer one is no more accurate.
WORDS = tuple(f"formats.{name}" for name in SIGNALS if name != "exponent")
TABLE_SIZES = tuple(f"tables.{size.name}" for size in fields(Tables))
SIZES = (*(f"formats.{name}" for name in SIGNALS), *TABLE_SIZES)
# Only these settings change the estimator itself, and with it the error against the truth.
TUNING = tuple(key for key, about in SETTINGS.items() if about.tunes)
SWEEPABLE = ("datapath", "rounding", *TUNING, *WORDS, "formats.exponent", *TABLE_SIZES)


def changed(config: Config, settings: Mapping[str, Any]) -> Config:
    """A signal takes a whole format, or a word length, which keeps its range."""
    changes: dict[str, Any] = {"formats": {}, "tables": {}}
    settings = dict(settings)
    if "datapath" in settings:
        settings = datapath(config, settings.pop("datapath")) | settings
    for key, value in settings.items():
        group, _, name = key.rpartition(".")
        if group == "formats" and not isinstance(value, str):
            word = check_int(key, value, 1, 64)
            form = getattr(config.formats, name)
            value = Format(True, word, 0) if name == "exponent" else form.resized(word)
        (changes[group] if group else changes)[name] = value
    return config.replace(**changes)


def datapath(config: Config, word: object) -> dict[str, int]:
    """One word length throughout. An unsigned signal leaves the multiplier's sign bit empty."""
    bits = check_int("datapath", word, 7, 32)
    return {f"formats.{x}": bits - (not getattr(config.formats, x).signed) for x in DATAPATH}


def size(config: Config, knob: str) -> int:
    """The present value of one of WORDS or TABLE_SIZES."""
    value = _value(config, knob)
    return int(value.word if isinstance(value, Format) else value)


def differences(base: Config, other: Config) -> dict[str, str | int]:
    """The formats and table sizes of `other` that are not those of `base`."""
    found = {x: _value(other, x) for x in SIZES if _value(other, x) != _value(base, x)}
    return {x: str(value) if isinstance(value, Format) else value for x, value in found.items()}


def _value(config: Config, knob: str) -> Format | int:
    group, name = knob.split(".")
    return getattr(getattr(config, group), name)


def unused(config: Config) -> tuple[str, ...]:
    """The settings that change nothing in this configuration's core."""
    facts = facts_of(config)
    in_use = tuple(f"tables.{table}_" for table in facts.tables)
    sizes = (size for size in TABLE_SIZES if not size.startswith(in_use))
    return (*facts.unused_settings, *sizes, *config.foreign_settings)


def sized(config: Config) -> tuple[str, ...]:
    """Those of WORDS and TABLE_SIZES that a stored copy of this configuration has."""
    foreign = config.foreign_settings
    return tuple(knob for knob in (*WORDS, *TABLE_SIZES) if knob not in foreign)


def widened(config: Config, bits: int, keep: Collection[str] = ()) -> Config:
    """Every word and table up to `bits` larger, as far as the model can hold them."""
    knobs = [knob for knob in sized(config) if knob not in keep]
    for _ in range(bits):
        for knob in tuple(knobs):
            try:
                config = changed(config, {knob: size(config, knob) + 1})
            except DopplerfxError:
                knobs.remove(knob)
    return config


def narrowed_alone(wide: Config, config: Config, knobs: Collection[str], bits: int) -> Config:
    """`wide`, which is `config` widened by `bits`, with only these knobs put back."""
    with suppress(DopplerfxError):
        return changed(wide, {knob: size(config, knob) for knob in knobs})
    return widened(config, bits, keep=knobs)
