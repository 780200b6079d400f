"""Running jobs side by side, each in its own build folder."""

import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..config import Config, facts_of
from ..config.streams import streams
from ..errors import DopplerfxError
from ..hardware.rtl import RTL
from ..hdl import cocotb_run, messages
from ..hdl.cocotb_run import CocotbRun, Simulation, build_for_cocotb
from ..hdl.design import rtl_files, wrapper
from ..hdl.pins import connect
from ..hdl.project import MOST_FOLDERS_UP, Project
from ..hdl.simulator import BUILD_LOG, Design
from ..support.scratch import scratch_folder
from ..vectors.vector_set import VectorSet
from .job import Job, Outcome
from .transcript import MissingFile, Transcript

KEPT = (BUILD_LOG, "sim.log", "coverage.dat")
_WAVES = (".fst", ".vcd", ".ghw")
_MOST_WARNINGS = 8  # from one log


def make_jobs(
    sets: Sequence[VectorSet],
    blocks: Callable[[Config], Sequence[str]],
    config: Config | None = None,
    **settings: object,
) -> list[Job]:
    """A job for each block of each configuration among the sets, unless `config` names one.

    The tracker takes nearly all of the time, and the core's bench checks its streams too. So where
    both have a job, the tracker's runs only the tests that bring their own words.
    """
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
            job = Job(label, block, each.to_dict(), folders, **settings)  # type: ignore[arg-type]
            if block != "tracker" or "core" not in blocks(each):
                jobs.append(job)
            elif not job.golden_only:
                jobs.append(replace(job, only=[]))
    return jobs


