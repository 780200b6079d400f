"""A study's findings for one method, in sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

Row = Mapping[str, Any]

_BASE = {
    "meets": "meets the limits. Closest to a limit",
    "unproven": "is inside the limits, but more draws are needed to prove it",
    "fails": "does not meet the limits",
    "unstable": "is not stable",
}


def price(row: Row) -> str:
    return f"{row['tiles']} tiles and {row['memory_bits']:,} memory bits"


def conclude(variants: Sequence[Row], signals: Sequence[Row]) -> list[str]:
    """The decision comes first."""
    base = variants[0]
    good = [row for row in variants if row["verdict"] == "meets"]
    best = min(good, key=lambda row: (row["tiles"], row["memory_bits"]), default=None)
    if best is None:
        lines = ["No configuration in this study is shown to meet the limits."]
    elif best is base:
        lines = ["Keep the base configuration: nothing cheaper in this study meets the limits."]
    else:
        change = 100 * (best["memory_bits"] / base["memory_bits"] - 1)
        lines = [
            f"The cheapest configuration here that meets the limits is {best['variant']}: "
            f"{price(best)}, {abs(change):.0f} % {'more' if change > 0 else 'less'} memory than "
            "the base."
        ]
    lines.append(f"The base, with {price(base)}, {_BASE[base['verdict']]}: {base['reason']}.")

    # Only these settings change the estimator itself, and with it the error against the truth.
    tuned = [
        row
        for row in variants
        if row["settings"].keys() & {"alpha", "max_rank", "beta", "loading_shift"}
        and row["verdict"] != "unstable"
        and row["rmse_pct"] is not None
    ]
    if tuned:
        sharpest = min([base, *tuned], key=lambda row: row["rmse_pct"])
        against = "" if sharpest is base else f", against {base['rmse_pct']:.3g} % for the base"
        lines.append(
            f"The lowest RMSE in the worst scenario is {sharpest['rmse_pct']:.3g} %, with "
            f"{'the base' if sharpest is base else sharpest['variant']}{against}."
        )
    if unstable := [row["variant"] for row in variants[1:] if row["verdict"] == "unstable"]:
        more = f"; and {len(unstable) - 6} more" if len(unstable) > 6 else ""
        lines.append(f"Not stable: {'; '.join(unstable[:6])}{more}.")
    if signals:
        top = ", ".join(f"{x['signal']} ({x['error_alone_pct']:.2g} %)" for x in signals[:3])
        lines.append(f"The signals that cause the most error alone are {top}.")
    if clipped := [row["signal"] for row in signals if row["saturations"]]:
        lines.append(f"Signals that saturate in the base: {', '.join(clipped)}.")
    return lines
