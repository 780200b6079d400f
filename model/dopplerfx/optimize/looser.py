"""What a looser limit would save, where the one given is far below the estimator's own error."""

from dataclasses import replace
from typing import Any

from ..study.accounts import totals
from ..study.limits import looser_limit
from .confirm import Candidate, confirm
from .examiner import Examiner
from .search import Search
from .space import Space
from .target import price

_CANDIDATE_SHARE = 1 / 4


def looser(examiner: Examiner, best: Candidate) -> dict[str, Any] | None:
    """What a short search with that limit finds is confirmed like any other design."""
    spec = examiner.spec
    method, rows = spec.setup.config.method, best.exam.rows
    limits = spec.setup.limits[method]
    advice = looser_limit(rows, limits)
    if advice is None:
        return None

    measure, limit, scenario, own_error = advice
    loose = replace(spec, setup=replace(spec.setup, limits={method: limits | {measure: limit}}))
    lenient = Examiner(loose, examiner.workers, lambda _: examiner.progress(0))
    space = Space(spec.free)
    # A base that had to be widened may be the cheaper start, now that it passes.
    passing = (x for x in (best.config, spec.setup.config) if lenient.search(x).load <= 1)
    start = min(passing, key=lambda x: price(x, spec.target), default=best.config)
    found = Search(lenient, space, start, int(_CANDIDATE_SHARE * spec.candidates)).run()
    design = confirm(lenient, space, found, best.stage)  # those draws have guided no repair
    is_cheaper = price(design.config, spec.target).paid < price(best.config, spec.target).paid
    answer = {"measure": measure, "limit": limit, "scenario": scenario, "float_rmse_pct": own_error}
    if not (design.confirmed and is_cheaper):
        return answer | {"design": None}
    built = spec.target.built(design.config)
    excess = max((row["excess_pct"] or 0 for row in design.exam.rows.values()), default=0)
    figures = {"config": built.to_dict(), "excess_pct": excess} | totals(built, spec.target.cost)
    return answer | {"design": figures}
