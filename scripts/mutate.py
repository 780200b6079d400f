"""Seed single faults in the RTL, one at a time, and count how many are caught.

The judge is the cocotb benches or, with --vectors, the exported golden vectors of a small core
alone, for each method in turn. A mutant that does not compile counts for nothing. This exits 1 if a
score is under its goal, or if a mutant that is listed as equivalent is caught. The benches must
catch every mutant that is not listed.
"""

import argparse
import random
import sys
import tempfile
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from joblib import cpu_count
from mutation import limits, lines, resets, sites
from mutation.elaborate import has_fault, has_module
from mutation.judges import Benches, ExportedVectors
from mutation.mutant import Mutant

from dopplerfx import Config
from dopplerfx.config import METHODS
from dopplerfx.methods.refined import BURSTS

KINDS = (*lines.FAULTS, *sites.KINDS, limits.KIND, resets.KIND)
GUARD = "guard"  # as a --method, it scores that core's vectors on the lines that the guard adds
CORES = (*METHODS, GUARD)
ON_SPECTRAL = {GUARD, "envelope"}  # which have its modules too
BENCH_GOAL, VECTOR_GOAL = 1.0, 0.9  # of the mutants that are not equivalent
EQUIVALENT = Path(__file__).with_name("equivalent_mutants.txt")
EQUIVALENT_IN_SMALL = Path(__file__).with_name("equivalent_in_small.txt")


class Result(NamedTuple):
    kind: str
    caught: bool
    equivalent: bool


def all_mutants() -> list[Mutant]:
    return [
        *lines.line_mutants(),
        *sites.site_mutants(),
        *limits.limit_mutants(),
        *resets.reset_mutants(),
    ]


def small(method: str) -> Config:
    if method == GUARD:
        return small("spectral").replace(guard=True)
    return Config.load("small").replace(method=method)


def cores(method: str) -> list[Config]:
    """Those whose vectors judge a method. The later ones have lines that the first lacks."""
    core = small(method)
    if "window" not in core.foreign_settings:
        # The preset's window is full at its first result, and both its columns set the reference.
        return [core.replace(window=128, max_rank=3), core.replace(decimation=2)]
    return [core, BURSTS] if method == BURSTS.method else [core]


def of_methods(mutants: Sequence[Mutant], methods: Collection[str], own: bool) -> list[Mutant]:
    """Those in the RTL of these methods and, with `own`, in that of no other."""

    def is_wanted(module: str) -> bool:
        users = {method for method in CORES if has_module(small(method), "core", module)}
        others = users - {*methods} - ON_SPECTRAL
        return bool(users & {*methods}) and not (own and others)

    modules = set(filter(is_wanted, {mutant.module for mutant in mutants}))
    return [mutant for mutant in mutants if mutant.module in modules]


def listed_in(path: Path) -> set[str]:
    return {line for line in path.read_text().splitlines() if line.startswith("dfx_")}


def sample(
    mutants: Iterable[Mutant], each: int | None, seed: int, fits: Callable[[Mutant], bool]
) -> list[Mutant]:
    """Some of each kind that fit. A mutant's place in the draw depends on nothing but its name."""
    drawn = sorted(mutants, key=lambda mutant: random.Random(f"{seed} {mutant}").random())
    return [
        m for kind in KINDS for m in islice((m for m in drawn if m.kind == kind and fits(m)), each)
    ]


def report(results: Mapping[str, Result], goal: float) -> bool:
    """Print the counts, and say whether all is well."""
    print(f"{'':10} caught missed equivalent")
    for kind in (*KINDS, "all"):
        print(f"{kind:10} {{:6}} {{:6}} {{:10}}".format(*_counts(results.values(), kind)))
    for label, result in results.items():
        if result.caught == result.equivalent:
            print("Caught, so not equivalent:" if result.caught else "Missed:", label)
    caught, missed, _ = _counts(results.values(), "all")
    wrongly_listed = any(result.caught and result.equivalent for result in results.values())
    return caught > 0 and caught >= goal * (caught + missed) and not wrongly_listed


def _counts(results: Collection[Result], kind: str) -> tuple[int, int, int]:
    of_kind = [result for result in results if kind in (result.kind, "all")]
    caught = sum(result.caught for result in of_kind)
    equivalent = sum(result.equivalent and not result.caught for result in of_kind)
    return caught, len(of_kind) - caught - equivalent, equivalent


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--vectors", action="store_true", help="judge by the exported vectors alone")
    add("--method", choices=CORES, action="append", help="only this method's RTL")
    add("--own", action="store_true", help="leave out the modules that other methods use too")
    add("--only", default="", help="the mutants whose description has this text")
    add("--sample", type=int, metavar="N", help="only this many of each kind, drawn at random")
    add("--seed", type=int, default=1, help="of the sample")
    add("--jobs", type=int, default=cpu_count())
    return parser.parse_args()


def _score(
    judge: Benches | ExportedVectors,
    methods: Sequence[str],
    args: argparse.Namespace,
    pool: Executor,
) -> bool:
    wanted = [m for m in of_methods(all_mutants(), methods, args.own) if args.only in str(m)]

    def fits(mutant: Mutant) -> bool:
        is_shared = [*methods] == [GUARD] and any(
            has_fault(x, "core", mutant) for x in cores("spectral")
        )
        return not is_shared and judge.has(mutant)

    mutants = sample(wanted, args.sample, args.seed, fits)
    listed = listed_in(EQUIVALENT) | (listed_in(EQUIVALENT_IN_SMALL) if args.vectors else set())
    results = {}
    for mutant, caught in zip(mutants, pool.map(judge.catches, mutants), strict=True):
        if caught is not None:
            print(f"{'caught' if caught else 'alive':6} {mutant}", flush=True)
            names = {str(mutant), f"{mutant} (in {' '.join(methods)})"}
            results[str(mutant)] = Result(mutant.kind, caught, bool(names & listed))
    print(f"The {'vectors' if args.vectors else 'benches'} of {', '.join(methods)}:")
    return report(results, VECTOR_GOAL if args.vectors else BENCH_GOAL)


def _plans(methods: Iterable[str]) -> list[str]:
    """The methods whose default regressions have those cores."""
    return list(dict.fromkeys(small(method).method for method in methods))


def main() -> int:
    args = _arguments()
    passed, every = [], args.method or CORES
    for methods in [[method] for method in every] if args.vectors else [every]:
        with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(args.jobs) as pool:
            judge = (
                ExportedVectors.of_golden_suites(Path(scratch), cores(*methods))
                if args.vectors
                else Benches.of_default_regression(Path(scratch), _plans(methods), pool.map)
            )
            passed.append(_score(judge, methods, args, pool))
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
