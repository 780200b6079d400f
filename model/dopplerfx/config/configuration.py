"""The one validated configuration behind the model, the RTL parameters and the vectors."""

import dataclasses
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import DopplerfxError
from ..methods import BY_NAME, DEFAULT_METHOD, method_of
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
from .formats import Formats, Tables
from .pattern import Pattern, checked_lags, starved_lags
from .spectral import DECIMATIONS, WINDOWS
from .timed import ROWS_BACK, STALE_ROWS
from .widths import check_widths

FORMAT_VERSION = 2
METHODS = tuple(BY_NAME)
ROUNDING_MODES = ("half_even", "half_up", "half_away", "floor", "to_zero")
MIN_PILOTS, MAX_PILOTS = 8, 512
MIN_MEAN_SHIFT = 6  # with fewer symbols in its means, `refined` could take noise for a signal

_INT_RANGES = {
    "fft_size": (8, 32768),
    "cp_length": (0, 32768),
    "pilots": (MIN_PILOTS, MAX_PILOTS),
    "max_rank": (2, 16),
    "beta": (1, 3),
    "loading_shift": (4, 40),
    "warmup": (0, 65535),
    "lanes": (1, 64),
}
_INT_CHOICES = {"window": WINDOWS, "decimation": DECIMATIONS}
_REAL_RANGES = {"sample_rate": (1.0, 1e11), "alpha": (0.5, 0.9999)}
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

PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "small": {
        "fft_size": 64, "cp_length": 8, "sample_rate": 625e3, "pilots": 8, "max_rank": 2,
        "alpha": 0.98, "lanes": 2, "window": 64,
    },
    "odd": {
        "fft_size": 128, "cp_length": 16, "sample_rate": 1.25e6, "pilots": 13, "max_rank": 3,
        "alpha": 0.97, "beta": 3, "loading_shift": 10, "warmup": 20, "rounding": "half_up",
        "lanes": 3, "window": 64,
        "formats": {
            "rx": "fxp-s12/11", "pilot": "fxp-s10/8", "h": "fxp-s13/12", "z": "fxp-s16/13",
            "c": "fxp-s17/15", "alpha": "fxp-u14/14", "coef": "fxp-s16/15", "a": "fxp-s15/14",
            "work": "fxp-s17/16", "proj": "fxp-s15/13", "rsqrt": "fxp-u16/16", "q": "fxp-s16/14",
            "diag": "fxp-u30/26", "log": "fxp-u15/9", "mean": "fxp-s31/26",
            "corr": "fxp-u18/18", "eta": "fxp-u21/20", "doppler": "fxp-u15/16",
            "fft": "fxp-s15/14", "twiddle": "fxp-s13/11", "power": "fxp-u33/30",
            "pool": "fxp-u11/11",
        },
        "tables": {"rsqrt_index_bits": 6, "log_index_bits": 3, "j0_index_bits": 3},
    },
    # 5 MHz, with the cell-specific reference signal of one antenna port
    "lte": {
        "fft_size": 512, "cp_length": 36, "tone_spacing": 15e3, "pilots": 50, "pilot_spacing": 6,
        "pilot_period": 0.5e-3 / 7, "pattern": "0,4/7", "lags": (3, 7, 14, 28, 56, 112),
    },
    # 24 resource blocks at 30 kHz, with the tracking reference signal every 20 ms
    "nr_trs": {
        "fft_size": 512, "cp_length": 36, "tone_spacing": 30e3, "pilots": 72, "pilot_spacing": 4,
        "pilot_period": 0.5e-3 / 14, "pattern": "4,8,18,22/560",
        "lags": (4, 14, 560, 1120, 2240, 4480),
    },
}  # fmt: skip


