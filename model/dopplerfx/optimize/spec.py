"""An optimizer spec: what to meet, on which channels, and what may change."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..config import METHODS
from ..config.switches import switched_on
from ..cost import FAMILIES
from ..errors import DopplerfxError
from ..study.cases import Case
from ..study.knobs import TABLE_SIZES, WORDS, unused
from ..study.setup import MAX_DRAWS, SHARED_KEYS, Setup, load, read_config, read_setup
from ..support.checks import check_choice, check_int, check_keys, suggestion
from .choices import FPGA_KEYS, Shape, read_choices, read_target, settle_for
from .target import Asic, Fpga, Target

CONFIRMATIONS = 4  # the most sets of fresh draws that a design is tried on

_KEYS = (*SHARED_KEYS, "method", "keep", "confirm_draws", "candidates", "target", *FPGA_KEYS)
_KNOBS = {knob.split(".")[1]: knob for knob in (*WORDS, "formats.exponent", *TABLE_SIZES)}


@dataclass(frozen=True)
class Spec:
    """docs/optimize.md gives each key of the file."""

    setup: Setup
    free: tuple[str, ...]
    draws: int
    confirm_draws: int
    candidates: int
    fpga: Fpga | None = None
    shapes: tuple[Shape, ...] = ((),)

    @property
    def target(self) -> Target:
        return self.fpga or Asic(self.setup.tile)

    @classmethod
    def load(
        cls, path: "str | os.PathLike[str]", switches: Collection[str] = (), **overrides: Any
    ) -> "Spec":
        """`overrides` take the place of the file's keys."""
        return load(
            path, lambda table, folder: cls.from_dict({**table, **overrides}, folder, switches)
        )

    @classmethod
    def from_dict(
        cls, table: Mapping[str, Any], folder: Path = Path(), switches: Collection[str] = ()
    ) -> "Spec":
        """File names are relative to `folder`. An empty table gives the default spec.

        `switches` are set in its configuration.
        """
        check_keys("the spec", table, _KEYS)
        target = read_target(table)
        config, _ = read_config(table, folder)
        method = check_choice("method", table.get("method", config.method), METHODS)
        config = switched_on(config, method, **dict.fromkeys(switches, True)).replace(method=method)
        draws = check_int("draws", table.get("draws", 6), 1, MAX_DRAWS)
        confirm = check_int("confirm_draws", table.get("confirm_draws", 32), 1, MAX_DRAWS)
        candidates = check_int("candidates", table.get("candidates", 400), 10, 100_000)
        kept = (*_read_keep(table.get("keep", ["rx", "pilot"])), *unused(config))
        free = tuple(knob for knob in (*WORDS, *TABLE_SIZES) if knob not in kept)
        if not free:
            raise DopplerfxError("keep leaves nothing to search")
        most = draws + CONFIRMATIONS * confirm
        setup = read_setup(table, folder, config, [method], "Word-length optimization", most)
        fpga, shapes = None, cls.shapes
        if target in FAMILIES:
            fpga, shapes = read_choices(table, target, setup)
            if (settle := settle_for(shapes, setup)) > setup.settle:
                if "settle" not in table:
                    return cls.from_dict({**table, "settle": settle}, folder, switches)
                raise DopplerfxError(
                    f"settle must be {settle} or more, the longest warm-up in choose"
                )
            setup = replace(setup, tile=FAMILIES[target].tile)
        for case in setup.cases:
            if len(case.draws(range(2))) < 2:
                raise DopplerfxError(
                    f"{case.name} is too short for one draw to search on and another to confirm "
                    f"on, at {setup.symbols:,} symbols each; lower symbols"
                )
        return cls(setup, free, draws, confirm, candidates, fpga, shapes)

    def numbers(self, case: Case, stage: int) -> range:
        """A case's draws for the search (stage 0) or a confirmation. No two stages share one."""
        if not isinstance(case.source, tuple):
            search, confirm = self.draws, self.confirm_draws
        else:
            search = min(self.draws, len(case.source) // 2)
            confirm = min(self.confirm_draws, -(-(len(case.source) - search) // 2))
        if stage == 0:
            return range(search)
        numbers = range(search + (stage - 1) * confirm, search + stage * confirm)
        return numbers[: len(case.draws(numbers))]


def _read_keep(names: object) -> list[str]:
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise DopplerfxError(f'keep must be a list such as ["rx", "pilot"], not {names!r}')
    for name in names:
        if name not in _KNOBS and name not in _KNOBS.values():
            raise DopplerfxError(f"unknown name {name!r} in keep; {suggestion(name, _KNOBS)}")
    return [_KNOBS[name.rpartition(".")[2]] for name in names]
