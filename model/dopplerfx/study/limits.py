"""Accuracy limits, and whether a configuration's measurements keep to them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..errors import DopplerfxError
from ..methods import BY_NAME
from ..support.checks import check_keys, check_real
from .cases import Case
from .trial import DIVERGES
from .validity import why_void

Limits = dict[str, float]

MEANINGS = {
    "deviation_pct": "deviation from float",
    "excess_pct": "RMSE in excess of float's",
    "rmse_pct": "RMSE",
    "rank_agreement_pct": "rank agreement with float",
    "snr_error_db": "SNR error against float",
    "valid_agreement_pct": "agreement with float on what is valid",
    "valid_pct": "share of valid results",
}
AT_LEAST = ("rank_agreement_pct", "valid_agreement_pct", "valid_pct")  # the others are at most
INCONCLUSIVE = "inconclusive"
_DOPPLER = ("deviation_pct", "excess_pct", "rmse_pct")
_ADDED_ERRORS = ("deviation_pct", "excess_pct")  # what fixed point adds to floating point's error
_FAR_BELOW = 1 / 5  # of floating point's RMSE
_LOOSER = 1 / 3  # likewise; an independent deviation of this size adds 5 % to the RMSE
_DEFAULT_OTHERS = {
    "snr_error_db": 0.25,
    "valid_agreement_pct": 95.0,
    "valid_pct": 50.0,
}


class Check(NamedTuple):
    """`bound` is the worse end of the value's 95 % interval, or the value if it has none."""

    scenario: str
    measure: str
    value: float
    bound: float
    limit: float

    @property
    def load(self) -> float:
        """The share of the limit that is used: at most 1 to pass."""
        return self.share(self.bound)

    def share(self, value: float) -> float:
        if self.measure in AT_LEAST:
            return (100 - value) / (100 - self.limit)
        return value / self.limit

    def __str__(self) -> str:
        unit = "dB" if self.measure.endswith("_db") else "%"
        bound = f" ({self.bound:.3g} with its interval)" if self.bound != self.value else ""
        return (
            f"{MEANINGS[self.measure]} is {self.value:.3g} {unit}{bound} against a limit of "
            f"{self.limit:g} {unit}, at {self.scenario}"
        )


@dataclass(frozen=True)
class Assessment:
    checks: tuple[Check, ...]
    faults: tuple[tuple[str, str], ...]  # a scenario, and what the tracker did there
    voids: tuple[tuple[str, str], ...] = ()  # a scenario with too few valid results, and why

    @property
    def load(self) -> float:
        if self.faults or self.voids:
            return math.inf
        return max((check.load for check in self.checks), default=0.0)

    @property
    def _fails(self) -> bool:
        return any(check.share(check.value) > 1 for check in self.checks)

    @property
    def word(self) -> str:
        """`unproven` is inside the limits, but by less than the confidence interval."""
        if self.faults:
            return "unstable"
        if self._fails:
            return "fails"
        if self.voids:
            return INCONCLUSIVE
        return "meets" if self.load <= 1 else "unproven"

    @property
    def reason(self) -> str:
        """The fault, or else the check that is nearest to its limit or farthest past it."""
        if self.faults:
            return f"{self.faults[0][1]} on {self.faults[0][0]}"
        if self.word == INCONCLUSIVE:
            return self.voids[0][1]
        return str(max(self.checks, key=lambda c: (c.share(c.value) > 1, c.load)))

    @property
    def failed(self) -> set[str]:
        over = {check.scenario for check in self.checks if check.load > 1}
        return over | {name for name, _ in (*self.faults, *self.voids)}


def read_limits(table: object, method: str, cases: Sequence[Case]) -> Limits:
    """A Doppler limit that is given replaces the default one; `false` lifts a limit."""
    given = check_keys("[limits]", table, MEANINGS)
    advice = BY_NAME[method].study
    limits: dict[str, Any] = {"rank_agreement_pct": advice.rank_agreement_pct} | _DEFAULT_OTHERS
    limits |= given
    if not any(key in given for key in _DOPPLER):
        known = all(case.has_truth for case in cases)
        limits = (advice.doppler_limit if known else {"deviation_pct": 1.0}) | limits
    limits = {key: value for key, value in limits.items() if value is not False}
    for key, value in limits.items():
        low, high = (2, 99.999) if key in AT_LEAST else (1e-12, 1e6)
        limits[key] = check_real(f"limits.{key}", value, low, high)
    if not any(key in limits for key in _DOPPLER):
        raise DopplerfxError(f"[limits] needs one of {', '.join(_DOPPLER)}")
    for case in cases:
        if not case.has_truth and "deviation_pct" not in limits:
            raise DopplerfxError(
                f"{case.name} has no true Doppler to take an RMSE from; give its fd_hz, or set "
                "limits.deviation_pct"
            )
    if not BY_NAME[method].facts.measures_snr:
        limits.pop("snr_error_db", None)
    return limits


class Looser(NamedTuple):
    measure: str
    limit: float
    scenario: str  # where the measure is worst
    own_error: float  # floating point's RMSE there


def looser_limit(rows: Mapping[str, Mapping[str, Any]], limits: Limits) -> Looser | None:
    """One worth a look, if the limit on the added error is far below the estimator's own."""
    for measure in (name for name in _ADDED_ERRORS if name in limits):
        scenario = max(rows, key=lambda name: rows[name][measure] or 0)
        own_error = rows[scenario]["float_rmse_pct"]
        if own_error is not None and limits[measure] <= _FAR_BELOW * own_error:
            return Looser(measure, float(f"{_LOOSER * own_error:.2g}"), scenario, own_error)
    return None


def judge(
    rows: Mapping[str, Mapping[str, Any]], limits: Limits, faults: Iterable[tuple[str, str]]
) -> Assessment:
    """`rows` holds each scenario's summary, and `faults` what the stress inputs found."""
    checks, voids, least = [], [], limits.get("valid_pct", 0)
    for name, row in rows.items():
        if min(row["valid_pct"], row["float_valid_pct"]) < least:
            voids.append((name, why_void(name, row, least)))
        if row["float_valid_pct"] < least:  # no word length is to blame for what it measures
            continue
        for measure, limit in limits.items():
            if measure != "valid_pct" and (value := row[measure]) is not None:
                bound = row[f"{measure}_{'low' if measure in AT_LEAST else 'high'}"]
                checks.append(Check(name, measure, value, value if bound is None else bound, limit))
    diverged = [(name, DIVERGES) for name, row in rows.items() if row["diverged"]]
    return Assessment(tuple(checks), (*diverged, *faults), tuple(voids))
