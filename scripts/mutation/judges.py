"""Two ways to look for a fault. Each says True if it is caught, and None if it cannot be built."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from dopplerfx import Config, DopplerfxError
from dopplerfx.hdl import tools
from dopplerfx.hdl.design import rtl_files
from dopplerfx.hdl.export import export
from dopplerfx.hdl.names import renamed
from dopplerfx.hdl.simulator import RANDOM_START, Design, build_icarus, build_verilator
from dopplerfx.regress.job import Job
from dopplerfx.regress.plan import default_plan
from dopplerfx.regress.runner import Runner, make_jobs
from dopplerfx.vectors.golden import golden_suite
from dopplerfx.vectors.vector_set import VectorSet, open_sets

from .elaborate import has_fault
from .mutant import Mutant

_NAME = "core"
_STUCK_S = 1800  # only a loop in zero time takes this long


class Benches:
    """The cocotb benches, the quickest first."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs = jobs

    @classmethod
    def of_default_regression(
        cls, folder: Path, methods: Iterable[str], each: Callable[..., Iterable[float]]
    ) -> "Benches":
        """Without its two slow runs of the whole core. `each` is `map`, or a pool's."""
        jobs = []
        for method in methods:
            for name, step in default_plan(method, 1).items():
                blocks = [b for b in step.blocks if b != "core" or name not in ("full", "long")]
                sets = step.write(folder / name / method) if blocks else []
                jobs += make_jobs(sets, lambda config, blocks=blocks: blocks)  # type: ignore[misc]
        timed = zip(each(_seconds_to_pass, jobs), jobs, strict=True)
        return cls([job for _, job in sorted(timed, key=lambda pair: pair[0])])

    def has(self, mutant: Mutant) -> bool:
        return any(self._jobs_with(mutant))

    def _jobs_with(self, mutant: Mutant) -> Iterator[Job]:
        return (x for x in self._jobs if has_fault(Config.from_dict(x.config), x.block, mutant))

    def catches(self, mutant: Mutant) -> bool | None:
        with tempfile.TemporaryDirectory() as scratch:
            rtl = mutant.write(Path(scratch, "rtl"))
            runner = Runner(Path(scratch), rtl=rtl, stop_at_failure=True)
            try:
                return any(runner.run(job).failures for job in self._jobs_with(mutant))
            except DopplerfxError:
                return None


def _seconds_to_pass(job: Job) -> float:
    """A bench that fails on the RTL as it is would seem to catch every fault."""
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        if failures := Runner(Path(scratch)).run(job).failures:
            sys.exit(f"{job.label} {job.block} fails without a fault: {failures[0].failure}")
    return time.perf_counter() - start


class ExportedVectors:
    """What a user signs off on: the result words of one export, under its plain Verilog bench.

    Most faults show in any set. So one short set runs first in Icarus, which builds at once and
    starts every register as X. The whole suite then runs in Verilator. A fault is tried on the
    first core that has its line.
    """

    def __init__(self, folder: Path, suites: Iterable[Sequence[VectorSet]]) -> None:
        self._exports: dict[Config, Path] = {}
        for sets in suites:
            config = sets[0].config
            place = self._exports[config] = folder / f"core_{len(self._exports)}"
            export(place / "whole", config, _NAME, sets)
            export(place / "short", config, _NAME, [_a_short_one(sets)])
            if _fails(place, place / "whole/rtl") is not False:
                sys.exit(f"the export of {config.method} fails without a fault")

    @classmethod
    def of_golden_suites(cls, folder: Path, configs: Sequence[Config]) -> "ExportedVectors":
        for number, config in enumerate(configs):
            golden_suite(config).write(folder / f"suite_{number}")
        return cls(folder, [open_sets(folder / f"suite_{n}") for n in range(len(configs))])

    def has(self, mutant: Mutant) -> bool:
        return self._export_for(mutant) is not None

    def catches(self, mutant: Mutant) -> bool | None:
        if (place := self._export_for(mutant)) is None:
            return None
        with tempfile.TemporaryDirectory() as scratch:
            rtl = Path(shutil.copytree(place / "whole/rtl", Path(scratch, "rtl")))
            (rtl / renamed(f"{mutant.module}.v", _NAME)).write_text(renamed(mutant.text, _NAME))
            return _fails(place, rtl)

    def _export_for(self, mutant: Mutant) -> Path | None:
        having = (x for config, x in self._exports.items() if has_fault(config, "core", mutant))
        return next(having, None)


def _a_short_one(sets: Sequence[VectorSet]) -> VectorSet:
    return next((vectors for vectors in sets if vectors.name.startswith("fd")), sets[0])


def _fails(place: Path, rtl: Path) -> bool | None:
    """With SYNTHESIS defined, the RTL's own assertions cannot do the vectors' work."""

    def design(export: str) -> Design:
        sources = (place / export / f"tb/{_NAME}_tb.v", *rtl_files(rtl))
        return Design(sources, f"{_NAME}_tb", (rtl,), defines={"SYNTHESIS": None})

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        try:
            program, *_ = build_icarus(design("short"), folder)
            if not _passes([tools.require("vvp"), "-n", folder / program], place / "short"):
                return True
            build_verilator(design("whole"), folder, ("--main", "--timing", "-O3"))
        except DopplerfxError:
            return None
        return not _passes([folder / "obj/sim", *RANDOM_START], place / "whole")


def _passes(command: Sequence[str | Path], export: Path) -> bool:
    try:
        run = subprocess.run(
            command, cwd=export, capture_output=True, timeout=_STUCK_S, check=False
        )
    except subprocess.TimeoutExpired:
        return False
    return b"\nPASS" in run.stdout
