"""Running jobs side by side, each in its own build folder."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from ..config import Config
from ..hdl.design import RTL, rtl_files, wrapper
from ..hdl.simulator import SILENCE_LIMIT_S, CocotbRun, Design, build_for_cocotb
from ..vectors.vector_set import VectorSet
from .job import MARK, Job, Outcome, Verdict, judge

KEPT = ("sim.log", "waves.fst", "waves.vcd", "coverage.dat")


def make_jobs(
    sets: Sequence[VectorSet],
    blocks: Callable[[Config], Sequence[str]],
    config: Config | None = None,
    **settings: object,
) -> list[Job]:
    """A job for each block of each configuration among the sets, unless `config` names one."""
    groups: dict[Config, list[VectorSet]] = {}
    for vectors in sets:
        vectors.require(config)
        groups.setdefault(config or vectors.config, []).append(vectors)
    jobs, labels = [], list[str]()
    for each, members in groups.items():
        label = f"{each.method}_p{each.pilots}"
        labels.append(label)
        label += f"_{labels.count(label)}" if labels.count(label) > 1 else ""
        folders = [str(vectors.folder.resolve()) for vectors in members]
        for block in blocks(each):
            jobs.append(Job(label, block, each.to_dict(), folders, **settings))  # type: ignore[arg-type]
    return jobs


@dataclass
class Runner:
    """With `design`, the benches run on that; otherwise on the RTL in the folder `rtl`."""

    out: Path  # takes each job's log and waves
    simulator: str = "icarus"
    waves: bool = False
    coverage: bool = False
    stop_at_failure: bool = False
    design: Design | None = None
    rtl: Path = RTL
    on_symbols: Callable[[Job, int], None] = lambda job, count: None
    on_outcome: Callable[[Outcome], None] = lambda outcome: None
    _running: list[CocotbRun] = field(default_factory=list)

    def run_all(self, jobs: Sequence[Job], workers: int) -> list[Outcome]:
        slowest_first = sorted(jobs, key=lambda job: job.block not in ("core", "tracker"))
        with ThreadPoolExecutor(workers) as pool:
            futures = {id(job): pool.submit(self.run, job) for job in slowest_first}
            try:
                return [futures[id(job)].result() for job in jobs]
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
                for run in self._running:
                    run.stop()

    def run(self, job: Job) -> Outcome:
        with tempfile.TemporaryDirectory(prefix="dopplerfx-") as scratch:
            folder = Path(scratch)
            outcome = self._simulate(job, folder)
            kept = self.out / job.label / job.block
            kept.mkdir(parents=True, exist_ok=True)
            for name in KEPT:
                if (folder / name).exists():
                    shutil.move(folder / name, kept / name)
        self.on_outcome(outcome)
        return outcome

    def _simulate(self, job: Job, folder: Path) -> Outcome:
        design = self.design
        if design is None:
            top = folder / "top.v"
            top.write_text(wrapper(Config.from_dict(job.config), "top", job.block))
            design = Design((top, *rtl_files(self.rtl)), "top", (self.rtl,))
        command = build_for_cocotb(self.simulator, design, folder, self.waves, self.coverage)
        compared: list[int] = []
        reached: set[str] = set()

        def hear(line: str) -> bool:
            _, marked, message = line.partition(MARK)
            if marked:
                kind, *values = message.split()
                if kind == "compared":
                    compared.append(int(values[0]))
                elif kind == "reached":
                    reached.update(values)
                else:
                    self.on_symbols(job, int(values[0]))
            return bool(marked)

        bench = f"cocotb_tests.test_{job.block}"
        limit = {"COCOTB_MAX_FAILURES": str(int(self.stop_at_failure))}
        run = CocotbRun(command, folder, design.top, bench, job.environment() | limit)
        self._running.append(run)
        status = run.wait(hear)
        if run.stuck:
            stuck = f"hang: simulated time stood still for {SILENCE_LIMIT_S:g} s"
            return Outcome(job, [Verdict("simulation", stuck)])
        outcome = judge(job, folder / "results.xml", compared, status)
        outcome.reached = reached
        return outcome
