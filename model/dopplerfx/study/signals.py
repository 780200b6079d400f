"""Each signal on its own: its SQNR, its range, and the error that it causes alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config import Config, facts_of
from ..methods import method_of
from ..words.format import Format
from ..words.stream import SNR
from .cases import Draw
from .histogram import count_bits, joined, shares
from .knobs import SIGNALS, TABLE_SIZES, narrowed_alone, unused, widened
from .meanings import SOURCE_MEANINGS
from .probe import Probe, Stimulus
from .summary import estimate
from .trial import (
    SNR_RANGE_DB,
    Scores,
    float_readings,
    outside_restarts,
    scored_symbols,
    stimulus_of,
)

Real = NDArray[np.float64]

EXTRA_BITS = 8
_LEAST_EXTRA_BITS = 2  # with fewer, the wide run cannot show a signal's rounding error
_TRACED_SYMBOLS = 16
_NORMALISED = tuple(name for name, signal in SIGNALS.items() if signal.normalised)
# These leave the tracker as it is, so their runs share the wide one's, which is most of the work.
BEHIND_TRACKER = (
    *(name for name, signal in SIGNALS.items() if signal.behind_tracker), "log table", "j0 table",
)  # fmt: skip
SOURCES = {name: (f"formats.{name}",) for name in SIGNALS} | {
    f"{table} table": tuple(size for size in TABLE_SIZES if size.startswith(f"tables.{table}_"))
    for table in ("rsqrt", "log", "j0")
}


@dataclass(frozen=True)
class Isolation:
    """A configuration, a much wider one, and that with one source of error put back at a time."""

    config: Config
    wide: Config
    alone: dict[str, Config]

    @classmethod
    def of(cls, config: Config) -> "Isolation":
        wide = widened(config, EXTRA_BITS)
        alone = {
            name: narrowed_alone(wide, config, knobs, EXTRA_BITS)
            for name, knobs in SOURCES.items()
            if knobs[0] not in unused(config)
        }
        return cls(config, wide, alone)


@dataclass(frozen=True)
class SignalTrial:
    draw: Draw
    settle: int
    symbol_period: float
    isolation: Isolation

    def __call__(self) -> Scores | None:
        config = self.isolation.config
        stimulus = stimulus_of(self.draw, config.pilots)
        exact = float_readings(self.draw, config)
        scored = scored_symbols(exact, self.settle)
        if not scored.any():
            return None
        scored = outside_restarts(scored, config, exact.flags)
        wide = Probe(self.isolation.wide, stimulus, _TRACED_SYMBOLS)
        streams = {name: wide.output(name) for name in ("doppler", "rank", "snr")}

        def square_hz(other: Real) -> float:
            return float(np.mean((other - streams["doppler"])[scored] ** 2)) / self.symbol_period**2

        alone = {}
        for name, narrow in self.isolation.alone.items():
            doppler, rank, snr = _result(name, narrow, wide, stimulus)
            snr_change = np.clip(snr, *SNR_RANGE_DB) - np.clip(streams["snr"], *SNR_RANGE_DB)
            alone[name] = {
                "doppler": square_hz(doppler),
                "rank": float(np.mean((rank != streams["rank"])[scored])),
                "snr": float(np.mean(snr_change[scored] ** 2)),
            }
        levels, counts = {}, {}
        for name, values in _values(config, wide, stimulus, scored).items():
            parts = np.stack([values.real, values.imag]) if np.iscomplexobj(values) else values
            form, source = facts_of(config).stored_format(name), getattr(wide.config.formats, name)
            levels[name] = _levels(parts, form, config.rounding)
            counts[name] = count_bits(parts, form, None if name in _NORMALISED else source)
        floor = square_hz(exact.doppler)
        return {"alone": alone, "levels": levels, "histograms": counts, "floor": floor}


def _result(name: str, narrow: Config, wide: Probe, stimulus: Stimulus) -> tuple[Real, ...]:
    """The Doppler, the rank and the SNR with the source of that name put back."""
    if name in BEHIND_TRACKER:
        words = wide.result_with(narrow)
        fracs = {"doppler": narrow.formats.doppler.frac, "rank": 0, "snr": SNR.frac}
        return tuple(words[field] * 2.0**-frac for field, frac in fracs.items())
    probe = wide if narrow == wide.config else Probe(narrow, stimulus)
    return tuple(probe.output(field) for field in ("doppler", "rank", "snr"))


def _values(
    config: Config, wide: Probe, stimulus: Stimulus, scored: NDArray[np.bool_]
) -> dict[str, NDArray[Any]]:
    """What each signal would hold before its own rounding."""
    traced = ("z", "c", "coef", "a", "exponent", "work", "rsqrt", "q")
    values = {name: wide.inside(name) for name in traced}
    values |= {name: wide.output(name)[scored] for name in ("h", "doppler")}
    row, column = np.triu_indices(config.max_rank, 1)
    values["proj"] = wide.inside("proj")[..., row, column]
    values |= {"rx": stimulus.received, "alpha": np.array([config.alpha])}
    values["pilot"] = np.ones(1, complex) if stimulus.known is None else stimulus.known
    diag = values["diag"] = wide.output("diag")[scored]
    values["log"] = np.log2(np.maximum(diag * 2.0**config.formats.diag.frac, 1))
    unrounded = method_of(config).study.unrounded
    return values | unrounded(wide.core, lambda name: wide.output(name)[scored])


def _levels(parts: NDArray[Any], form: Format, rounding: str) -> tuple[float, float, float]:
    """The signal's power, the power of the error of storing it in `form`, and its peak."""
    if parts.size == 0:
        return 0.0, 0.0, 0.0
    scaled = parts * 2.0**form.frac
    words = {"floor": np.floor, "to_zero": np.trunc}.get(rounding, np.rint)(scaled)
    error = (np.clip(words, form.min, form.max) - scaled) / 2.0**form.frac
    return float(np.mean(parts**2)), float(np.mean(error**2)), float(np.abs(parts).max())


