"""From the scores of single draws to figures with confidence intervals."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from ..errors import DopplerfxError
from .cases import Case
from .trial import Scores
from .validity import commonest_cause

Real = NDArray[np.float64]

MIN_INTERVAL_DRAWS = 4


def estimate(
    name: str, statistic: Callable[..., Real], *samples: Sequence[float] | None,
    bounds: tuple[float, float] = (-np.inf, np.inf),
) -> dict[str, float | None]:  # fmt: skip
    """A function of the samples' means, with a 95 % jackknife interval over the draws.

    The symbols of one draw are far from independent, so only whole draws are left out. Each is
    left out of all the samples together, which pairs fixed with float.
    """
    value = low = high = None
    if all(sample is not None for sample in samples):
        table = np.array(samples, float)
        count = table.shape[1]
        value = float(statistic(*table.mean(axis=1)))
        if count >= MIN_INTERVAL_DRAWS:
            without = statistic(*(table.sum(axis=1, keepdims=True) - table) / (count - 1))
            half = stdtrit(count - 1, 0.975) * np.sqrt((count - 1) * without.var())
            low, high = np.clip([value - half, value + half], *bounds).tolist()
    return {name: value, f"{name}_low": low, f"{name}_high": high}


def summarise(case: Case, scores: Sequence[Scores | None]) -> dict[str, Any]:
    """One configuration in one scenario. Percentages are of `scale_hz`."""
    draws = [draw for draw in scores if draw]
    if not draws:
        raise DopplerfxError(f"{case.name} has too much silence: no symbol of it can be scored")
    m = {key: [draw["means"][key] for draw in draws] for key in draws[0]["means"]}.get
    scale = max(float(np.mean(m("scale", []))) ** 0.5, case.least_scale_hz)
    positive = (0, np.inf)

    def linear(mean: Real) -> Real:
        return 100 * mean / scale

    def root(square: Real) -> Real:
        return 100 * np.sqrt(square) / scale

    saturations: Counter[str] = Counter()
    for draw in draws:
        saturations.update(draw["saturations"])
    return {
        "draws": len(draws),
        "scale_hz": scale,
        **estimate("bias_pct", linear, m("bias")),
        **estimate("rmse_pct", root, m("error"), bounds=positive),
        **estimate("float_bias_pct", linear, m("float_bias")),
        **estimate("float_rmse_pct", root, m("float_error"), bounds=positive),
        **estimate("excess_pct", lambda a, b: root(a) - root(b), m("error"), m("float_error")),
        **estimate("deviation_pct", root, m("deviation"), bounds=positive),
        **estimate("rank_agreement_pct", lambda x: 100 * x, m("same_rank"), bounds=(0, 100)),
        **estimate("snr_error_db", np.sqrt, m("snr_error"), bounds=positive),
        "valid_pct": 100 * float(np.mean(m("valid", []))),
        "orthogonality_loss": max(draw["orthogonality_loss"] for draw in draws),
        "diverged": sum(draw["diverged"] for draw in draws),
        "saturations": dict(saturations),
        "float_valid_pct": 100 * float(np.mean(m("float_valid", []))),
        **estimate("valid_agreement_pct", lambda x: 100 * x, m("same_validity"), bounds=(0, 100)),
        **commonest_cause(draw["not_valid"] for draw in draws),
        "range_hz": draws[0]["range_hz"],
    }


def worst(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """Each measure in the scenario where it is worst."""
    figures: dict[str, Any] = {}
    for key in ("rmse_pct", "excess_pct", "deviation_pct", "rank_agreement_pct", "snr_error_db"):
        pick = min if key == "rank_agreement_pct" else max
        figures[key] = pick((row[key] for row in rows if row[key] is not None), default=None)
    return figures


def least_valid(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """Likewise for the share of valid results, and for its agreement with floating point."""
    keys = ("valid_pct", "valid_agreement_pct")
    return {key: min((row[key] for row in rows), default=None) for key in keys}
