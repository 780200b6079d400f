"""A study file, checked and expanded into the configurations that it compares."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

from ..config import METHODS, Config
from ..errors import DopplerfxError
from ..methods import STUDIED_BY_DEFAULT
from ..support.checks import check_choice, check_int, check_keys
from .knobs import SWEEPABLE, changed
from .scenarios import grid, tables
from .setup import MAX_DRAWS, SHARED_KEYS, Setup, load, located, read_config, read_setup

BASE = "base"
MAX_VARIANTS = 500

_KEYS = (*SHARED_KEYS, "methods", "signal_draws", "sweep")
_DEFAULT_SWEEPS = [
    {"datapath": [13, 14, 15, 16, 17, 20]},
    {"formats.h": [8, 10, 12, 14]},
    {"formats.a": [10, 12, 14, 16]},
    {"rounding": ["half_up", "to_zero", "floor"]},
    {"tables.rsqrt_index_bits": [2, 4, 6]},
]


@dataclass(frozen=True)
class Variant:
    name: str
    sweep: str  # the names of the settings; empty for the base
    settings: dict[str, Any]
    config: Config


@dataclass(frozen=True)
class Study:
    """docs/studies.md gives each key of the file."""

    setup: Setup
    methods: tuple[str, ...]
    draws: int
    signal_draws: int
    variants: tuple[Variant, ...]  # the base first
    file: str | None = field(default=None, repr=False, compare=False)  # None for the default study

    UNNAMED: ClassVar = "STUDY.toml"  # stands for the file of a study that came as a table

    @classmethod
    def load(cls, path: "str | os.PathLike[str]") -> "Study":
        return replace(load(path, cls.from_dict), file=os.fspath(path))

    @classmethod
    def from_dict(cls, table: Mapping[str, Any], folder: Path = Path()) -> "Study":
        """File names are relative to `folder`. An empty table gives the default study."""
        check_keys("the study", table, _KEYS)
        config = read_config(table, folder)
        methods = table.get("methods", [config.method] if config.lags else list(STUDIED_BY_DEFAULT))
        methods = methods if isinstance(methods, list) and methods else [methods]
        methods = tuple(dict.fromkeys(check_choice("methods", name, METHODS) for name in methods))
        draws = check_int("draws", table.get("draws", 20), 1, MAX_DRAWS)
        signal_draws = check_int("signal_draws", table.get("signal_draws", min(draws, 8)), 1, draws)
        setup = read_setup(table, folder, config, methods, "Quantization study", draws)
        variants = {BASE: Variant(BASE, "", {}, setup.config)}
        for number, sweep in enumerate(tables("sweep", table.get("sweep", _DEFAULT_SWEEPS)), 1):
            with located(f"sweep {number}"):
                for variant in _read_sweep(sweep, setup.config):
                    variants.setdefault(variant.name, variant)
            if len(variants) > MAX_VARIANTS:
                raise DopplerfxError(f"the sweeps make more than {MAX_VARIANTS} configurations")
        file = cls.UNNAMED if table else None
        return cls(setup, methods, draws, signal_draws, tuple(variants.values()), file)


def _read_sweep(table: Mapping[str, Any], base: Config) -> list[Variant]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        inner = {f"{key}.{k}": v for k, v in value.items()} if isinstance(value, Mapping) else None
        flat |= {key: value} if inner is None else inner
    for key in flat:
        for meant in (f"formats.{key}", f"tables.{key}", "max_rank" * (key.lower() == "lm")):
            if key not in SWEEPABLE and meant in SWEEPABLE:
                raise DopplerfxError(f"unknown key {key!r} in the sweep; did you mean {meant!r}?")
    if not check_keys("the sweep", flat, SWEEPABLE):
        raise DopplerfxError("it names no setting; for no sweep at all, write sweep = []")
    axes = {key: value if isinstance(value, list) else [value] for key, value in flat.items()}
    variants = []
    for settings in grid(axes, MAX_VARIANTS):
        name = ", ".join(f"{key} = {value}" for key, value in settings.items())
        with located(" ".join(name.split())):
            variants.append(Variant(name, ", ".join(axes), settings, changed(base, settings)))
    return variants
