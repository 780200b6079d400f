"""Everything that says how to read a file."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from ..config.pattern import Pattern
from ..errors import DopplerfxError
from ..support.checks import check_bool, check_choice, check_int, check_keys, check_real
from .stagger import DIRECTIONS

MAX_TONES = 32768
MAX_ANTENNAS = 64
AXES = ("symbols", "antennas", "pilots")

_CHOICES = {
    "symbols_in": ("rows", "columns"),
    "complex_columns": ("pairs", "halves"),
    "stagger": DIRECTIONS,
    "iq_type": ("cf32", "cf64", "ci16", "ci8", "cu8"),
}
_INT_RANGES = {
    "fft_size": (8, MAX_TONES),
    "offset": (0, 1 << 48),
    "symbol_step": (1, 1024),
    "raw_pilots": (8, MAX_TONES),
    "antenna": (0, MAX_TONES),
}
_REAL_RANGES = {"sample_rate": (1.0, 1e11), "tone_spacing": (1e-3, 1e10)}
_PATHS = ("known", "tones", "times", "level_db")
_LENGTH = re.compile(r"\s*(\S.*?)\s*=\s*([1-9][0-9]{0,9})\s*")
_RANGE = re.compile(r"\s*\d{1,9}\s*|(\s*\d{0,9}\s*:){1,2}\s*\d{0,9}\s*", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is also a command-line flag and a study file's key; docs/inputs.md lists them."""

    variable: str | None = None
    symbols_in: str | None = None
    axes: str | Sequence[str] | None = None
    antenna: int | None = None
    complex_columns: str | None = None
    pilot_columns: str | None = None
    drop_null_tones: bool = False
    offset: int = 0
    symbol_step: int = 1
    times: Path | str | None = None  # a file of symbol numbers, or a pattern
    ignore_times: bool = False
    counter_length: str | None = None
    level_db: Path | None = None  # a file of each row's received level
    level_name: str | None = None  # or else their column or variable in the recording
    known: Path | None = None
    known_variable: str | None = None
    tones: Path | None = None
    tone_spacing: float | None = None
    remove_drift: bool = False
    stagger: str | None = None
    iq_type: str | None = None
    raw_pilots: int | None = None
    fft_size: int | None = None
    cp_length: int | Sequence[int] | None = None
    sample_rate: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                object.__setattr__(self, field.name, _checked(field.name, value))
        if self.times and self.ignore_times:
            raise DopplerfxError("times says when each row came, so the times cannot be ignored")
        if self.level_db and self.level_name is not None:
            raise DopplerfxError("level_name takes the levels from the recording, not from a file")

    @classmethod
    def from_dict(cls, table: object, base_folder: Path) -> "ReadOptions":
        """Options from a TOML table whose file names are relative to `base_folder`."""
        values = dict(check_keys("the input options", table, [f.name for f in fields(cls)]))
        for name in _PATHS:
            if isinstance(values.get(name), str) and not _is_pattern(name, values[name]):
                values[name] = Path(base_folder, values[name])
        return cls(**values)

    @property
    def prefixes(self) -> tuple[int, ...]:
        """The repeating pattern of prefix lengths; empty if none was given."""
        return () if self.cp_length is None else _prefixes(self.cp_length)

    @property
    def axis_names(self) -> tuple[str, ...] | None:
        return None if self.axes is None else _axes(self.axes)

    @property
    def counter_lengths(self) -> dict[str, int]:
        return {} if self.counter_length is None else _counter_lengths(self.counter_length)

    @property
    def symbols_in_columns(self) -> bool:
        """Whether the pilots' axis comes before the symbols'."""
        names = self.axis_names or AXES
        return self.symbols_in == "columns" or names.index("pilots") < names.index("symbols")

    def columns(self, width: int) -> list[int]:
        """The pilots' columns in a grid that is `width` tones wide."""
        chosen: list[int] = []
        for part in _slices(self.pilot_columns or ":"):
            if (part.start or 0) >= width or (part.stop or 0) > width:
                raise DopplerfxError(
                    f"--pilot-columns {self.pilot_columns} reaches past the last column, "
                    f"{width - 1} (counting from 0)"
                )
            chosen += range(width)[part]
            if len(set(chosen)) < len(chosen):
                raise DopplerfxError(f"--pilot-columns {self.pilot_columns} names a column twice")
        return chosen


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _is_pattern(name: str, value: object) -> bool:
    return name == "times" and isinstance(value, str) and Pattern.reads_like(value)


def _checked(name: str, value: object) -> object:
    if _is_pattern(name, value):
        return str(Pattern.parse(value, name))
    if name in _CHOICES:
        return check_choice(name, value, _CHOICES[name])
    if name in _INT_RANGES:
        return check_int(name, value, *_INT_RANGES[name])
    if name in _REAL_RANGES:
        return check_real(name, value, *_REAL_RANGES[name])
    if name == "cp_length":
        return _prefixes(value)
    if name == "axes":
        return _axes(value)
    if name in _PATHS:
        if not isinstance(value, str | os.PathLike) or "\0" in str(value):
            raise DopplerfxError(f"{name} must be the name of a file, not {value!r}")
        return Path(value)
    if name in ("drop_null_tones", "ignore_times", "remove_drift"):
        return check_bool(name, value)
    if name == "pilot_columns" and isinstance(value, list | tuple | range):
        value = ",".join(map(str, value))
    if not isinstance(value, str):
        raise DopplerfxError(f"{name} must be text in quotes, not {value!r}")
    if name == "pilot_columns":
        _slices(value)
    if name == "counter_length":
        _counter_lengths(value)
    return value


def _axes(value: object) -> tuple[str, ...]:
    parts = value.split(",") if isinstance(value, str) else value
    names = tuple(str(part).strip() for part in parts) if isinstance(parts, list | tuple) else ()
    if set(names) != set(AXES) or names.count("symbols") > 1 or names.count("pilots") > 1:
        raise DopplerfxError(
            f"axes must be {','.join(AXES)} in some order, not {value!r}; only antennas may repeat"
        )
    return names


def _counter_lengths(text: str) -> dict[str, int]:
    lengths = {}
    for part in text.split(","):
        if not (found := _LENGTH.fullmatch(part)):
            raise DopplerfxError(
                "counter_length must give a counter's name and the counts after which it starts "
                f"again, as in slot=20 or sfn=1024,slot=20; {part!r} does not"
            )
        lengths[found[1]] = int(found[2])
    return lengths


def _prefixes(value: object) -> tuple[int, ...]:
    pattern = value if isinstance(value, list | tuple) and value else [value]
    return tuple(check_int("cp_length", length, 0, MAX_TONES) for length in pattern)


def _slices(text: str) -> list[slice]:
    slices = []
    for part in text.split(","):
        if not _RANGE.fullmatch(part) or re.fullmatch(r".*:.*:\s*0+\s*", part):
            raise DopplerfxError(
                "pilot_columns must list column numbers or START:STOP:STEP ranges, counting from "
                f"0, as in 0::8 or 6:128,129:251; {part!r} is neither"
            )
        ends = [int(end) if end.strip() else None for end in part.split(":")]
        slices.append(slice(*ends) if ":" in part else slice(int(part), int(part) + 1))
    return slices
