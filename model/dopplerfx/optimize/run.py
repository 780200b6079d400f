"""Runs an optimization and gathers its result."""

from typing import Any

from ..config import Config
from ..cost import Tile, cost
from ..study.knobs import TABLE_SIZES, WORDS, size, sized, widened
from ..study.results import header
from ..study.summary import worst
from ..study.workers import Workers
from ..support.progress import progress_bar
from .conclusion import conclude
from .confirm import Candidate, confirm
from .examiner import Exam, Examiner
from .search import Search
from .space import Space, at_width, narrower, price, width
from .spec import Spec

_WIDENINGS = (0, 2, 4, 8, 16)
_ROOMY_LOAD = 0.5
_UNIFORM_SHARE = 0.4  # of the candidates


def optimize(spec: Spec, workers: Workers) -> dict[str, Any]:
    """The content of optimize.json. Its `outcome` is confirmed, unconfirmed or impossible."""
    setup, marginal = spec.setup, None
    with progress_bar(spec.candidates, "optimize", "candidate") as bar:
        examiner = Examiner(spec, workers, bar.update)
        start = _start(examiner)
        possible = examiner.search(start).load <= 1
        if possible:
            best, uniform, cut_short = _search(examiner, start)
            marginal = _marginal_uniform(examiner, start, uniform.config) if uniform else None
        else:
            best, uniform, cut_short = (
                Candidate(start, 0, examiner.searched[start], ()),
                None,
                False,
            )
        bar.total = bar.n

    outcome = "confirmed" if best.confirmed else "unconfirmed" if possible else "impossible"
    result = header("optimize") | setup.to_dict()
    result |= {"outcome": outcome, "conclusion": [], "cut_short": cut_short}
    result |= {"free": list(spec.free), "base": _priced(setup.config, setup.tile)}
    result |= {"best": _design(spec, best), "uniform": None}
    if uniform and uniform.confirmed:
        word = width(uniform.config, Space(spec.free).datapath)
        result["uniform"] = {"word": word, "without_margin": marginal} | _design(spec, uniform)
    result["candidates"] = _candidates(examiner.searched, setup.tile)
    result["conclusion"] = conclude(result)
    return result


def _search(examiner: Examiner, start: Config) -> tuple[Candidate, Candidate | None, bool]:
    """The best design, the uniform one, and whether the candidates ran out."""
    spec, tile = examiner.spec, examiner.spec.setup.tile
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
    if even and price(even, tile) < price(winner, tile):
        winner = descend(free, even, spec.candidates)
    best = confirm(examiner, free, winner)
    uniform = confirm(examiner, tied, even) if even else None
    if uniform and _rank(uniform, tile) < _rank(best, tile):
        best = uniform
    return best, uniform, any(search.cut_short for search in searches)


def _rank(design: Candidate, tile: Tile) -> tuple[bool, tuple[int, ...]]:
    return not design.confirmed, price(design.config, tile)


def _start(examiner: Examiner) -> Config:
    """The base, widened until it has room to spare; or else whichever comes nearest."""
    spec, tried = examiner.spec, []
    kept = [knob for knob in (*WORDS, *TABLE_SIZES) if knob not in spec.free]
    for bits in _WIDENINGS:
        tried.append(widened(spec.setup.config, bits, kept))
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
    tile, word = examiner.spec.setup.tile, width(even, space.datapath)
    for bits in range(word, 33):
        config = at_width(winner, space.datapath, bits)
        if config is None or price(config, tile) >= price(even, tile):
            break
        if examiner.search(config).load <= 1:
            return config
    return None


def _marginal_uniform(examiner: Examiner, start: Config, uniform: Config) -> dict[str, int] | None:
    """A shorter uniform length that is confirmed although it lacks the search's stability margin.

    It gets every benefit of the doubt: it is tried with untrimmed tables and priced with trimmed.
    """
    datapath, found = Space(examiner.spec.free).datapath, None
    for word in range(width(uniform, datapath) - 1, 0, -1):
        tried, priced = at_width(start, datapath, word), at_width(uniform, datapath, word)
        if not (tried and priced and examiner.search(tried).faults):
            break
        if examiner.confirm(tried, 1).verdict.load > 1:
            break
        tiles, memory_bits, _ = price(priced, examiner.spec.setup.tile)
        found = {"word": word, "tiles": tiles, "memory_bits": memory_bits}
    return found


def _priced(config: Config, tile: Tile) -> dict[str, Any]:
    items = cost(config, tile)
    return {
        "config": config.to_dict(),
        "tiles": items.tiles,
        "memory_bits": items.memory_bits,
        "multipliers": [item._asdict() for item in items.multipliers],
        "memories": [item._asdict() | {"bits": item.bits} for item in items.memories],
    }


def _design(spec: Spec, design: Candidate) -> dict[str, Any]:
    rows = []
    for case in spec.setup.cases:
        if case.name in design.exam.rows:
            first = spec.numbers(case, design.stage).start
            rows.append({"scenario": case.name, "first_draw": first} | design.exam.rows[case.name])
    return _priced(design.config, spec.setup.tile) | {
        "verdict": design.exam.verdict.word,
        "reason": design.exam.verdict.reason,
        "rejections": list(design.rejections),
        "rows": rows,
    }


def _candidates(searched: dict[Config, Exam], tile: Tile) -> list[dict[str, Any]]:
    """Cheapest first. One is on the front if everything cheaper uses more of the limits."""
    rows, least = [], float("inf")
    for config in sorted(searched, key=lambda x: (price(x, tile)[:2], searched[x].verdict.load)):
        verdict = searched[config].verdict
        rows.append(
            {"tiles": price(config, tile).tiles, "memory_bits": price(config, tile).memory_bits}
            | {"on_front": verdict.load < least, "verdict": verdict.word}
            | {"limit_used_pct": None if verdict.faults else 100 * verdict.load}
            | worst(list(searched[config].rows.values()))
            | {knob: size(config, knob) for knob in sized(config)}
        )
        least = min(least, verdict.load)
    return rows
