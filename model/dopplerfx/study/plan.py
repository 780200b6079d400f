"""A study file, checked and expanded into the configurations that it compares."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

from ..config import METHODS, Config
from ..config.configuration import method_with
from ..config.switches import switched_on
from ..errors import DopplerfxError
from ..methods import BY_NAME, STUDIED_BY_DEFAULT
from ..support.checks import check_choice, check_int, check_keys
from .knobs import SWEEPABLE, changed, unused
from .scenarios import grid, tables
from .setup import MAX_DRAWS, SHARED_KEYS, Setup, load, located, read_config, read_setup

BASE = "base"
NO_VERDICT = "not applicable"  # of a sweep of something that the method does not have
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

    def lacking(self, method: str) -> list[str]:
        """Those of its settings that the method does not have."""
        return [key for key in self.settings if key in unused(self.config.replace(method=method))]


@dataclass(frozen=True)
class Study:
    """docs/studies.md gives each key of the file."""

    setup: Setup
    methods: tuple[str, ...]
    draws: int
    signal_draws: int
    variants: tuple[Variant, ...]  # the base first
    file: str | None = field(default=None, repr=False, compare=False)  # None for the default study
    chosen: tuple[str, ...] = field(default=(), repr=False, compare=False)  # in the file's place
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    switches: tuple[str, ...] = field(default=(), repr=False, compare=False)  # set besides

    UNNAMED: ClassVar = "STUDY.toml"  # stands for the file of a study that came as a table

    @classmethod
    def load(
        cls,
        path: "str | os.PathLike[str]",
        methods: Sequence[str] = (),
        switches: Collection[str] = (),
    ) -> "Study":
        study = load(path, lambda table, folder: cls.from_dict(table, folder, methods, switches))
        return replace(study, file=os.fspath(path))

    @classmethod
    def from_dict(
        cls,
        table: Mapping[str, Any],
        folder: Path = Path(),
        methods: Sequence[str] = (),
        switches: Collection[str] = (),
    ) -> "Study":
        """File names are relative to `folder`. An empty table gives the default study.

        `methods` take the place of those that the table or its configuration names, and `switches`
        are set in the configuration.
        """
        check_keys("the study", table, _KEYS)
        config, names_method = read_config(table, folder)
        usual = [config.method] if names_method or config.lags else list(STUDIED_BY_DEFAULT)
        chosen, methods = (
            tuple(methods),
            _read_methods(list(methods) or table.get("methods", usual)),
        )
        for key in switches:
            method = method_with(key) if method_with(key) in methods else methods[0]
            config = switched_on(config, method, **{key: True})
        draws = check_int("draws", table.get("draws", 20), 1, MAX_DRAWS)
        signal_draws = check_int("signal_draws", table.get("signal_draws", min(draws, 8)), 1, draws)
        setup = read_setup(table, folder, config, methods, "Quantization study", draws)
        variants = {BASE: Variant(BASE, "", {}, setup.config)}
        sweeps = [*_DEFAULT_SWEEPS, *(x for name in methods for x in BY_NAME[name].study.sweeps)]
        for number, sweep in enumerate(tables("sweep", table.get("sweep", sweeps)), 1):
            with located(f"sweep {number}"):
                for variant in _read_sweep(sweep, setup.config):
                    variants.setdefault(variant.name, variant)
            if len(variants) > MAX_VARIANTS:
                raise DopplerfxError(f"the sweeps make more than {MAX_VARIANTS} configurations")
        file = cls.UNNAMED if table else None
        warnings = [line for method in methods for line in lacked_by(method, variants.values())]
        if names_method and not chosen and config.method not in methods:
            warnings.append(f"the configuration is for {config.method}, which methods leaves out")
        return cls(
            setup, methods, draws, signal_draws, tuple(variants.values()), file, chosen,
            tuple(warnings), tuple(switches),
        )  # fmt: skip


def _read_methods(names: object) -> tuple[str, ...]:
    names = names if isinstance(names, list) and names else [names]
    return tuple(dict.fromkeys(check_choice("methods", name, METHODS) for name in names))


def lacked_by(method: str, variants: Collection[Variant]) -> list[str]:
    """A sentence for each swept setting that the method does not have."""
    keys = dict.fromkeys(key for variant in variants for key in variant.lacking(method))
    return [f"{method} has no {key}, so that sweep gets no verdict for it" for key in keys]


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
