"""Running a regression with progress on the terminal, and leaving its record in a folder."""

import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from joblib import cpu_count

from ..support.progress import progress_bar
from ..support.warn import print_warning
from .job import Job, Outcome, write_junit
from .runner import Runner
from .schedule import forecast, split, symbols_of

JUNIT = "results.xml"


def once(say: Callable[[str], None]) -> Callable[[str], None]:
    """Many tests and jobs come upon the same thing, and it needs saying only the first time."""
    said, lock = set(), threading.Lock()

    def say_if_new(text: str) -> None:
        with lock:
            if text not in said:
                said.add(text)
                say(text)

    return say_if_new


def run_and_report(runner: Runner, jobs: Sequence[Job], workers: int | None) -> list[Outcome]:
    workers = workers or cpu_count()
    jobs = [part for job in jobs for part in split(job, runner.simulator, workers)]
    print(forecast(jobs, runner.simulator, workers), flush=True)
    only_small = not any(job.runs_tracker for job in jobs)
    total = sum(sum(symbols_of(job).values()) for job in jobs if job.runs_tracker or only_small)
    with progress_bar(total, runner.simulator, "symbol") as bar:

        def show(text: str) -> None:
            if bar.leave:
                print(text, flush=True)
            else:
                bar.write(text)

        runner.on_symbols = lambda job, count: bar.update(count * (job.runs_tracker or only_small))
        runner.on_outcome = lambda outcome: show(_summary(outcome))
        runner.on_note, runner.on_warning = once(show), once(print_warning)
        outcomes = runner.run_all(jobs, workers)
    write_junit(outcomes, runner.out / JUNIT)
    return outcomes


def _summary(outcome: Outcome) -> str:
    """The verdict and the streams that were compared, and then each different failure."""
    job, verdict = outcome.job, "FAIL" if outcome.failures else "ok"
    lines = [f"{verdict:4} {job.label:14} {job.name:10} {outcome.compared:>9,} words"]
    lines[0] += f" of {', '.join(outcome.streams)}" if outcome.streams else ""
    tests: dict[str | None, list[str]] = {}
    for failed in outcome.failures:
        tests.setdefault(failed.failure, []).append(failed.test)
    for failure, (first, *others) in tests.items():
        lines.append(f"     {first}{f' and {len(others)} more' if others else ''}: {failure}")
    return "\n".join(lines)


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
