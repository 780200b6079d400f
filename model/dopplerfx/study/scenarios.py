"""The `[[scenario]]` tables of a study or an optimizer spec."""

import itertools
import math
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from ..api.doubts import IN_A_SHELL, input_doubts
from ..api.estimation import checked_period
from ..api.run import gain_for
from ..api.spacing import choose_spacing
from ..channel import Scenario
from ..channel.paths import check_doppler, check_symbols
from ..channel.schedule import pattern_of
from ..config import Config
from ..errors import DopplerfxError
from ..inputs import Capture, ReadOptions, open_capture
from ..support.checks import check_keys, check_real
from .cases import Case, Excerpt, simulated, stride_of

MAX_SCENARIOS = 200
MAX_CAPTURE_VALUES = 1 << 25  # half a gigabyte

_SIMULATED_KEYS = ("name", "level_db", "capture", *(f.name for f in fields(Scenario)))
_CAPTURE_KEYS = ("name", "level_db", "capture", "read", "symbol_period", "fd_hz")
_LABELS = {"fd_hz": "{:g} Hz", "snr_db": "SNR {:g} dB", "level_db": "level {:+g} dB"}


@dataclass(frozen=True)
class Sampling:
    symbols: int
    settle: int
    least_settle: int  # the warm-up
    seed: int
    most_draws: int


