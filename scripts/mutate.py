"""Seed single faults in the RTL and count how many the benches catch.

A mutant that does not compile is drawn again. Survivors are printed; each must be listed in
`equivalent_mutants.txt`, with the reason that no test can tell it apart, or this exits 1.
"""

import argparse
import os
import random
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from dopplerfx.config import METHODS
from dopplerfx.errors import DopplerfxError
from dopplerfx.hdl.design import RTL, rtl_files
from dopplerfx.regress.job import Job
from dopplerfx.regress.plan import default_plan
from dopplerfx.regress.runner import Runner, make_jobs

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
    "shift": [(r" << ", " >> "), (r" >> ", " << "), (r" >>> ", " >> "), (r" <<< ", " >>> ")],
    "off by one": [
        (r"(?<=\w) < ", " <= "), (r"(?<=\w) > ", " >= "), (r" >= ", " > "), (r" - 1'b1", ""),
        (r"(?<===) ([A-Z_]+(\[[^\]]*\])?|\d+)(?=[;) ])", r" \1 + 1"),
    ],
}  # fmt: skip
# Wiring, widths and constants that only size things: faults there are the linter's to find.
NOT_LOGIC = re.compile(r"\s*(parameter|localparam|input|output|`|\.|for |genvar)|.*(unused|#\()")

# The benches that contain each module; any other module is in the tracker.
BENCHES = {
    "ls": "ls framer fifo requantize",
    "mdl": "mdl multiply log2 table bit_length round",
    "paper": "paper square multiply round saturate",
    "refined": "refined means noise divide square log2 requantize",
    "eta": "eta round",
    "inverse_j0": "inverse_j0 table",
}
SHARED = "fifo requantize table bit_length round saturate ram"


@dataclass(frozen=True)
class Mutant:
    kind: str
    file: str
    line: int
    start: int
    end: int
    new: str
    text: str

    def __str__(self) -> str:
        change = f"[{self.text[self.start : self.end].strip()} -> {self.new.strip()}]"
        before, after = self.text[: self.start], self.text[self.end :]
        return " ".join(f"{self.file}: {before} {change} {after}".split())


def all_mutants() -> Iterator[Mutant]:
    for path in rtl_files():
        for number, line in enumerate(path.read_text().splitlines()):
            code = line.split("//")[0].rstrip()
            if NOT_LOGIC.match(code) or path.name == "dfx_core.v":
                continue
            ranges = [m.span() for m in re.finditer(r"\[[^\]]*\]|\{\([^)]*\)", code)]
            for kind, faults in FAULTS.items():
                for pattern, new in faults:
                    for m in re.finditer(pattern, code):
                        if not any(start < m.start() < end for start, end in ranges):
                            yield Mutant(kind, path.name, number, *m.span(), m.expand(new), code)


def plan(folder: Path) -> list[Job]:
    """The default regression's small configurations, quickest first."""
    jobs = []
    for name in ("cramped", "odd", "deep"):
        for method in METHODS:
            step = default_plan(method, 1)[name]
            sets = step.write(folder / name / method)
            jobs += make_jobs(sets, lambda config, blocks=step.blocks: blocks)  # type: ignore[misc]
    return sorted(jobs, key=lambda job: job.block in ("core", "tracker"))


def killed(mutant: Mutant, jobs: list[Job]) -> bool | None:
    """None if it does not compile."""
    module = mutant.file.removeprefix("dfx_").removesuffix(".v")
    blocks = [block for block, modules in BENCHES.items() if module in modules.split()]
    blocks += ["tracker", "core"] * (not blocks or module in SHARED.split())
    with tempfile.TemporaryDirectory() as scratch:
        rtl = Path(shutil.copytree(RTL, Path(scratch, "rtl")))
        lines = (rtl / mutant.file).read_text().splitlines()
        lines[mutant.line] = mutant.text[: mutant.start] + mutant.new + mutant.text[mutant.end :]
        (rtl / mutant.file).write_text("\n".join(lines) + "\n")
        runner = Runner(Path(scratch), rtl=rtl, stop_at_failure=True)
        try:
            return any(runner.run(job).failures for job in jobs if job.block in blocks)
        except DopplerfxError:
            return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", type=int, default=22, help="mutants of each kind")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--only", default="", help="those whose description has this text")
    args = parser.parse_args()
    listed = Path(__file__).with_name("equivalent_mutants.txt").read_text().splitlines()
    mutants = list(all_mutants())
    random.Random(args.seed).shuffle(mutants)

    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(args.jobs) as pool:
        jobs = plan(Path(scratch))

        def run_kind(kind: str) -> list[tuple[Mutant, bool]]:
            results: list[tuple[Mutant, bool]] = []
            for mutant in (m for m in mutants if m.kind == kind and args.only in str(m)):
                if len(results) < args.each and (dead := killed(mutant, jobs)) is not None:
                    print(f"{'killed' if dead else 'ALIVE':6} {mutant}", flush=True)
                    results.append((mutant, dead))
            return results

        results = [each for kind in pool.map(run_kind, FAULTS) for each in kind]
    alive = [mutant for mutant, dead in results if not dead]
    unexplained = [mutant for mutant in alive if str(mutant) not in listed]
    print(f"{len(results) - len(alive)} of {len(results)} killed, {len(unexplained)} unexplained")
    return int(bool(unexplained) or not results or len(alive) > 0.05 * len(results))


if __name__ == "__main__":
    sys.exit(main())
