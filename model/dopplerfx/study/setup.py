"""What a study and an optimizer spec have in common: a configuration, scenarios and limits."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from ..api.run import fitted
from ..config import PRESETS, Config
from ..config.settings import Settings
from ..cost import Cost, Tile, cost
from ..errors import DopplerfxError
from ..methods import BY_NAME
from ..support.checks import check_int, check_version, suggestion
from ..support.textfile import read_toml
from .cases import Case
from .limits import Limits, read_limits
from .scenarios import (
    Sampling,
    check_cases,
    file_name,
    open_scenario_capture,
    read_cases,
    tables,
    text,
)

FORMAT_VERSION = 1
MAX_DRAWS = 10_000
SHARED_KEYS = (
    "format_version", "title", "config", "tile", "draws", "symbols", "settle", "seed", "scenario",
    "limits",
)  # fmt: skip

# fd Ts, SNR and level. On the paper's link these are 50, 200 and 600 Hz.
_DEFAULT_SCENARIOS = (
    (0.00576, 15, 0), (0.02304, 5, 0), (0.02304, 30, 0), (0.06912, 15, 0), (0.02304, 15, -12),
)  # fmt: skip

Plan = TypeVar("Plan")


@dataclass(frozen=True)
class Setup:
    title: str
    config: Config
    tile: Tile
    symbols: int
    settle: int
    seed: int
    cases: tuple[Case, ...]
    limits: dict[str, Limits]  # by method
    files: tuple[Path, ...] = field(default=(), repr=False, compare=False)  # that it came from

    def pricing(self, config: Config) -> Cost:
        return cost(config, self.tile)

    def _fullest_config(self) -> Config:
        """The base, as the method with settings of its own has it, if one is studied."""
        owners = [name for name in self.limits if BY_NAME[name].facts.settings is not Settings]
        return self.config.replace(method=owners[0]) if owners else self.config

    def to_dict(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "base_config": self._fullest_config().to_dict(),
            "tile": list(self.tile),
            "symbols": self.symbols,
            "settle": self.settle,
            "seed": self.seed,
            "scenarios": [{"name": case.name} | case.description for case in self.cases],
            "limits": self.limits,
        }


def load(path: "str | os.PathLike[str]", parse: Callable[[Mapping[str, Any], Path], Plan]) -> Plan:
    table = read_toml(Path(path))
    with located(str(path)):
        return parse(table, Path(path).parent)


@contextmanager
def located(where: str) -> Iterator[None]:
    try:
        yield
    except DopplerfxError as error:
        raise DopplerfxError(f"{where}: {error}") from error


def read_config(table: Mapping[str, Any], folder: Path) -> tuple[Config, bool]:
    """The base configuration, and whether it names its method."""
    check_version("the file", table.get("format_version", FORMAT_VERSION), FORMAT_VERSION)
    source = table.get("config", "default")
    if not isinstance(source, str):
        with located("config"):
            return Config.from_dict(source), "method" in source
    if source in PRESETS:
        return Config.load(source), "method" in PRESETS[source]
    path = file_name("config", source, folder)
    if not path.suffix and not path.exists():
        raise DopplerfxError(
            f"config {source!r} is neither a file nor a preset; {suggestion(source, PRESETS)}"
        )
    return Config.load(path), "method" in read_toml(path)


def read_setup(
    table: Mapping[str, Any], folder: Path, config: Config, methods: Sequence[str], title: str,
    most_draws: int,
) -> Setup:  # fmt: skip
    scenarios = tables("scenario", table.get("scenario", _default_scenarios(config, methods)))
    captures = []
    for number, scenario in enumerate(scenarios, 1):
        with located(f"scenario {number}"):
            captures.append(open_scenario_capture(scenario, folder))
    widths = sorted({capture.pilots for capture in captures if capture})
    if len(widths) > 1:
        raise DopplerfxError(
            f"the captures have {widths[0]} and {widths[-1]} pilots, but one core takes one number"
        )
    config = fitted(config, widths[0]) if widths else config

    warmup = max(config.replace(method=method).first_valid_symbol for method in methods)
    usual = max(config.memory, warmup)
    settle = check_int("settle", table.get("settle", usual), warmup, 10**6)
    symbols = check_int("symbols", table.get("symbols", 3 * settle), warmup + 1, 3 * 10**6)
    if "settle" not in table:
        settle = max(min(usual, symbols // 2), warmup)
    if settle >= symbols:
        raise DopplerfxError(f"settle ({settle}) leaves none of the {symbols} symbols to score")
    seed = check_int("seed", table.get("seed", 1), 0, 2**63 - 1)
    sampling = Sampling(symbols, settle, warmup, seed, most_draws)
    cases = []
    for number, (scenario, capture) in enumerate(zip(scenarios, captures, strict=True), 1):
        with located(f"scenario {number}"):
            cases += read_cases(scenario, capture, config, sampling)
    check_cases(cases)
    return Setup(
        title=text("title", table.get("title", title)),
        config=config,
        tile=_read_tile(table.get("tile", "18x18")),
        symbols=symbols,
        settle=settle,
        seed=seed,
        cases=tuple(cases),
        limits={method: read_limits(table.get("limits", {}), method, cases) for method in methods},
        files=(folder / source,) if isinstance(source := table.get("config"), str) else (),
    )


def _default_scenarios(config: Config, methods: Sequence[str]) -> list[dict[str, Any]]:
    lowest = max(BY_NAME[name].study.lowest_doppler for name in methods)
    return [
        {"fd_hz": float(f"{cycles / config.shortest_step:.3g}"), "snr_db": snr_db}
        | ({"level_db": level_db} if level_db else {})
        for cycles, snr_db, level_db in _DEFAULT_SCENARIOS
        if cycles >= lowest
    ]


def _read_tile(value: Any) -> Tile:
    ports = value
    if isinstance(value, str):
        parts = [part.strip() for part in value.lower().replace("\xd7", "x").split("x")]
        ports = [int(part) if part.isdecimal() and len(part) < 4 else None for part in parts]
    if not isinstance(ports, list) or len(ports) != 2 or None in ports:
        raise DopplerfxError(f'tile must read like "18x18" or "27x18", not {value!r}')
    first, second = (check_int("each side of tile", port, 4, 64) for port in ports)
    return first, second
