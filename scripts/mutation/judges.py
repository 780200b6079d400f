"""Two ways to look for a fault. Each says True if it is caught, and None if it cannot be built."""

import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from dopplerfx import Config, DopplerfxError
from dopplerfx.hdl import tools
from dopplerfx.hdl.export import export
from dopplerfx.hdl.names import renamed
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

    def label(self, mutant: Mutant) -> str:
        return str(mutant)

    def catches(self, mutant: Mutant) -> bool | None:
        jobs = (
            job for job in self._jobs if has_fault(Config.from_dict(job.config), job.block, mutant)
        )
        with tempfile.TemporaryDirectory() as scratch:
            rtl = mutant.write(Path(scratch, "rtl"))
            runner = Runner(Path(scratch), rtl=rtl, stop_at_failure=True)
            try:
                return any(runner.run(job).failures for job in jobs)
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

    A fault that several cores have is tried on the export of one, which its name draws.
    """

    def __init__(self, folder: Path, suites: Iterable[Sequence[VectorSet]]) -> None:
        self._exports = {}
        self._drawn: dict[Mutant, Config] = {}
        for sets in suites:
            config = sets[0].config
            place = self._exports[config] = folder / _label(config)
            export(place, config, _NAME, sets)
            if _fails(place, place / "rtl") is not False:
                sys.exit(f"the export of {_label(config)} fails without a fault")

    @classmethod
    def of_golden_suites(cls, folder: Path, configs: Sequence[Config]) -> "ExportedVectors":
        for config in configs:
            golden_suite(config).write(folder / "suites" / _label(config))
        return cls(folder, [open_sets(folder / "suites" / _label(x)) for x in configs])

    def label(self, mutant: Mutant) -> str:
        return f"{mutant} (in {_label(self._config_for(mutant))})"

    def catches(self, mutant: Mutant) -> bool | None:
        place = self._exports[self._config_for(mutant)]
        with tempfile.TemporaryDirectory() as scratch:
            rtl = Path(shutil.copytree(place / "rtl", Path(scratch, "rtl")))
            (rtl / renamed(f"{mutant.module}.v", _NAME)).write_text(renamed(mutant.text, _NAME))
            return _fails(place, rtl)

    def _config_for(self, mutant: Mutant) -> Config:
        if mutant not in self._drawn:
            configs = random.Random(str(mutant)).sample(list(self._exports), len(self._exports))
            having = (config for config in configs if has_fault(config, "core", mutant))
            self._drawn[mutant] = next(having, configs[0])
        return self._drawn[mutant]


def _label(config: Config) -> str:
    return f"{config.method} with lags" if config.lags else config.method


def _fails(place: Path, rtl: Path) -> bool | None:
    """With SYNTHESIS defined, the RTL's own assertions cannot do the vectors' work."""
    options = ["-g2005", "-DSYNTHESIS", "-s", f"{_NAME}_tb", f"-I{rtl}", "-o", str(rtl / "sim.vvp")]
    sources = [f"tb/{_NAME}_tb.v", *map(str, rtl.glob("*.v"))]
    try:
        tools.run([tools.require("iverilog"), *options, *sources], place, "on a mutant")
    except DopplerfxError:
        return None
    command = [tools.require("vvp"), "-n", str(rtl / "sim.vvp")]
    try:
        run = subprocess.run(command, cwd=place, capture_output=True, timeout=_STUCK_S, check=False)
    except subprocess.TimeoutExpired:
        return True
    return b"\nPASS" not in run.stdout
