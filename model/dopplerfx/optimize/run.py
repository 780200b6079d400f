"""Runs an optimization and gathers its result."""

import math
from typing import Any

from ..config import Config
from ..study.accounts import changed_settings, changes, totals
from ..study.knobs import TABLE_SIZES, WORDS, changed, size, sized, widened
from ..study.limits import INCONCLUSIVE
from ..study.results import header
from ..study.summary import worst
from ..study.workers import Workers
from ..support.progress import progress_bar
from .accounts import by_lanes, priced, steps
from .conclusion import conclude
from .confirm import Candidate, confirm
from .examiner import Exam, Examiner
from .looser import looser
from .search import Search
from .space import Space, at_width, narrower, width
from .spec import Spec
from .target import Target, price

_WIDENINGS = (0, 2, 4, 8, 16)
_ROOMY_LOAD = 0.5
_UNIFORM_SHARE = 0.4  # of the candidates


def optimize(spec: Spec, workers: Workers) -> dict[str, Any]:
    """The content of optimize.json.

    Its `outcome` is confirmed, unconfirmed, impossible, inconclusive or too_slow.
    """
    uniform = marginal = None
    with progress_bar(spec.candidates, "optimize", "candidate") as bar:
        # A few candidates may come after the search has used up its own.
        examiner = Examiner(spec, workers, lambda count: bar.update(min(count, bar.total - bar.n)))
        start = _start(examiner)
        best, cut_short = Candidate(start, 0, examiner.searched[start], ()), False
        if best.exam.verdict.load <= 1:
            best, uniform, cut_short = _search(examiner, start)
            best = _or_the_base(examiner, best)
            marginal = _marginal_uniform(examiner, start, uniform.config) if uniform else None
        outcome = _outcome(best, spec.target)
        base = _base(examiner, best.stage)
        if_looser = looser(examiner, best) if outcome == "confirmed" else None
        bar.total = bar.n

    result = header("optimize") | spec.setup.to_dict() | {"target": spec.target.to_dict()}
    result |= {"outcome": outcome, "conclusion": [], "cut_short": cut_short}
    result |= {"free": list(spec.free), "base": base, "best": _design(spec, best), "uniform": None}
    if uniform and uniform.confirmed:
        word = width(uniform.config, Space(spec.free).datapath)
        result["uniform"] = {"word": word, "without_margin": marginal} | _design(spec, uniform)
    result |= _against_the_base(spec, spec.target.built(best.config)) | {"looser": if_looser}
    result["candidates"] = _candidates(spec, examiner.searched)
    result["conclusion"] = conclude(result)
    return result


def _outcome(best: Candidate, target: Target) -> str:
    if best.exam.verdict.word == INCONCLUSIVE:
        return INCONCLUSIVE
    if not best.confirmed:
        return "unconfirmed" if best.stage else "impossible"
    return "too_slow" if price(best.config, target).late_cycles else "confirmed"


def _search(examiner: Examiner, start: Config) -> tuple[Candidate, Candidate | None, bool]:
    """The best design, the uniform one, and whether the candidates ran out."""
    spec, target = examiner.spec, examiner.spec.target
    tied, free = Space(spec.free, uniform=True), Space(spec.free)
    searches = []

    def descend(space: Space, config: Config, candidates: float) -> Config:
        searches.append(Search(examiner, space, config, int(candidates) - len(examiner.searched)))
        return searches[-1].run()

    even = _smallest_uniform(examiner, tied, start)
    even = even and descend(tied, even, _UNIFORM_SHARE * spec.candidates)
    winner = descend(free, start, spec.candidates)
    if even and (better := _borrowed(examiner, tied, even, winner)):
        even = descend(tied, better, spec.candidates)
    if even and price(even, target) < price(winner, target):
        winner = descend(free, even, spec.candidates)
    best = confirm(examiner, free, winner)
    uniform = confirm(examiner, tied, even) if even else None
    if uniform and _rank(uniform, target) < _rank(best, target):
        best = uniform
    return best, uniform, any(search.cut_short for search in searches)


def _or_the_base(examiner: Examiner, best: Candidate) -> Candidate:
    """Failed confirmations may have widened the winner beyond a base that passes the same draws.

    A base that missed a limit in the search would pass those only by luck.
    """
    spec, base = examiner.spec, examiner.spec.setup.config
    is_allowed = any(changed(base, dict(shape)) == base for shape in spec.shapes)
    if not (best.confirmed and is_allowed and examiner.search(base).word in ("meets", "unproven")):
        return best
    as_it_is = Candidate(base, best.stage, examiner.confirm(base, best.stage), best.rejections)
    return min(best, as_it_is, key=lambda design: _rank(design, spec.target))


def _rank(design: Candidate, target: Target) -> tuple[bool, tuple[int, ...]]:
    return not design.confirmed, price(design.config, target)


def _start(examiner: Examiner) -> Config:
    """In the cheapest shape that can meet the limits; or else whatever comes nearest."""
    spec, tried = examiner.spec, []
    shaped = [changed(spec.setup.config, dict(shape)) for shape in spec.shapes]
    for config in sorted(shaped, key=lambda x: price(x, spec.target)):
        tried.append(_with_room(examiner, config))
        if examiner.search(tried[-1]).load <= 1:
            return tried[-1]
    return min(tried, key=lambda x: examiner.search(x).load)


