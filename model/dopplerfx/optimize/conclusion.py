"""An optimization's findings, in sentences."""

from collections.abc import Mapping
from typing import Any

from ..study.conclusion import price


def conclude(result: Mapping[str, Any]) -> list[str]:
    """The decision comes first."""
    best, uniform, base = result["best"], result["uniform"], result["base"]
    if result["outcome"] == "impossible":
        return [
            "No configuration meets the limits, even with the longest words that the model holds.",
            f"The best that was reached takes {price(best)}: {best['reason']}.",
            _advice(result),
        ]
    draws = sum(row["draws"] for row in best["rows"])
    if result["outcome"] == "unconfirmed":
        return [
            f"No configuration was confirmed: the search's winner failed on {draws} fresh draws.",
            f"It takes {price(best)}: {best['reason']}.",
            _advice(result),
        ]
    lines = [
        f"The cheapest configuration found takes {price(best)}. It meets the limits on {draws} "
        "draws that the search never saw.",
        f"Closest to a limit: {best['reason']}.",
    ]
    if uniform and uniform["config"] == best["config"]:
        lines.append(
            f"It has a uniform word length of {uniform['word']} bits: nothing cheaper with a word "
            "length for each signal was confirmed."
        )
    elif uniform:
        lines.append(
            f"The smallest uniform word length that passes the same tests is {uniform['word']} "
            "bits. "
            f"With its accumulators and tables optimized too it takes {price(uniform)}, so a word "
            f"length for each signal {_change(best, uniform)}."
        )
    else:
        lines.append("No uniform word length was confirmed, so there is none to compare with.")
    if marginal := uniform and uniform["without_margin"]:
        lines.append(
            f"A uniform {marginal['word']} bits meets the limits too, but without the stability "
            f"margin. Against that, at {price(marginal)}, it {_change(best, marginal)}."
        )
    lines.append(f"Against the base configuration, at {price(base)}, it {_change(best, base)}.")
    if best["rejections"]:
        lines.append(
            f"Confirmation took {len(best['rejections']) + 1} sets of fresh draws; the design was "
            "widened after each set that it failed."
        )
    if result["cut_short"]:
        lines.append("The search ran out of candidates; allow more, and it may find a cheaper one.")
    return lines


def _change(design: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    share = 100 * (1 - design["memory_bits"] / other["memory_bits"])
    return (
        f"saves {share:.1f} % of the memory" if share >= 0 else f"takes {-share:.1f} % more memory"
    )


def _advice(result: Mapping[str, Any]) -> str:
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
