"""Seed single faults in the RTL, one at a time, and count how many the benches catch.

This exits 1 if they catch under 95 %, if a survivor is not in `equivalent_mutants.txt`, or if one
that is listed there is caught. A mutant that does not compile counts for nothing.
"""

import argparse
import random
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from joblib import cpu_count

from dopplerfx.config import METHODS
from dopplerfx.errors import DopplerfxError
from dopplerfx.hdl.design import BLOCKS, RTL, rtl_files
from dopplerfx.regress.job import Job
from dopplerfx.regress.plan import default_plan
from dopplerfx.regress.runner import Runner, make_jobs

GOAL = 0.95
EQUIVALENT = Path(__file__).with_name("equivalent_mutants.txt")

# What to look for in a line of logic, and what to put there
FAULTS = {
    "operator": [
        (r" \+ ", " - "), (r" - ", " + "), (r" && ", " || "), (r" \|\| ", " && "),
        (r" == ", " != "), (r" != ", " == "), (r" \| ", " & "), (r" & ", " | "), (r" \* ", " + "),
    ],
    "constant": [
        (r"1'b0", "1'b1"), (r"1'b1", "1'b0"), (r"(?<=<= )0;", "1;"), (r"(?<=[?:] )0\b", "1"),
    ],
    "sign": [
        (r"\$signed\b", "$unsigned"), (r"(?<=reg )signed ", ""), (r"(?<=[ (])-(?=\w)", ""),
        (r"(?<=[ (])!(?=\w)", ""),
    ],
    "shift": [
        (r" << ", " >> "), (r" >> ", " << "), (r" >>> ", " >> "), (r" <<< ", " >>> "),
        (r" (<<<?|>>>?) ", r" \1 1 + "),
    ],
    "off by one": [
        (r"(?<=\w) < ", " <= "), (r"(?<=\w) > ", " >= "), (r" >= ", " > "), (r" <= ", " < "),
        (r" - 1'b1", ""), (r"(?<===) ([A-Z_]+(\[[^\]]*\])?|\d+)(?=[;) ])", r" \1 + 1"),
    ],
}  # fmt: skip
# Lines that size things or only quiet the linter, and the widths and indices in any line
NOT_LOGIC = re.compile(
    r"\s*(parameter|localparam|input|output|`include|\.[A-Z]|for |genvar)|.*(#\(|unused\w* =)"
)
RANGE = re.compile(r"\[[^\]]*\]|\{\([^)]*\)")


@dataclass(frozen=True)
class Mutant:
    kind: str
    module: str
    line: int
    start: int
    end: int
    new: str
    text: str

    def __str__(self) -> str:
        change = f"[{self.text[self.start : self.end].strip()} -> {self.new.strip()}]"
        before, after = self.text[: self.start], self.text[self.end :]
        return " ".join(f"{self.module}: {before} {change} {after}".split())

    def write(self, folder: Path) -> Path:
        """A copy of the RTL with this fault in it."""
        path = Path(shutil.copytree(RTL, folder)) / f"{self.module}.v"
        lines = path.read_text().splitlines()
        lines[self.line] = self.text[: self.start] + self.new + self.text[self.end :]
        path.write_text("\n".join(lines) + "\n")
        return folder


def all_mutants() -> Iterator[Mutant]:
    """`dfx_core` is left out: it has only wiring, and checks of the parameters."""
    for path in rtl_files():
        simulation_only = False
        for number, line in enumerate(path.read_text().splitlines()):
            code = line.split("//")[0].rstrip()
            if code.startswith(("`ifndef SYNTHESIS", "`endif")):
                simulation_only = code != "`endif"
            if simulation_only or NOT_LOGIC.match(code) or path.stem == "dfx_core":
                continue
            ranges = [m.span() for m in RANGE.finditer(code)]
            for kind, faults in FAULTS.items():
                for pattern, new in faults:
                    for m in re.finditer(pattern, code):
                        if not any(start < m.start() < end for start, end in ranges):
                            yield Mutant(kind, path.stem, number, *m.span(), m.expand(new), code)


def equivalent() -> set[str]:
    return {line for line in EQUIVALENT.read_text().splitlines() if line.startswith("dfx_")}


@cache
def modules_in(module: str, method: str) -> frozenset[str]:
    used = set(re.findall(r"^ +(dfx_\w+) #\(", (RTL / f"{module}.v").read_text(), re.MULTILINE))
    used -= {f"dfx_{m}{end}" for m in METHODS if m != method for end in ("", "_tracker")}
    return frozenset([module]).union(*(modules_in(each, method) for each in used))


def plan(folder: Path) -> list[Job]:
    """The default regression, without its two slow runs of the whole core."""
    jobs = []
    for method in METHODS:
        for name, step in default_plan(method, 1).items():
            blocks = [b for b in step.blocks if b != "core" or name not in ("full", "long")]
            sets = step.write(folder / name / method) if blocks else []
            jobs += make_jobs(sets, lambda config, blocks=blocks: blocks)  # type: ignore[misc]
    return jobs


def seconds_to_pass(job: Job) -> float:
    """A bench that fails on the RTL as it is would seem to catch every fault."""
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        if failures := Runner(Path(scratch)).run(job).failures:
            sys.exit(f"{job.label} {job.block} fails without a fault: {failures[0].failure}")
    return time.perf_counter() - start


def killed(mutant: Mutant, jobs: Sequence[Job]) -> bool | None:
    """None if it does not compile."""
    tops = [(BLOCKS[j.block].module(j.config["method"]), j.config["method"]) for j in jobs]
    jobs = [j for j, top in zip(jobs, tops, strict=True) if mutant.module in modules_in(*top)]
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(Path(scratch), rtl=mutant.write(Path(scratch, "rtl")), stop_at_failure=True)
        try:
            return any(runner.run(job).failures for job in jobs)
        except DopplerfxError:
            return None


def report(verdicts: dict[Mutant, bool], listed: set[str]) -> bool:
    """Print the counts, and say whether all is well."""
    for kind in [*FAULTS, "all"]:
        dead = [each for mutant, each in verdicts.items() if kind in (mutant.kind, "all")]
        print(f"{kind:10} {sum(dead):4} of {len(dead):4} killed")
    wrong = [mutant for mutant, dead in verdicts.items() if dead == (str(mutant) in listed)]
    for mutant in wrong:
        print("Killed, so not equivalent:" if verdicts[mutant] else "Needs a test:", mutant)
    return bool(verdicts) and not wrong and sum(verdicts.values()) >= GOAL * len(verdicts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the mutants whose description has this text")
    parser.add_argument("--sample", type=int, metavar="N", help="only this many, drawn at random")
    parser.add_argument("--seed", type=int, default=1, help="of the sample")
    parser.add_argument("--jobs", type=int, default=cpu_count())
    args = parser.parse_args()
    mutants = [mutant for mutant in all_mutants() if args.only in str(mutant)]
    random.Random(args.seed).shuffle(mutants)
    mutants = mutants[: args.sample]

    verdicts = {}
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(args.jobs) as pool:
        jobs = plan(Path(scratch))
        timed = zip(pool.map(seconds_to_pass, jobs), jobs, strict=True)
        jobs = [job for _, job in sorted(timed, key=lambda pair: pair[0])]
        for mutant, dead in zip(mutants, pool.map(lambda m: killed(m, jobs), mutants), strict=True):
            if dead is not None:
                print(f"{'killed' if dead else 'alive':6} {mutant}", flush=True)
                verdicts[mutant] = dead
    return 0 if report(verdicts, equivalent()) else 1


if __name__ == "__main__":
    sys.exit(main())
