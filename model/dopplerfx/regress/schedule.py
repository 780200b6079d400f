"""How long the jobs will take, and sharing a long one among the processor's cores."""

from collections.abc import Sequence
from dataclasses import replace

from ..config import Config
from ..cost.run_time import LONG_S, about, simulation_seconds
from ..vectors.vector_set import VectorSet
from .job import Job

_SMALL_BLOCK_SHARE = 0.05  # of the core's time, for the bench of a block other than the tracker
_DIRECTED_SYMBOLS = 16  # the tests besides the sets take as long as this many, and the longest lag
_SHORTEST_PART_S = 20.0


def symbols_of(job: Job) -> dict[int, int]:
    """For each set that it runs, by its place in the job's list."""
    return {turn: VectorSet(job.sets[turn]).symbols for turn in job.turns}


def seconds(job: Job, simulator: str) -> float:
    """For our RTL. GHDL never runs that, and counts as Icarus."""
    config = Config.from_dict(job.config)
    symbols = sum(symbols_of(job).values())
    symbols += 0 if job.golden_only else _DIRECTED_SYMBOLS + config.longest_lag
    if not job.runs_tracker:
        symbols = round(symbols * _SMALL_BLOCK_SHARE)
    return simulation_seconds(config, symbols, "icarus" if simulator == "ghdl" else simulator)


def split(job: Job, simulator: str, workers: int) -> list[Job]:
    """Parts of about equal length. Each set keeps its pauses, whichever part runs it."""
    count = min(workers, len(job.turns), int(seconds(job, simulator) / _SHORTEST_PART_S))
    if count < 2:
        return [job]
    symbols = symbols_of(job)
    shares: list[list[int]] = [[] for _ in range(count)]
    for turn in sorted(symbols, key=lambda turn: -symbols[turn]):
        min(shares, key=lambda share: sum(symbols[each] for each in share)).append(turn)
    # The last part is the likeliest to be short, so it takes the other tests.
    return [
        replace(job, only=sorted(share), part=part, golden_only=job.golden_only or part < count)
        for part, share in enumerate(shares, 1)
    ]


def forecast(jobs: Sequence[Job], simulator: str, workers: int) -> str:
    def wall_seconds(simulator: str) -> float:
        each = [seconds(job, simulator) for job in jobs]
        return max(*each, sum(each) / workers)

    expected = wall_seconds(simulator)
    cores = min(workers, len(jobs))
    text = f"This takes {about(expected)} on {cores} idle core{'s' * (cores > 1)}"
    text += "." if jobs[0].ours else ", if your design simulates as fast as ours."
    if simulator == "icarus" and expected > LONG_S and wall_seconds("verilator") < expected / 1.5:
        text += f" With --sim verilator it takes {about(wall_seconds('verilator'))}."
    return text
