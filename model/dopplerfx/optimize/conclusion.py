"""An optimization's findings, in sentences."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from ..study.differences import difference, each_resource, listed, moved, paid_for, takes
from ..study.limits import INCONCLUSIVE
from ..study.summary import worst
from .choices import SHAPE_KEYS

Result = Mapping[str, Any]

_BASE = {
    "meets": "meets the limits",
    "unproven": "is not proven to meet the limits: {}",
    "fails": "misses the limits: {}",
    "unstable": "is not stable: {}",
    INCONCLUSIVE: "gets no verdict: {}",
}


def conclude(result: Result) -> list[str]:
    """The decision comes first."""
    if result["outcome"] != "confirmed":
        return _failure(result)
    best, base = result["best"], result["base"]
    draws = sum(row["draws"] for row in best["rows"])
    lines = [
        f"The cheapest configuration found takes {takes(best)}. It meets the limits on {draws} "
        "draws that the search never saw.",
        f"Closest to a limit: {best['reason']}.",
        *_timing(result),
        f"Against the base configuration, at {takes(base)}, it {difference(best, base)}.",
        _base_verdict(base),
        *_where_from(result),
        *each_resource(result["base"], result["best"], result["settings"], result["changes"]),
        *_other_estimator(result),
        *_looser(result),
        *_uniform(best, result["uniform"]),
    ]
    if best["rejections"]:
        lines.append(
            f"Confirmation took {len(best['rejections']) + 1} sets of fresh draws; the design was "
            "enlarged after each set that it failed."
        )
    if result["cut_short"]:
        lines.append("The search ran out of candidates; allow more, and it may find a cheaper one.")
    return lines


def _failure(result: Result) -> list[str]:
    best = result["best"]
    if result["outcome"] == INCONCLUSIVE:
        return [f"No configuration can be recommended: {best['reason']}."]
    if result["outcome"] == "too_slow":
        return [
            "No configuration was found that both meets the limits and keeps up.",
            f"The best takes {takes(best)}, and {best['cycles']:,} cycles for a symbol that allows "
            f"{result['target']['most_cycles']:,}.",
            "Raise clock_mhz or symbol_time, or relax the limits.",
        ]
    if result["outcome"] == "impossible":
        return [
            "No configuration meets the limits, even with the longest words that the model holds.",
            f"The best that was reached takes {takes(best)}: {best['reason']}.",
            _advice(result),
        ]
    draws = sum(row["draws"] for row in best["rows"])
    return [
        f"No configuration was confirmed: the search's winner failed on {draws} fresh draws.",
        f"It takes {takes(best)}: {best['reason']}.",
        _advice(result),
        _base_verdict(result["base"]),
    ]


def _timing(result: Result) -> list[str]:
    target, best, base = result["target"], result["best"], result["base"]
    if "most_cycles" not in target:
        return []
    lines = [
        f"With lanes = {best['config']['lanes']} a symbol takes {best['cycles']:,} of the "
        f"{target['most_cycles']:,} cycles that {target['symbol_time'] * 1e6:g} us has at "
        f"{target['clock_mhz']:g} MHz. That clock is assumed, and logic is not counted: check both "
        "by synthesis."
    ]
    in_time = (row for row in result["lanes"] if row["cycles"] <= target["most_cycles"])
    if other := next((row for row in in_time if row["ram_blocks"] < best["ram_blocks"]), None):
        lines.append(f"With lanes = {other['lanes']} instead, it {difference(other, best)}.")
    if base["cycles"] > target["most_cycles"]:
        lines.append(f"The base does not keep up: it takes {base['cycles']:,} cycles.")
    return lines


def _base_verdict(base: Result) -> str:
    """Errors come in rare bursts, so the two sets of draws may well disagree."""
    if base["verdict"] == base["search_verdict"] == "meets":
        return "The base meets the limits."
    searched, fresh = (
        _BASE[base[f"{exam}verdict"]].format(base[f"{exam}reason"]) for exam in ("search_", "")
    )
    return f"In the search the base {searched}. On the fresh draws it {fresh}."


def _other_estimator(result: Result) -> list[str]:
    shape = [moved(key, pair) for key, pair in result["settings"].items() if key in SHAPE_KEYS]
    if not shape:
        return []
    return [
        f"With {listed(shape)} it is another estimator: its RMSE in the worst scenario is "
        f"{worst(result['best']['rows'])['rmse_pct']:.3g} %, and the base's is "
        f"{result['base']['rmse_pct']:.3g} %."
    ]


def _looser(result: Result) -> list[str]:
    if (found := result["looser"]) is None:
        return []
    (limit,) = (limits[found["measure"]] for limits in result["limits"].values())
    opening = (
        f"The limit of {limit:g} % is far below floating point's own RMSE, "
        f"{found['float_rmse_pct']:.3g} % at {found['scenario']}. With {found['measure']} = "
        f"{found['limit']:g}, a short further search"
    )
    if (design := found["design"]) is None:
        return [f"{opening} confirmed nothing cheaper."]
    return [
        f"{opening} confirmed a design with {takes(design)}. Against this one it "
        f"{difference(design, result['best'])}, and its RMSE exceeds floating point's by at most "
        f"{max(design['excess_pct'], 0):.2g} % of the Doppler."
    ]


def _uniform(best: Result, uniform: Result | None) -> list[str]:
    if uniform is None:
        return ["No uniform word length was confirmed, so there is none to compare with."]
    if uniform["config"] == best["config"]:
        lines = [
            f"It has a uniform word length of {uniform['word']} bits: nothing cheaper with a word "
            "length for each signal was confirmed."
        ]
    else:
        lines = [
            f"The smallest uniform word length that passes the same tests is {uniform['word']} "
            f"bits. With its accumulators and tables optimized too it takes {takes(uniform)}, so a "
            f"word length for each signal {difference(best, uniform)}."
        ]
    if marginal := uniform["without_margin"]:
        lines.append(
            f"A uniform {marginal['word']} bits meets the limits too, but without the stability "
            f"margin. Against that, at {takes(marginal)}, the winner {difference(best, marginal)}."
        )
    return lines


def _advice(result: Result) -> str:
    best = result["best"]
    if best["verdict"] == "unproven":
        return "Only the confidence interval is over the limit: raise draws and confirm_draws."
    if best["verdict"] == "unstable":
        return "Try a smaller loading_shift, rounding to nearest, or a shorter keep."
    (limit,) = (limits.get("rmse_pct") for limits in result["limits"].values())
    floor = max((row["float_rmse_pct"] or 0 for row in best["rows"]), default=0)
    if limit and floor > limit:
        return (
            f"Floating point itself has an RMSE of {floor:.3g} %, which no word length can beat: "
            "change alpha or the method, or relax rmse_pct."
        )
    return "Relax that limit, or let the search widen a signal that is listed in keep."


def _where_from(result: Mapping[str, Any]) -> list[str]:
    """How the difference from the base divides between the lanes and the other settings."""
    parts = [
        f"the change of {step['step']} {difference(step, before)}"
        for before, step in pairwise(result.get("steps", ()))
        if any(step[key] != before[key] for key, _ in paid_for(step))
    ]
    return [f"Taken in turn, {'; then '.join(parts)}."] if parts else []