@dataclass(frozen=True, kw_only=True, eq=False)
class Config:
    """Defaults are the paper's link. docs/configuration.md gives each key and its range."""

    method: str = DEFAULT_METHOD
    fft_size: int = 512
    cp_length: int = 64
    sample_rate: float = 5e6
    pilots: int = 64
    max_rank: int = 10
    alpha: float = 0.995
    beta: int = 1
    loading_shift: int = 11
    warmup: int = 32
    rounding: str = "half_even"
    lanes: int = 8
    window: int = 256
    decimation: int = 1
    tone_spacing: float | None = None
    pilot_spacing: int | None = None
    pilot_period: float | None = None
    lags: tuple[int, ...] = ()
    pattern: str = ""
    formats: Formats = field(default_factory=Formats)
    tables: Tables = field(default_factory=Tables)

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)
        check_choice("rounding", self.rounding, ROUNDING_MODES)
        for name, limits in _INT_RANGES.items():
            object.__setattr__(self, name, check_int(name, getattr(self, name), *limits))
        for name, choices in _INT_CHOICES.items():
            object.__setattr__(self, name, _one_of(name, getattr(self, name), choices))
        for name, bounds in _REAL_RANGES.items():
            object.__setattr__(self, name, check_real(name, getattr(self, name), *bounds))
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
        self._check_numerology()
        self._check_times()
        check_widths(self)

    def _check_numerology(self) -> None:
        if self.tone_spacing is not None:
            low, high = (rate / self.fft_size for rate in _REAL_RANGES["sample_rate"])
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
        if self.lags and not method_of(self).takes_times:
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
    def symbol_period(self) -> float:
        """Seconds from one symbol of the core to the next or, with `lags`, one number."""
        return self.pilot_period or (self.fft_size + self.cp_length) / self.sample_rate

    @property
    def shortest_step(self) -> float:
        """Seconds between the closest two symbols whose change the core measures."""
        return self.symbol_period * (self.lags[0] if self.lags else 1)

    @property
    def memory(self) -> int:
        """The tracker's time constant in symbols, and the most snapshots that MDL counts."""
        return round(1 / (1 - self.alpha))

    @property
    def alpha_word(self) -> int:
        return round(self.alpha * 2**self.formats.alpha.frac)

    @property
    def gain_shift(self) -> int:
        """The core weights a new symbol by 2**-gain_shift, the power of two below 1 - alpha."""
        return math.ceil(-math.log2(1 - self.alpha))

    @property
    def mean_shift(self) -> int:
        """The means of `refined` remember 2**mean_shift symbols."""
        return max(self.gain_shift, MIN_MEAN_SHIFT)

    @property
    def warmup_updates(self) -> int:
        return method_of(self).warmup

    @property
    def longest_lag(self) -> int:
        """In rows of the history, which are symbols unless there are `lags`."""
        return method_of(self).rows_back

    @property
    def first_valid_symbol(self) -> int:
        """Counted from 0."""
        return method_of(self).first_valid_symbol

    @property
    def foreign_settings(self) -> tuple[str, ...]:
        """Those that only other methods have, by their names in a TOML file."""
        own = method_of(self).own_settings
        return tuple(key for m in BY_NAME.values() for key in m.own_settings if key not in own)

    def replace(self, /, **changes: Any) -> "Config":
        """A changed copy. `formats` and `tables` may be dicts of only the entries that change."""
        for key in changes:
            if key.lower() in _PAPER_SYMBOLS:
                name = _PAPER_SYMBOLS[key.lower()]
                raise DopplerfxError(f"unknown key {key!r}; did you mean {name!r}?")
        check_keys("the configuration", changes, [f.name for f in fields(self)])
        for name in ("formats", "tables"):
            if name in changes and not isinstance(changes[name], (Formats, Tables)):
                changes[name] = _updated(name, getattr(self, name), changes[name])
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
        table = {"format_version": method_of(self).format_version, **dataclasses.asdict(self)}
        table["formats"] = {name: str(value) for name, value in self.formats.items()}
        for key in self.foreign_settings:
            group, _, name = key.rpartition(".")
            del (table[group] if group else table)[name]
        table["lags"] = list(self.lags)
        for key in _OPTIONAL:
            if table[key]:
                table["format_version"] = max(table["format_version"], _OPTIONAL_SINCE)
            else:
                del table[key]
        return table

    def to_toml(self) -> str:
        import tomli_w

        return tomli_w.dumps(self.to_dict())


def _one_of(name: str, value: object, choices: tuple[int, ...]) -> int:
    number = check_int(name, value, choices[0], choices[-1])
    if number not in choices:
        raise DopplerfxError(f"{name} must be one of {', '.join(map(str, choices))}, not {number}")
    return number


def _updated(name: str, base: Any, changes: object) -> Any:
    known = [f.name for f in fields(base)]
    return dataclasses.replace(base, **check_keys(f"[{name}]", changes, known))