@dataclass
class Runner:
    """With `project`, the benches run on that; otherwise on the RTL in the folder `rtl`."""

    out: Path  # takes each job's logs and waves
    simulator: str = "icarus"
    waves: bool = False
    coverage: bool = False
    stop_at_failure: bool = False
    project: Project | None = None
    rtl: Path = RTL
    on_symbols: Callable[[Job, int], None] = lambda job, count: None
    on_outcome: Callable[[Outcome], None] = lambda outcome: None
    on_note: Callable[[str], None] = lambda text: None
    on_warning: Callable[[str], None] = lambda text: None
    _running: list[CocotbRun] = field(default_factory=list)
    _stopping: bool = False

    def run_all(self, jobs: Sequence[Job], workers: int) -> list[Outcome]:
        """A set-up mistake in any job ends them all."""
        slowest_first = sorted(jobs, key=lambda job: not job.runs_tracker)
        with ThreadPoolExecutor(workers) as pool:
            try:
                futures = {id(job): pool.submit(self.run, job) for job in slowest_first}
                for future in wait(futures.values(), return_when=FIRST_EXCEPTION).done:
                    future.result()
            except BaseException:
                self._stopping = True
                pool.shutdown(wait=False, cancel_futures=True)
                for run in self._running:
                    run.stop()
                raise
        return [futures[id(job)].result() for job in jobs]

    def run(self, job: Job) -> Outcome:
        with scratch_folder() as scratch:
            folder = Path(scratch, *["run"] * MOST_FOLDERS_UP)
            folder.mkdir(parents=True)
            if self.project:
                outcome = self._run_theirs(job, folder, self.project)
            else:
                outcome = self._run_ours(job, folder)
            kept = self.out / job.label / job.name
            kept.mkdir(parents=True, exist_ok=True)
            # A design's own $dumpfile takes the place of ours.
            waves = [path for path in folder.iterdir() if path.suffix in _WAVES and self.waves]
            waves = [path for path in waves if path.stat().st_size]
            for path in (*(folder / name for name in KEPT), *waves):
                if path.exists() and path.stat().st_size:
                    shutil.move(path, kept / path.name)
            if self.waves and not waves and not self._stopping:
                self.on_warning(
                    f"{job.name} left no waves: the simulator was stopped, or the design's own "
                    "$dumpfile sent them elsewhere"
                )
        if not self._stopping:
            self.on_outcome(outcome)
        return outcome

    def _run_ours(self, job: Job, folder: Path) -> Outcome:
        top = folder / "top.v"
        top.write_text(wrapper(Config.from_dict(job.config), "top", job.block))
        design = Design((top, *rtl_files(self.rtl)), "top", (self.rtl,))
        simulation = build_for_cocotb(self.simulator, design, folder, self.waves, self.coverage)
        return self._simulate(job, simulation)

    def _run_theirs(self, job: Job, folder: Path, project: Project) -> Outcome:
        project.copy_named_files(folder)
        simulation = None
        while True:
            try:
                simulation = simulation or self._build(project, folder)
                return self._simulate(self._wired(job, simulation), simulation)
            except MissingFile as missing:
                project.copy_missing_file(missing.name, folder)

    def _build(self, project: Project, folder: Path) -> Simulation:
        """The first of its designs that compiles, or else the first one's error."""
        errors = []
        for design in project.designs_for(folder):
            try:
                simulation = build_for_cocotb(self.simulator, design, folder, self.waves)
            except DopplerfxError as error:
                if name := messages.missing_file(str(error)):  # VHDL opens it while it elaborates
                    raise MissingFile(name) from error
                errors.append(error)
            else:
                project.report_unlisted(simulation.files)
                project.report_architectures(simulation.bindings)
                warn, said = self._at_most_a_few(BUILD_LOG), folder / BUILD_LOG
                for line in messages.compiler_warnings(said.read_text(encoding="utf-8")):
                    warn(line.replace("warning: ", ""))
                return simulation
        raise DopplerfxError(f"{errors[0]}{project.hint(self.simulator, str(errors[0]))}")

    def _wired(self, job: Job, simulation: Simulation) -> Job:
        config = Config.from_dict(job.config)
        block, layout = facts_of(config).block(job.block), streams(config)
        with_tuser = [port for port, stream in block.inputs.items() if layout[stream].user_bits]
        wiring, undriven = connect(job.wiring, simulation.ports, block, with_tuser)
        ties = "".join(f", {name} = {value}" for name, value in wiring.ties.items())
        self.on_note(
            f"{simulation.top}: clock {wiring.clock}, reset {wiring.reset} (active "
            f"{wiring.reset_active}), streams {' and '.join(wiring.prefixes.values())}{ties}"
        )
        if undriven:
            self.on_warning(
                f"nothing drives {', '.join(undriven)}; give a value with --tie {undriven[0]}=0"
            )
        return replace(job, wiring=wiring)

    def _simulate(self, job: Job, simulation: Simulation) -> Outcome:
        results = simulation.folder / "results.xml"
        results.unlink(missing_ok=True)
        limit = {"COCOTB_MAX_FAILURES": str(int(self.stop_at_failure))}
        run = CocotbRun(simulation, f"cocotb_tests.test_{job.block}", job.environment() | limit)
        transcript = Transcript(
            job, lambda count: self.on_symbols(job, count), self.on_note,
            self._at_most_a_few("sim.log"), run.expect,
        )  # fmt: skip
        self._running.append(run)
        if self._stopping:
            run.stop()
        status = run.wait(transcript.hear)
        if run.stuck:
            return transcript.cut_short(
                f"hang: simulated time stood still for {cocotb_run.SILENCE_LIMIT_S:g} s, so the "
                "design has a loop that takes no time"
            )
        return transcript.outcome(results, status)

    def _at_most_a_few(self, log: str) -> Callable[[str], None]:
        """A way to warn that leaves a flood of warnings to the log."""
        said: set[str] = set()

        def warn(text: str) -> None:
            if len(said) <= _MOST_WARNINGS:
                said.add(text)
                self.on_warning(text if len(said) <= _MOST_WARNINGS else f"{log} has more warnings")

        return warn
