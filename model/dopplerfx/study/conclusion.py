"""A study's findings for one method, in sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..config import Config
from .accounts import Pricing, changed_settings, changes, totals
from .comparison import Measured
from .differences import Design, difference, each_resource, takes
from .knobs import TUNING, differences
from .limits import INCONCLUSIVE, Limits, looser_limit
from .plan import BASE
from .remedy import Remedy, beyond_float
from .summary import worst

Row = Mapping[str, Any]

_BASE = {
    "meets": "meets the limits. Closest to a limit",
    "unproven": "is inside the limits, but more draws are needed to prove it",
    "fails": "does not meet the limits",
    "unstable": "is not stable",
    INCONCLUSIVE: "gets no verdict",
}
_MOST_UNSTABLE_NAMED = 6


def conclude(
    variants: Mapping[str, Measured],
    limits: Limits,
    pricing: Pricing,
    signals: Sequence[Row],
    remedy: Remedy | None,
) -> list[str]:
    """The decision comes first."""
    base, verdict = variants[BASE], variants[BASE].judged(limits)
    designs = {name: totals(found.config, pricing) for name, found in variants.items()}
    best = _cheapest(variants, designs, limits)
    if best is None:
        lines = ["No configuration in this study is shown to meet the limits."]
    elif best == BASE:
        lines = ["Keep the base configuration: nothing cheaper in this study meets the limits."]
    else:
        not_proven = "" if verdict.word == "meets" else ", which is not shown to meet them"
        missed = ", which misses them" if verdict.word in ("fails", "unstable") else not_proven
        lines = [
            f"The cheapest configuration here that meets the limits is {best}: "
            f"{takes(designs[best])}. Against the base{missed}, it "
            f"{difference(designs[best], designs[BASE])}.",
            *explain(base.config, variants[best].config, pricing),
        ]
    lines.append(f"The base, with {takes(designs[BASE])}, {_BASE[verdict.word]}: {verdict.reason}.")
    lines += [f"Also, {why}." for _, why in verdict.voids if why != verdict.reason]
    if verdict.word == INCONCLUSIVE and best is None:  # no figure of this study is worth advice
        return [*lines, *_unstable(variants, limits)]
    if scenario := beyond_float(base, limits):
        lines.append(
            f"Floating point itself has an RMSE of {base.rows[scenario]['float_rmse_pct']:.3g} % "
            f"at {scenario}, so a wider signal will not help: change alpha or the method, or "
            "relax rmse_pct."
        )
    if remedy:
        lines.append(_widening(base, remedy, limits, pricing))
    return [
        *lines,
        *_looser(variants, designs, limits, best or BASE),
        *_sharpest(variants, limits),
        *_unstable(variants, limits),
        *_signals(signals),
    ]


def explain(base: Config, best: Config, pricing: Pricing) -> list[str]:
    before, after = totals(base, pricing), totals(best, pricing)
    return each_resource(before, after, changed_settings(base, best), changes(base, best, pricing))


def _cheapest(
    variants: Mapping[str, Measured], designs: Mapping[str, Design], limits: Limits
) -> str | None:
    good = [name for name, found in variants.items() if found.judged(limits).word == "meets"]
    return min(good, key=lambda name: tuple(designs[name].values()), default=None)


def _widening(base: Measured, remedy: Remedy, limits: Limits, pricing: Pricing) -> str:
    first, config, verdict = remedy.first, remedy.tried.config, remedy.tried.judged(limits)
    where = "by integer bits " if first.clips else ""
    settings = ", ".join(f"{key} = {x}" for key, x in differences(base.config, config).items())
    opening = f"Widen {first.name} {where}first: {first.why}. With {settings}"
    if verdict.word == "meets":
        extra = difference(totals(config, pricing), totals(base.config, pricing))
        return f"{opening}, the base meets the limits on the same draws. That {extra}."
    return (
        f"{opening}, the nearest that was tried, the base "
        f"{'' if verdict.word == 'unproven' else 'still '}{_BASE[verdict.word]}: {verdict.reason}."
    )


def _looser(
    variants: Mapping[str, Measured], designs: Mapping[str, Design], limits: Limits, ours: str
) -> list[str]:
    loose = looser_limit(variants[ours].rows, limits)
    if loose is None or variants[ours].judged(limits).voids:
        return []
    opening = (
        f"The limit of {limits[loose.measure]:g} % is far below floating point's own RMSE, "
        f"{loose.own_error:.3g} % at {loose.scenario}. With {loose.measure} = {loose.limit:g}"
    )
    best = _cheapest(variants, designs, limits | {loose.measure: loose.limit})
    if best is None:
        return [f"{opening}, still no configuration here would meet the limits."]
    if best == ours and variants[ours].judged(limits).word == "meets":
        return [f"{opening}, nothing cheaper in this study would meet the limits."]
    if best == ours:
        return [f"{opening}, the base would meet the limits as it is."]
    return [
        f"{opening}, {_called(best)} would meet the limits. Against {_called(ours)} it "
        f"{difference(designs[best], designs[ours])}."
    ]


def _sharpest(variants: Mapping[str, Measured], limits: Limits) -> list[str]:
    base = variants[BASE].config
    rmse = {name: worst(list(found.rows.values()))["rmse_pct"] for name, found in variants.items()}
    tuned = [
        name
        for name, found in variants.items()
        if any(getattr(found.config, key) != getattr(base, key) for key in TUNING)
        and not (found.judged(limits).faults or found.judged(limits).voids)
        and rmse[name] is not None
    ]
    if not tuned or variants[BASE].judged(limits).voids:
        return []
    name = min([BASE, *tuned], key=rmse.__getitem__)
    compared = "" if name == BASE else f", against {rmse[BASE]:.3g} % for the base"
    return [
        f"The lowest RMSE in the worst scenario is {rmse[name]:.3g} %, with "
        f"{_called(name)}{compared}."
    ]


def _unstable(variants: Mapping[str, Measured], limits: Limits) -> list[str]:
    names = [name for name, x in variants.items() if name != BASE and x.judged(limits).faults]
    shown, others = names[:_MOST_UNSTABLE_NAMED], names[_MOST_UNSTABLE_NAMED:]
    more = f"; and {len(others)} more" if others else ""
    return [f"Not stable: {'; '.join(shown)}{more}."] if names else []


def _signals(signals: Sequence[Row]) -> list[str]:
    lines = []
    if signals:
        top = ", ".join(f"{x['signal']} ({x['error_alone_pct']:.2g} %)" for x in signals[:3])
        lines.append(f"The signals that cause the most error alone are {top}.")
    if clipped := [row["signal"] for row in signals if row["saturations"]]:
        lines.append(f"Signals that saturate in the base: {', '.join(clipped)}.")
    if "rx" in clipped:
        lines.append("The range of rx is the input's full scale, so only a lower level cures that.")
    return lines


def _called(name: str) -> str:
    return "the base" if name == BASE else name
