"""This checkout against the first release: the default study's trials, and the model alone.

    python scripts/bench/release.py [REVISION]

Each version runs in a process of its own. They take turns, trial by trial, and count CPU time, so
a machine that is busy slows both alike. It stops if a word of the two models differs.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import hashlib
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

RELEASE = "3f13253"
ROOT = Path(__file__).resolve().parents[2]
METHODS = ("paper", "refined")
SYMBOLS = 2000
ROUNDS = 25
SERVE = "--serve"

Ask = Callable[..., tuple[float, Any]]  # a job and its arguments, to CPU seconds and its answer


def serve() -> None:
    """Do the jobs that come on standard input, with whichever dopplerfx is on the path."""
    import numpy as np

    from dopplerfx import Config, Model
    from dopplerfx.channel import Scenario, draw_pilots
    from dopplerfx.study import Study
    from dopplerfx.study.run import _MethodStudy

    study = Study.from_dict({})
    parts = {method: _MethodStudy(study, method) for method in METHODS}
    trials = {  # in the same order in both versions
        method: sorted(part.tasks(), key=lambda task: type(task).__name__)
        for method, part in parts.items()
    }
    h = 0.17 * draw_pilots(Config(), Scenario(fd_hz=400), SYMBOLS, 1)

    def digest(method: str) -> list[str]:
        """Of every stream, for each configuration of the study, on a draw of each scenario."""
        digests = []
        for case in study.setup.cases:
            pilots = case.draws(range(1))[0].pilots()
            for config in parts[method].configs:
                stages = Model(config).process(*pilots)
                words = [np.ravel(stages.words(name)) for name in sorted(stages.names)]
                digests.append(hashlib.sha256(np.concatenate(words).tobytes()).hexdigest())
        return digests

    def numpy_float() -> int:
        import peers  # which only this checkout can load

        return len(peers.numpy_float(Config(method="paper"), h))

    jobs: dict[str, Callable[..., Any]] = {
        "digest": digest,
        "count": lambda method: len(trials[method]),
        "trial": lambda method, number: bool(trials[method][number]()),
        "model": lambda method: len(Model(Config(method=method)).process(h).values("doppler")),
        "numpy": numpy_float,
    }
    for line in sys.stdin:
        job, *arguments = json.loads(line)
        start = time.process_time()
        answer = jobs[job](*arguments)
        print(json.dumps([time.process_time() - start, answer]), flush=True)


@contextmanager
def version(folder: Path) -> Iterator[Ask]:
    environment = os.environ | {"PYTHONPATH": str(folder / "model")}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, __file__, SERVE], env=environment, **pipes) as process:
        yield partial(ask, process)


def ask(process: Any, *job: Any) -> tuple[float, Any]:
    print(json.dumps(job), file=process.stdin, flush=True)
    seconds, answer = json.loads(process.stdout.readline() or sys.exit(f"{job} failed"))
    return seconds, answer


def check_words(old: Ask, new: Ask) -> None:
    """This also compiles both models, so that no timing holds that."""
    for method in METHODS:
        (_, theirs), (_, ours) = old("digest", method), new("digest", method)
        if theirs != ours:
            sys.exit(f"the two versions give different words for {method}")
        print(f"{method}: the same words in {len(ours)} runs", flush=True)


def compare_models(old: Ask, new: Ask) -> None:
    runs = {"NumPy": partial(new, "numpy")}
    for method in METHODS:
        runs[f"{method} then"] = partial(old, "model", method)
        runs[f"{method} now"] = partial(new, "model", method)
    rounds = [{name: run()[0] for name, run in runs.items()} for _ in range(ROUNDS)]
    print(f"\n{'median of each':16} {'us a symbol':>12} {'times NumPy':>12}")
    for name in runs:
        cost = statistics.median(times[name] for times in rounds) / SYMBOLS * 1e6
        gain = statistics.median(times["NumPy"] / times[name] for times in rounds)
        same_algorithm = name.startswith("paper")
        print(f"{name:16} {cost:12.1f}", f"{gain:12.2f}" if same_algorithm else "", flush=True)


def compare_studies(old: Ask, new: Ask) -> None:
    print(f"\n{'default study':16} {'trials':>6} {'then, s':>8} {'now, s':>8} {'ratio':>6}")
    for method in METHODS:
        count = new("count", method)[1]
        if old("count", method)[1] != count:
            sys.exit("the two versions have different default studies")
        then = now = 0.0
        for number in range(count):
            then += old("trial", method, number)[0]
            now += new("trial", method, number)[0]
        print(f"{method:16} {count:6} {then:8.1f} {now:8.1f} {now / then:6.2f}", flush=True)


def main(revision: str = RELEASE) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tar = subprocess.run(["git", "archive", revision], cwd=ROOT, stdout=subprocess.PIPE)
        if tar.returncode:
            sys.exit(f"this needs a git checkout that has the revision {revision}")
        subprocess.run(["tar", "-x", "-C", scratch], input=tar.stdout, check=True)
        with version(Path(scratch)) as old, version(ROOT) as new:
            check_words(old, new)
            compare_models(old, new)
            compare_studies(old, new)


if __name__ == "__main__":
    if sys.argv[1:] == [SERVE]:
        serve()
    else:
        main(*sys.argv[1:2])