def text(name: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip() or len(value) > 200:
        raise DopplerfxError(f"{name} must be text in quotes, of 1 to 200 characters")
    if "\ufffd" in value:
        raise DopplerfxError(f"{name} has a character that is not UTF-8; save the file as UTF-8")
    return " ".join("".join(" " if unicodedata.category(c) == "Cc" else c for c in value).split())


def file_name(name: str, value: object, folder: Path) -> Path:
    if not isinstance(value, str) or not value or not value.isprintable():
        raise DopplerfxError(
            f"{name} must be a file name, not {value!r}; write a Windows path with / or in 'single "
            "quotes'"
        )
    return folder / value


def tables(name: str, value: object) -> list[Mapping[str, Any]]:
    """`[[name]]` any number of times, or `[name]` once."""
    found = [value] if isinstance(value, Mapping) else value
    if not isinstance(found, list) or not all(isinstance(item, Mapping) for item in found):
        raise DopplerfxError(f"{name} must be written as [[{name}]] tables, not {value!r}")
    return found


def grid(axes: Mapping[str, list[Any]], most: int) -> list[dict[str, Any]]:
    for key, values in axes.items():
        if not values:
            raise DopplerfxError(f"{key} lists no value")
    count = math.prod(len(values) for values in axes.values())
    if count > most:
        raise DopplerfxError(f"the lists make {count:,} combinations; the limit is {most}")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def open_scenario_capture(table: Mapping[str, Any], folder: Path) -> Capture | None:
    if "capture" not in table:
        return None
    check_keys("a scenario with a capture", table, _CAPTURE_KEYS)
    options = ReadOptions.from_dict(table.get("read", {}), folder)
    return open_capture(file_name("capture", table["capture"], folder), options)


def read_cases(
    table: Mapping[str, Any], capture: Capture | None, config: Config, sampling: Sampling
) -> list[Case]:
    """One case for each combination of the table's lists."""
    if capture is None:
        check_keys("the scenario", table, _SIMULATED_KEYS)
    axes = {key: value for key, value in table.items() if _is_axis(key, value)}
    cases = []
    for point in grid(axes, MAX_SCENARIOS):
        values = {**table, **point}
        name = text("name", values.pop("name")) if "name" in values else None
        level_db = check_real("level_db", values.pop("level_db", 0), -120, 40)
        if capture is None:
            scenario = Scenario.from_dict(values)
            check_doppler(config, max(scenario.fd_hz, scenario.step_fd_hz or 0))
            pattern_of(config, scenario)
            check_symbols(sampling.symbols, config.pilots)
            shown = point if name else dict.fromkeys(("fd_hz", "snr_db", *table))
            label = _label(name, shown, vars(scenario) | {"level_db": level_db})
            timing = sampling.symbols, sampling.settle, sampling.seed
            cases.append(simulated(label, config, scenario, level_db, *timing))
        else:
            name = name or text("capture", Path(values["capture"]).name[:200])
            label = _label(name, point, {"level_db": level_db})
            cases.append(_recorded(label, values, capture, level_db, config, sampling))
    return cases


def check_cases(cases: list[Case]) -> None:
    if not 1 <= len(cases) <= MAX_SCENARIOS:
        raise DopplerfxError(f"there must be 1 to {MAX_SCENARIOS} scenarios, not {len(cases)}")
    name, count = Counter(case.name for case in cases).most_common(1)[0]
    if count > 1:
        raise DopplerfxError(f"two scenarios are called {name!r}; give each its own name")


def _is_axis(key: str, value: object) -> bool:
    if not isinstance(value, list):
        return False
    if key == "profile":  # or else one profile, as a list of taps
        return all(isinstance(item, str) for item in value)
    return key not in ("name", "capture", "read", "delay_drift_ppm")


def _label(name: str | None, keys: Mapping[str, Any], values: Mapping[str, Any]) -> str:
    parts = [name] if name else []
    for key in (key for key in keys if key in values):
        value = values[key]
        if key == "profile":
            parts.append(value if isinstance(value, str) else f"{len(value)}-tap profile")
        else:
            parts.append(_LABELS.get(key, f"{key} {{}}").format(value))
    return ", ".join(parts)


def _recorded(
    name: str, table: Mapping[str, Any], capture: Capture, level_db: float, config: Config,
    sampling: Sampling,
) -> Case:  # fmt: skip
    """Consecutive stretches of a capture stand in for draws."""
    period = table.get("symbol_period", capture.symbol_period or config.symbol_period)
    spacing = choose_spacing(capture, config, config.method)
    if spacing.lags and not config.lags:
        raise DopplerfxError(
            f"{name} is unevenly spaced, so the configuration needs lags = {list(spacing.lags)}"
        )
    period = checked_period("symbol_period", period) * spacing.step
    times = spacing.times if config.lags else None
    fd_hz = check_real("fd_hz", table["fd_hz"], 0, 1 / period) if "fd_hz" in table else None
    length, settle, available = sampling.symbols, sampling.settle, spacing.symbols(capture.symbols)
    if available < length:
        length = available
        settle = max(min(settle, length // 2), sampling.least_settle)
    if length <= settle:
        raise DopplerfxError(f"{name} has {length} symbols, and the warm-up takes {settle}")
    count = min(available // length, sampling.most_draws)
    if count * length * capture.pilots > MAX_CAPTURE_VALUES:
        raise DopplerfxError(
            f"{count} draws of {length:,} symbols of {name} are more than the "
            f"{MAX_CAPTURE_VALUES:,} pilots that a study holds in memory; lower draws or symbols"
        )
    chunks, rows = [], 0
    for chunk in spacing.filled(capture.chunks()):
        chunks.append(chunk)
        if (rows := rows + len(chunk[0])) >= count * length:
            break
    gain = gain_for(capture, config, config.method) * 10 ** (level_db / 20)
    received = gain * np.concatenate([y for y, _ in chunks])
    symbols = [x for _, x in chunks if x is not None]
    known = np.concatenate(symbols) if symbols else None
    parts = (slice(n * length, (n + 1) * length) for n in range(count))
    excerpts = tuple(
        Excerpt(
            received[part],
            None if known is None else known[part],
            fd_hz,
            None if times is None else times[part],
        )
        for part in parts
        if received[part][settle:].any()
    )
    if not excerpts:
        raise DopplerfxError(f"{name} is silent wherever it would be scored")
    description = {
        "capture": table["capture"], "fd_hz": fd_hz, "level_db": level_db, "gain": gain,
        "symbol_period": period, "symbols": length, "settle": settle,
        "warnings": [*input_doubts(capture, config, config.method, IN_A_SHELL), *spacing.warnings],
    }  # fmt: skip
    return Case(name, period, settle, description, excerpts, stride_of(times))