def _with_room(examiner: Examiner, base: Config) -> Config:
    """The base, widened until it has room to spare; or else whichever comes nearest."""
    tried = []
    kept = [knob for knob in (*WORDS, *TABLE_SIZES) if knob not in examiner.spec.free]
    for bits in _WIDENINGS:
        tried.append(widened(base, bits, kept))
        if examiner.search(tried[-1]).load <= _ROOMY_LOAD:
            return tried[-1]
    passed = [config for config in tried if examiner.search(config).load <= 1]
    return passed[0] if passed else min(tried[::-1], key=lambda x: examiner.search(x).load)


def _smallest_uniform(examiner: Examiner, space: Space, start: Config) -> Config | None:
    """Goes two bits past the first failure, since a measured error need not grow steadily."""
    if not space.datapath:
        return None
    widest = width(start, space.datapath)
    evens = (at_width(start, space.datapath, bits) for bits in (*range(widest, 33), widest - 1))
    best = config = next((x for x in evens if x and examiner.search(x).load <= 1), None)
    failures = 0
    while config and failures < 3 and (config := narrower(config, space.datapath, 1)):
        if examiner.search(config).load <= 1:
            best, failures = config, 0
        else:
            failures += 1
    return best


def _borrowed(examiner: Examiner, space: Space, even: Config, winner: Config) -> Config | None:
    """A cheaper uniform design with the winner's tables and accumulators, if there is one.

    The shortest uniform length may have no error to spare for trimming those, and a baseline with
    large tables would flatter the saving.
    """
    target, word = examiner.spec.target, width(even, space.datapath)
    for bits in range(word, 33):
        config = at_width(winner, space.datapath, bits)
        if config is None or price(config, target) >= price(even, target):
            break
        if examiner.search(config).load <= 1:
            return config
    return None


def _marginal_uniform(examiner: Examiner, start: Config, uniform: Config) -> dict[str, int] | None:
    """A shorter uniform length that is confirmed although it lacks the search's stability margin.

    It gets every benefit of the doubt: it is tried with untrimmed tables and priced with trimmed.
    """
    datapath, found = Space(examiner.spec.free).datapath, None
    target = examiner.spec.target
    for word in range(width(uniform, datapath) - 1, 0, -1):
        tried, trimmed = at_width(start, datapath, word), at_width(uniform, datapath, word)
        if not (tried and trimmed and examiner.search(tried).faults):
            break
        if examiner.confirm(tried, 1).verdict.load > 1:
            break
        found = {"word": word} | totals(target.built(trimmed), target.cost)
    return found


def _base(examiner: Examiner, stage: int) -> dict[str, Any]:
    """It is judged on the same draws as the best design, and also as the search saw it."""
    config = examiner.spec.setup.config
    in_search = examiner.search(config)
    exam = examiner.confirm(config, stage) if stage else examiner.searched[config]
    return priced(config, examiner.spec.target) | {
        "verdict": exam.verdict.word,
        "reason": exam.verdict.reason,
        "search_verdict": in_search.word,
        "search_reason": in_search.reason,
        "rmse_pct": worst(list(exam.rows.values()))["rmse_pct"],
    }


def _against_the_base(spec: Spec, best: Config) -> dict[str, Any]:
    base = spec.setup.config
    found = {
        "settings": changed_settings(base, best),
        "changes": changes(base, best, spec.target.cost),
    }
    if spec.fpga is None:
        return found
    return found | {"steps": steps(base, best, spec.fpga), "lanes": by_lanes(base, best, spec.fpga)}


def _design(spec: Spec, design: Candidate) -> dict[str, Any]:
    rows = []
    for case in spec.setup.cases:
        if case.name in design.exam.rows:
            first = spec.numbers(case, design.stage).start
            rows.append({"scenario": case.name, "first_draw": first} | design.exam.rows[case.name])
    return priced(spec.target.built(design.config), spec.target) | {
        "verdict": design.exam.verdict.word,
        "reason": design.exam.verdict.reason,
        "rejections": list(design.rejections),
        "rows": rows,
    }


def _candidates(spec: Spec, searched: dict[Config, Exam]) -> list[dict[str, Any]]:
    """Cheapest first. One is on the front if everything cheaper uses more of the limits."""
    target, rows, least = spec.target, [], math.inf
    for config in sorted(searched, key=lambda x: (price(x, target).paid, searched[x].verdict.load)):
        verdict, paid = searched[config].verdict, price(config, target)
        row: dict[str, Any] = {"tiles": paid.tiles, "memory_bits": paid.memory_bits}
        if spec.fpga:
            row |= {"ram_blocks": paid.ram_blocks, "lanes": target.built(config).lanes}
        rows.append(
            row
            | {key: getattr(config, key) for key, _ in spec.shapes[0]}
            | {"on_front": verdict.load < least, "verdict": verdict.word}
            | {"limit_used_pct": 100 * verdict.load if verdict.load < math.inf else None}
            | worst(list(searched[config].rows.values()))
            | {knob: size(config, knob) for knob in sized(config)}
        )
        least = min(least, verdict.load)
    return rows
