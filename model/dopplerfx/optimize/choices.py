"""The keys of a spec that describe an FPGA: its clock, and what it may choose besides words."""

from collections.abc import Mapping
from typing import Any

from ..config import SETTINGS, Config
from ..cost.timing import period
from ..errors import DopplerfxError
from ..study.scenarios import grid
from ..study.setup import Setup, located
from ..support.checks import check_choice, check_keys, check_real
from .target import TARGETS, Fpga

FPGA_KEYS = ("clock_mhz", "symbol_time", "choose")
# These change the estimator itself, in floating point too.
SHAPE_KEYS = tuple(key for key, about in SETTINGS.items() if about.shape)

Shape = tuple[tuple[str, int], ...]  # a value for each of those that may be chosen

_CLOCK_MHZ = 100
_MOST_LANES = 64
_MOST_SHAPES = 64


def read_target(table: Mapping[str, Any]) -> str:
    """A key that the target would ignore is refused."""
    target = check_choice("target", table.get("target", "asic"), TARGETS)
    if target != "asic" and "tile" in table:
        raise DopplerfxError(f"the target {target} has its own multipliers; leave out tile")
    for key in FPGA_KEYS:
        if target == "asic" and key in table:
            raise DopplerfxError(f"{key} is for an FPGA; set target to {' or '.join(TARGETS[1:])}")
    return target


def read_choices(
    table: Mapping[str, Any], family: str, setup: Setup
) -> tuple[Fpga, tuple[Shape, ...]]:
    """The device, and those of the allowed shapes that keep up on it."""
    base = setup.config
    choose = check_keys("[choose]", table.get("choose", {}), ("lanes", *SHAPE_KEYS))
    allowed = {key: _values(key, values, base) for key, values in choose.items()}
    lanes = allowed.pop("lanes", range(1, min(base.pilots, _MOST_LANES) + 1))
    has_truth = all(case.has_truth for case in setup.cases)
    if allowed and not (has_truth and "rmse_pct" in setup.limits[base.method]):
        raise DopplerfxError(
            f"choosing {' and '.join(allowed)} needs limits.rmse_pct and each scenario's fd_hz; "
            "the other limits compare with floating point, which the same choice makes worse"
        )
    shortest = min(case.symbol_period for case in setup.cases)
    fpga = Fpga(
        family,
        check_real("clock_mhz", table.get("clock_mhz", _CLOCK_MHZ), 0.001, 2000),
        check_real("symbol_time, in seconds,", table.get("symbol_time", shortest), 1e-9, 1e5),
        tuple(lanes),
    )
    built = {
        tuple(shape.items()): fpga.built(base.replace(**shape))
        for shape in grid(allowed, _MOST_SHAPES)
    }
    in_time = tuple(shape for shape, config in built.items() if not fpga.late_cycles(config))
    if not in_time:
        fastest = min(built.values(), key=period)
        raise DopplerfxError(
            f"a symbol may take {fpga.most_cycles:,} cycles, {fpga.symbol_time * 1e6:g} us at "
            f"{fpga.clock_mhz:g} MHz, but the base takes {period(fastest):,} even with lanes = "
            f"{fastest.lanes}; raise clock_mhz or symbol_time, or allow more in [choose]"
        )
    return fpga, in_time


def settle_for(shapes: tuple[Shape, ...], setup: Setup) -> int:
    """The symbols after which every shape has warmed up."""
    return max(setup.config.replace(**dict(shape)).first_valid_symbol for shape in shapes)


def _values(key: str, values: object, base: Config) -> list[int]:
    if key in base.foreign_settings:
        raise DopplerfxError(f"the method {base.method} has no {key} to choose")
    if not isinstance(values, list) or not values:
        example = [getattr(base, key)]
        raise DopplerfxError(f"choose.{key} must be a list such as {example}, not {values!r}")
    with located("[choose]"):
        return sorted({getattr(base.replace(**{key: value}), key) for value in values})
