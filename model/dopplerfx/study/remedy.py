"""Which signals to widen when the base fails, and a trial of that advice."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any, NamedTuple

from ..config import Config
from ..errors import DopplerfxError
from ..words.format import Format
from .comparison import Measured
from .knobs import SIGNALS, changed, size
from .limits import Assessment, Limits
from .signals import SOURCES
from .trial import DIVERGES, saturates

Row = Mapping[str, Any]

_SUSPECT_COUNTS = (1, 2, 4, 8)
_EXTRA_BITS = (1, 2, 4, 8)
_STABILISING = ("q", "work", "proj")  # see "Stability" in docs/formats.md
# What each signal does alone to a measure, and how to say so
_EFFECTS = {
    "rank_agreement_pct": ("rank_changes_pct", "it changes the rank most often on its own"),
    "snr_error_db": ("snr_change_db", "it changes the SNR most on its own"),
}
_DOPPLER_EFFECT = ("error_alone_pct", "it causes the most error on its own")


class Suspect(NamedTuple):
    name: str  # a signal or a table
    clips: bool  # so it lacks range, and not precision
    why: str


class Remedy(NamedTuple):
    first: Suspect
    tried: Measured  # the least that met the limits, or else what came nearest


def find_remedy(
    base: Measured,
    limits: Limits,
    signals: Sequence[Row],
    measure: Callable[[tuple[Config, ...]], list[Measured]],
) -> Remedy | None:
    """Widen more and more of the suspects, until the limits are met on the study's own draws."""
    verdict = base.judged(limits)
    if verdict.word not in ("fails", "unstable") or beyond_float(base, limits):
        return None
    suspects = _suspects(base, verdict, signals)
    tried: dict[Config, Measured] = {}
    for count in _SUSPECT_COUNTS:
        wider = dict.fromkeys(_grown(base.config, suspects[:count], bits) for bits in _EXTRA_BITS)
        if new := tuple(x for x in wider if x != base.config and x not in tried):
            tried |= {found.config: found for found in measure(new)}
        for found in tried.values():
            if found.judged(limits).word == "meets":
                return Remedy(suspects[0], found)
    nearest = min(tried.values(), key=lambda found: found.judged(limits).load, default=None)
    return Remedy(suspects[0], nearest) if nearest else None


def beyond_float(base: Measured, limits: Limits) -> str | None:
    """A scenario in which floating point itself misses the limit on the RMSE."""
    voids = dict(base.judged(limits).voids)
    errors = {
        name: row["float_rmse_pct"] or 0 for name, row in base.rows.items() if name not in voids
    }
    name, own_error = max(errors.items(), key=lambda item: item[1], default=(None, 0))
    return name if own_error > limits.get("rmse_pct", own_error) else None


def _suspects(base: Measured, verdict: Assessment, signals: Sequence[Row]) -> list[Suspect]:
    """The likeliest first. A signal that cannot grow is left out."""
    faults = [fault for _, fault in verdict.faults]
    if DIVERGES in faults:  # much else then saturates too, but as an effect
        names = [row["signal"] for row in signals if row["signal"] in _STABILISING]
        why = "the tracker's stability rests on its precision"
        suspects = [Suspect(name, False, why) for name in names]
    else:
        failed = [base.rows[name] for name in verdict.failed if name in base.rows]
        suspects = [
            Suspect(name, True, "it saturates")
            for name in SIGNALS
            if saturates(name) in faults or any(name in row["saturations"] for row in failed)
        ]
    rankings = []
    for check in sorted(verdict.checks, key=lambda check: -check.load):
        if check.load > 1:
            key, why = _EFFECTS.get(check.measure, _DOPPLER_EFFECT)
            ranked = sorted((row for row in signals if row[key]), key=lambda row: -row[key])
            rankings.append([Suspect(row["signal"], False, why) for row in ranked])
    suspects += [suspect for peers in zip_longest(*rankings) for suspect in peers if suspect]
    once: dict[tuple[str, bool], Suspect] = {}
    for suspect in suspects:
        once.setdefault((suspect.name, suspect.clips), suspect)
    return [x for x in once.values() if _grown(base.config, [x], 1) != base.config]


def _grown(config: Config, suspects: Sequence[Suspect], bits: int) -> Config:
    """Each suspect up to `bits` longer, as far as the model can hold it."""
    for _ in range(bits):
        for suspect in suspects:
            for knob in SOURCES[suspect.name]:
                longer: int | str = size(config, knob) + 1
                if suspect.clips:
                    form = getattr(config.formats, suspect.name)
                    longer = str(Format(form.signed, form.word + 1, form.frac))
                with suppress(DopplerfxError):
                    config = changed(config, {knob: longer})
    return config