def signal_rows(
    isolation: Isolation, trials: Sequence[tuple[float, Scores]], scores: Sequence[Scores]
) -> list[dict[str, Any]]:
    """Worst first. Each trial comes with its scenario's scale; `scores` are the sweep's draws."""
    rows, has_snr = [], facts_of(isolation.config).measures_snr
    counts = {row["signal"]: row for row in histograms([trial for _, trial in trials])}
    for name in isolation.alone:
        alone = [trial["alone"][name] for _, trial in trials]
        squares = [trial["alone"][name]["doppler"] / scale**2 for scale, trial in trials]
        row = {
            "signal": name,
            **_range(name, isolation, [trial["levels"] for _, trial in trials], scores),
            **estimate("error_alone_pct", lambda x: 100 * np.sqrt(x), squares, bounds=(0, np.inf)),
            "rank_changes_pct": 100 * float(np.mean([x["rank"] for x in alone])),
            "snr_change_db": float(np.mean([x["snr"] for x in alone])) ** 0.5 if has_snr else None,
            "overflow_pct": None,
            "underflow_pct": None,
            "meaning": SOURCE_MEANINGS[name],
            "stored_format": None,
        }
        if name in counts:
            stored = facts_of(isolation.config).stored_format(name)
            row |= shares(counts[name], stored) | {"stored_format": str(stored)}
        rows.append(row)
    return sorted(rows, key=lambda row: (-row["error_alone_pct"], -row["rank_changes_pct"]))


def histograms(trials: Sequence[Scores]) -> list[dict[str, Any]]:
    """One for each signal, over all the trials, in the order of the formats."""
    return [
        {"signal": name} | joined(trial["histograms"][name] for trial in trials)
        for name in SIGNALS
        if trials and name in trials[0]["histograms"]
    ]


def _range(
    name: str, isolation: Isolation, levels: Sequence[Mapping[str, Any]], scores: Sequence[Scores]
) -> dict[str, Any]:
    row = dict.fromkeys(("format", "sqnr_db", "peak", "range", "spare_bits", "saturations"))
    if name not in SIGNALS:
        index, step = (getattr(isolation.config.tables, x.split(".")[1]) for x in SOURCES[name])
        return row | {"format": f"{index} index, {step} step bits"}
    setting = getattr(isolation.config.formats, name)
    form = facts_of(isolation.config).stored_format(name)
    power, noise, peaks = np.array([level.get(name, (0, 0, 0)) for level in levels], float).T
    extra = getattr(isolation.wide.formats, name).word - setting.word
    if noise.any() and power.any() and extra >= _LEAST_EXTRA_BITS:
        row["sqnr_db"] = 10 * math.log10(power.sum() / noise.sum())
    # The model watches the signals that can clip in every symbol of every draw.
    watched = [draw["peaks"][name] for draw in scores if name in draw["peaks"]]
    peak = float(max(watched) if watched else peaks.max())
    words = (
        min(int(peak * 2.0**form.frac), form.max) if name in _NORMALISED else peak * 2**form.frac
    )
    return row | {
        "format": str(setting),
        "peak": peak,
        "range": 2.0**form.integer,
        "spare_bits": form.word - form.signed - int(words).bit_length(),
        "saturations": sum(draw["saturations"].get(name, 0) for draw in scores),
    }
