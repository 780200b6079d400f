"""Runs an optimization and gathers its result."""

from typing import Any

from ..config import Config
from ..cost import Tile, cost
from ..progress import progress_bar
from ..study.knobs import TABLE_SIZES, WORDS, size, widened
from ..study.results import header
from ..study.summary import worst
from ..study.workers import Workers
from .conclusion import conclude
from .confirm import Design, confirm
from .examiner import Exam, Examiner
from .search import Search
from .space import Space, at_width, narrower, price, width
from .spec import Spec

_WIDENINGS = (0, 2, 4, 8, 16)
_ROOMY_LOAD = 0.5
_UNIFORM_SHARE = 0.3  # of the candidates


def optimize(spec: Spec, workers: Workers) -> dict[str, Any]:
    """The content of optimize.json. Its `outcome` is confirmed, unconfirmed or impossible."""
    setup = spec.setup
    uniform = plain = None
    cut_short = False
    with progress_bar(spec.candidates, "optimize", "candidate") as bar:
        examiner = Examiner(spec, workers, bar.update)
        start = _start(examiner)
        possible = examiner.search(start).load <= 1
        if not possible:
            best = Design(start, 0, examiner.searched[start], ())
        else:
            tied, free = Space(spec.free, uniform=True), Space(spec.free)
            if even := _smallest_uniform(examiner, tied, start):
                search = Search(examiner, tied, even, round(_UNIFORM_SHARE * spec.candidates))
                uniform, cut_short = confirm(examiner, tied, search.run()), search.cut_short
                plain = at_width(start, tied.datapath, width(uniform.config, tied.datapath))
            search = Search(examiner, free, start, spec.candidates - len(examiner.searched))
            best = confirm(examiner, free, search.run())
            cut_short |= search.cut_short
            if uniform and _rank(uniform, setup.tile) < _rank(best, setup.tile):
                best = uniform
        bar.total = bar.n

    outcome = "confirmed" if best.confirmed else "unconfirmed" if possible else "impossible"
    result = header("optimize") | setup.to_dict()
    result |= {"outcome": outcome, "conclusion": [], "cut_short": cut_short}
    result |= {"free": list(spec.free), "base": _priced(setup.config, setup.tile)}
    result |= {"best": _design(spec, best), "uniform": None}
    if uniform and plain and uniform.confirmed:
        result["uniform"] = _design(spec, uniform) | {
            "word": width(uniform.config, tied.datapath),
            "untrimmed_memory_bits": price(plain, setup.tile).memory_bits,
        }
    result["candidates"] = _candidates(examiner.searched, setup.tile)
    result["conclusion"] = conclude(result)
    return result


def _rank(design: Design, tile: Tile) -> tuple[bool, tuple[int, ...]]:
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


def _priced(config: Config, tile: Tile) -> dict[str, Any]:
    items = cost(config, tile)
    return {
        "config": config.to_dict(),
        "tiles": items.tiles,
        "memory_bits": items.memory_bits,
        "multipliers": [item._asdict() for item in items.multipliers],
        "memories": [item._asdict() | {"bits": item.bits} for item in items.memories],
    }


def _design(spec: Spec, design: Design) -> dict[str, Any]:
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
            | {knob: size(config, knob) for knob in (*WORDS, *TABLE_SIZES)}
        )
        least = min(least, verdict.load)
    return rows
