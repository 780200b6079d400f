"""Running a regression with progress on the terminal, and leaving its record in a folder."""

from collections.abc import Sequence
from pathlib import Path

from joblib import cpu_count

from ..support.progress import progress_bar
from ..vectors.vector_set import VectorSet
from .job import Job, Outcome, write_junit
from .runner import Runner

JUNIT = "results.xml"


def run_and_report(runner: Runner, jobs: Sequence[Job], workers: int | None) -> list[Outcome]:
    slow = [job for job in jobs if job.block in ("core", "tracker")] or jobs
    total = sum(VectorSet(folder).symbols for job in slow for folder in job.sets)
    with progress_bar(total, runner.simulator, "symbol") as bar:

        def show(outcome: Outcome) -> None:
            job, verdict = outcome.job, "FAIL" if outcome.failures else "ok"
            line = f"{verdict:4} {job.label:14} {job.block:10} {outcome.compared:>9,} words"
            lines = [line, *(f"     {v.test}: {v.failure}" for v in outcome.failures)]
            if bar.leave:
                print("\n".join(lines), flush=True)
            else:
                bar.write("\n".join(lines))

        runner.on_symbols = lambda job, count: bar.update(count * (job in slow))
        runner.on_outcome = show
        outcomes = runner.run_all(jobs, workers or cpu_count())
    write_junit(outcomes, runner.out / JUNIT)
    return outcomes


def print_reached(outcomes: Sequence[Outcome]) -> None:
    reached = [item.split(":") for item in set().union(*(o.reached for o in outcomes))]
    for kind in ("flag", "rank", "saturation"):
        names = sorted((name for of, name in reached if of == kind), key=lambda name: name.zfill(2))
        if names:
            print(f"{kind}s reached: {' '.join(names)}")


def conclude(outcomes: Sequence[Outcome], out: Path | None) -> int:
    """Print the totals and return the exit status."""
    failed = sum(len(outcome.failures) for outcome in outcomes)
    passed = sum(len(outcome.verdicts) for outcome in outcomes) - failed
    compared = sum(outcome.compared for outcome in outcomes)
    record = f"; JUnit XML and logs are in {out}" if out else ""
    print(f"{compared:,} words compared{record}\n{passed} passed, {failed} failed")
    return int(failed > 0 or compared == 0)
