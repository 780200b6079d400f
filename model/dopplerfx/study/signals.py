"""Each signal on its own: its SQNR, its range, and the error that it causes alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..methods import method_of
from ..words.format import Format
from .cases import Draw
from .knobs import SIGNALS, TABLE_SIZES, narrowed_alone, unused, widened
from .probe import Probe, Stimulus
from .summary import estimate
from .trial import Scores, float_readings, scored_symbols, stimulus_of

Real = NDArray[np.float64]

EXTRA_BITS = 8
_LEAST_EXTRA_BITS = 2  # with fewer, the wide run cannot show a signal's rounding error
_TRACED_SYMBOLS = 16
_NORMALISED = ("coef", "a", "rsqrt", "corr", "fft", "pool")  # they touch full scale by design
# These leave the tracker as it is, so their runs share the wide one's, which is most of the work.
BEHIND_TRACKER = (
    "log", "mean", "corr", "eta", "doppler", "fft", "twiddle", "power", "pool", "log table",
    "j0 table",
)  # fmt: skip
_SOURCES = {name: (f"formats.{name}",) for name in SIGNALS} | {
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
            for name, knobs in _SOURCES.items()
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
        wide = Probe(self.isolation.wide, stimulus, _TRACED_SYMBOLS)
        doppler, rank = wide.output("doppler")[scored], wide.output("rank")[scored]

        def square_hz(other: Real) -> float:
            return float(np.mean((other[scored] - doppler) ** 2)) / self.symbol_period**2

        alone = {}
        for name, narrow in self.isolation.alone.items():
            if name in BEHIND_TRACKER:
                words = wide.result_with(narrow)
                its_doppler = words["doppler"] * 2.0**-narrow.formats.doppler.frac
                its_rank = words["rank"]
            else:
                probe = wide if narrow == wide.config else Probe(narrow, stimulus)
                its_doppler, its_rank = probe.output("doppler"), probe.output("rank")
            alone[name] = square_hz(its_doppler), float(np.mean(its_rank[scored] != rank))
        levels = {
            name: _levels(values, getattr(config.formats, name), config.rounding)
            for name, values in _values(config, wide, stimulus, scored).items()
        }
        return {"alone": alone, "levels": levels, "floor": square_hz(exact.doppler)}


def _values(
    config: Config, wide: Probe, stimulus: Stimulus, scored: NDArray[np.bool_]
) -> dict[str, NDArray[Any]]:
    """What each signal would hold before its own rounding."""
    values = {name: wide.inside(name) for name in ("z", "c", "coef", "a", "work", "rsqrt", "q")}
    values |= {name: wide.output(name)[scored] for name in ("h", "doppler")}
    row, column = np.triu_indices(config.max_rank, 1)
    values["proj"] = wide.inside("proj")[..., row, column]
    values |= {"rx": stimulus.received, "alpha": np.array([config.alpha])}
    values["pilot"] = np.ones(1, complex) if stimulus.known is None else stimulus.known
    diag = values["diag"] = wide.output("diag")[scored]
    values["log"] = np.log2(np.maximum(diag * 2.0**config.formats.diag.frac, 1))
    return values | method_of(config).unrounded(wide, scored)


def _levels(values: NDArray[Any], form: Format, rounding: str) -> tuple[float, float, float]:
    """The signal's power, the power of the error of storing it in `form`, and its peak."""
    parts = np.stack([values.real, values.imag]) if np.iscomplexobj(values) else values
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
    rows = []
    for name in isolation.alone:
        squares = [trial["alone"][name][0] / scale**2 for scale, trial in trials]
        row = {
            "signal": name,
            **_range(name, isolation, [trial["levels"] for _, trial in trials], scores),
            **estimate("error_alone_pct", lambda x: 100 * np.sqrt(x), squares, bounds=(0, np.inf)),
            "rank_changes_pct": 100 * float(np.mean([t["alone"][name][1] for _, t in trials])),
        }
        rows.append(row)
    return sorted(rows, key=lambda row: (-row["error_alone_pct"], -row["rank_changes_pct"]))


def _range(
    name: str, isolation: Isolation, levels: Sequence[Mapping[str, Any]], scores: Sequence[Scores]
) -> dict[str, Any]:
    row = dict.fromkeys(("format", "sqnr_db", "peak", "range", "spare_bits", "saturations"))
    if name not in SIGNALS:
        index, step = (getattr(isolation.config.tables, x.split(".")[1]) for x in _SOURCES[name])
        return row | {"format": f"{index} index, {step} step bits"}
    form = getattr(isolation.config.formats, name)
    power, noise, peaks = np.array([level.get(name, (0, 0, 0)) for level in levels], float).T
    extra = getattr(isolation.wide.formats, name).word - form.word
    if noise.any() and power.any() and extra >= _LEAST_EXTRA_BITS:
        row["sqnr_db"] = 10 * math.log10(power.sum() / noise.sum())
    # The model watches the signals that can clip in every symbol of every draw.
    watched = [draw["peaks"][name] for draw in scores if name in draw["peaks"]]
    peak = float(max(watched) if watched else peaks.max())
    words = (
        min(int(peak * 2.0**form.frac), form.max) if name in _NORMALISED else peak * 2**form.frac
    )
    return row | {
        "format": str(form),
        "peak": peak,
        "range": 2.0**form.integer,
        "spare_bits": form.word - form.signed - int(words).bit_length(),
        "saturations": sum(draw["saturations"].get(name, 0) for draw in scores),
    }
