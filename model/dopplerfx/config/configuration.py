"""The one validated configuration behind the model, the RTL parameters and the vectors."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import tomli_w

from ..errors import DopplerfxError
from ..support.checks import (
    check_choice,
    check_int,
    check_keys,
    check_real,
    check_version,
    suggestion,
)
from ..support.textfile import read_toml
from .choose_lags import lags_for_pattern
from .facts import DEFAULT_METHOD, FACTS, AllSettings, Facts, Formats, keys_of
from .formats import Tables
from .pattern import Pattern, checked_lags, starved_lags
from .presets import PRESETS
from .settings import SAMPLE_RATES, settings_of
from .timed import ROWS_BACK, STALE_ROWS
from .widths import check_widths

FORMAT_VERSION = 3
METHODS = tuple(FACTS)
SETTINGS = settings_of(AllSettings)
SWITCHES = {key: about.switch for key, about in SETTINGS.items() if about.switch}

# These are stored only if they are set, so that a configuration without them keeps its checksum.
_OPTIONAL = ("tone_spacing", "pilot_spacing", "pilot_period", "lags", "pattern")
_OPTIONAL_SINCE = 2  # the format version
_PAPER_SYMBOLS = {
    "n": "fft_size",
    "cp": "cp_length",
    "p": "pilots",
    "lm": "max_rank",
    "bw": "sample_rate",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Config(AllSettings):
    """Defaults are the paper's link. docs/configuration.md gives each key and its range."""

    method: str = DEFAULT_METHOD

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)
        for name, about in SETTINGS.items():
            object.__setattr__(self, name, about.check(name, getattr(self, name)))
        for name, kind in (("formats", Formats), ("tables", Tables)):
            if not isinstance(getattr(self, name), kind):
                object.__setattr__(self, name, _updated(name, kind(), getattr(self, name)))
        for name, size in (("pilots", self.pilots), ("cp_length", self.cp_length)):
            if size > self.fft_size:
                raise DopplerfxError(f"{name} ({size}) must not exceed fft_size ({self.fft_size})")
        if self.max_rank >= self.pilots:
            raise DopplerfxError(
                f"max_rank ({self.max_rank}) must be less than pilots ({self.pilots})"
            )
        if self.alpha_word > self.formats.alpha.max:
            raise DopplerfxError(
                f"alpha = {self.alpha} rounds to 1 in formats.alpha = {self.formats.alpha}"
            )
        self._check_switches()
        self._check_numerology()
        self._check_times()
        check_widths(facts_of(self))

    def _check_switches(self) -> None:
        for key in SWITCHES:
            if getattr(self, key) and key in self.foreign_settings:
                raise DopplerfxError(
                    f'the method {self.method} has no {key}; set method = "{method_with(key)}"'
                )

    def _check_numerology(self) -> None:
        if self.tone_spacing is not None:
            low, high = (rate / self.fft_size for rate in SAMPLE_RATES)
            spacing = check_real("tone_spacing", self.tone_spacing, low, high)
            if self.sample_rate not in (Config.sample_rate, spacing * self.fft_size):
                raise DopplerfxError("give either sample_rate or tone_spacing, which sets it")
            object.__setattr__(self, "tone_spacing", spacing)
            object.__setattr__(self, "sample_rate", spacing * self.fft_size)
        if self.pilot_spacing is not None:
            name = f"pilot_spacing, for {self.pilots} pilots in {self.fft_size} tones,"
            tones = check_int(name, self.pilot_spacing, 1, self.fft_size // self.pilots)
            object.__setattr__(self, "pilot_spacing", tones)
        if self.pilot_period is not None:
            symbol = (self.fft_size + self.cp_length) / self.sample_rate
            name = "pilot_period, which is in seconds and no shorter than a symbol,"
            period = check_real(name, self.pilot_period, symbol, 1e6)
            object.__setattr__(self, "pilot_period", period)

    def _check_times(self) -> None:
        object.__setattr__(self, "lags", checked_lags(self.lags))
        if self.lags and not facts_of(self).takes_times:
            raise DopplerfxError(
                f"the method {self.method} needs evenly spaced pilots, but lags are for uneven "
                f'ones; use the method {DEFAULT_METHOD}, or set lags = [] and pattern = "" and '
                "keep one pilot symbol of each pilot_period"
            )
        if self.pattern == "":
            return
        pattern = Pattern.parse(self.pattern)
        object.__setattr__(self, "pattern", str(pattern))
        if not self.lags:
            raise DopplerfxError(
                f"a pattern needs lags; for {pattern}, add lags = {list(lags_for_pattern(pattern))}"
            )
        if starved := starved_lags(pattern, self.lags):
            raise DopplerfxError(
                f"the pattern {pattern} has too few rows that are {starved[0]} symbols apart. A "
                f"lag must span at most {ROWS_BACK} rows, and occur in every {STALE_ROWS}"
            )

    def __eq__(self, other: object) -> bool:
        """Another method's settings are not stored, so they make no difference."""
        return isinstance(other, Config) and self._stored == other._stored

    def __hash__(self) -> int:
        return hash(self._stored)

    @cached_property
    def _stored(self) -> tuple[Any, ...]:
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "formats"}
        values |= {f"formats.{name}": form for name, form in self.formats.items()}
        foreign = self.foreign_settings
        return tuple(value for key, value in values.items() if key not in foreign)

    @property
    def warmup_updates(self) -> int:
        return facts_of(self).warmup

    @property
    def longest_lag(self) -> int:
        """In rows of the history, which are symbols unless there are `lags`."""
        return facts_of(self).rows_back

    @property
    def first_valid_symbol(self) -> int:
        """Counted from 0."""
        return facts_of(self).first_valid_symbol

    @property
    def foreign_settings(self) -> tuple[str, ...]:
        """Those that only other methods have, by their names in a TOML file."""
        return _foreign_to(self.method)

    def replace(self, /, **changes: Any) -> "Config":
        """A changed copy. `formats` and `tables` may be dicts of only the entries that change.

        A switch, such as `guard`, does not follow to a method that lacks it.
        """
        for key in changes:
            if key.lower() in _PAPER_SYMBOLS:
                name = _PAPER_SYMBOLS[key.lower()]
                raise DopplerfxError(f"unknown key {key!r}; did you mean {name!r}?")
        check_keys("the configuration", changes, [f.name for f in fields(self)])
        for name in ("formats", "tables"):
            if name in changes and not isinstance(changes[name], (Formats, Tables)):
                changes[name] = _updated(name, getattr(self, name), changes[name])
        if changes.get("method") in METHODS:
            lacking = (key for key in SWITCHES if key in _foreign_to(changes["method"]))
            changes = dict.fromkeys(lacking, False) | changes
        if changes.get("tone_spacing", self.tone_spacing) is not None:
            changes.setdefault("sample_rate", Config.sample_rate)  # so that it is derived afresh
        return dataclasses.replace(self, **changes)

    @classmethod
    def load(cls, source: "str | os.PathLike[str]") -> "Config":
        """A preset by name, or a TOML file."""
        if isinstance(source, str) and source in PRESETS:
            return cls().replace(**PRESETS[source])
        path = Path(source)
        if not path.exists() and not path.suffix:
            raise DopplerfxError(
                f"{str(source)!r} is neither a file nor a preset; {suggestion(source, PRESETS)}"
            )
        table = read_toml(path)
        try:
            return cls.from_dict(table)
        except DopplerfxError as error:
            raise DopplerfxError(f"{path}: {error}") from error

    @classmethod
    def from_dict(cls, table: Mapping[str, Any]) -> "Config":
        """The inverse of `to_dict`. Keys left out come from `preset`, or else the defaults."""
        if not isinstance(table, Mapping):
            raise DopplerfxError(f"a configuration must be a table, not {table!r}")
        changes = dict(table)
        version = changes.pop("format_version", FORMAT_VERSION)
        check_version("the configuration", version, FORMAT_VERSION)
        base = cls.load(check_choice("preset", changes.pop("preset", "default"), PRESETS))
        return base.replace(**changes)

    def to_dict(self) -> dict[str, Any]:
        """Every setting that the method has, so a stored copy never depends on a later default."""
        table: dict[str, Any] = {"format_version": facts_of(self).format_version}
        table |= {key: getattr(self, key) for key in ("method", *SETTINGS, *_OPTIONAL)}
        table["formats"] = {name: str(value) for name, value in self.formats.items()}
        table["tables"] = dataclasses.asdict(self.tables)
        for key in self.foreign_settings:
            group, _, name = key.rpartition(".")
            del (table[group] if group else table)[name]
        table["lags"] = list(self.lags)
        for key in _OPTIONAL:
            if table[key]:
                table["format_version"] = max(table["format_version"], _OPTIONAL_SINCE)
            else:
                del table[key]
        return {key: value for key, value in table.items() if value or key not in SWITCHES}

    def to_toml(self) -> str:
        return tomli_w.dumps(self.to_dict())


def facts_of(config: Config) -> Facts:
    return FACTS[config.method].of(config)


def method_with(key: str) -> str:
    """The first that has this setting."""
    return next(method for method in METHODS if key not in _foreign_to(method))


@cache
def _foreign_to(method: str) -> tuple[str, ...]:
    own = keys_of(FACTS[method].settings)
    return tuple(key for key in keys_of(AllSettings) if key not in own)


def _updated(name: str, base: Any, changes: object) -> Any:
    known = [f.name for f in fields(base)]
    return dataclasses.replace(base, **check_keys(f"[{name}]", changes, known))
