"""The model of this checkout against that of a release.

    python scripts/bench/release.py [REVISION]

Each version runs in a process of its own. They take turns and count CPU time, so a machine that is
busy slows both alike. It stops if a word of the two models differs.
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

RELEASE = "0a6fa81"
ROOT = Path(__file__).resolve().parents[2]
METHODS = ("paper", "refined", "spectral")  # those of the release
SYMBOLS = 2000
ROUNDS = 25
ALL_THE_BITS = 48  # no word or table can grow by as many
SERVE = "--serve"

Ask = Callable[..., tuple[float, Any]]  # a job and its arguments, to CPU seconds and its answer


def serve() -> None:
    """Do the jobs that come on standard input, with whichever dopplerfx is on the path."""
    import numpy as np

    from dopplerfx import Config, Model
    from dopplerfx.channel import Scenario, draw_pilots

    h = 0.17 * draw_pilots(Config(), Scenario(fd_hz=400), SYMBOLS, 1)

    def digest(table: dict[str, Any]) -> str:
        """Of every stream and every statistic, on fading and then on input that clips."""
        model = Model(Config.from_dict(table))
        fading = draw_pilots(model.config, Scenario(fd_hz=400), 300, 1)
        stages = model.process(np.concatenate([0.17 * fading, 3 * fading]))
        words = np.concatenate([np.ravel(stages.words(name)) for name in sorted(stages.names)])
        return f"{hashlib.sha256(words.tobytes()).hexdigest()} {model.saturations} {model.peaks}"

    jobs: dict[str, Callable[..., Any]] = {
        "digest": digest,
        "model": lambda method: len(Model(Config(method=method)).process(h).values("doppler")),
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
    from dopplerfx import Config
    from dopplerfx.config import ROUNDING_MODES
    from dopplerfx.study.knobs import widened

    for method in METHODS:
        usual = Config(method=method)
        sizes = (usual, widened(usual, ALL_THE_BITS), Config.load("odd").replace(method=method))
        configs = [size.replace(rounding=mode) for size in sizes for mode in ROUNDING_MODES]
        for config in configs:
            if old("digest", config.to_dict())[1] != new("digest", config.to_dict())[1]:
                sys.exit(f"the two versions give different words for\n{config.to_toml()}")
        print(f"{method}: the same words in {len(configs)} configurations", flush=True)


def compare_models(old: Ask, new: Ask) -> None:
    runs = {}
    for method in METHODS:
        runs[f"{method} then"] = partial(old, "model", method)
        runs[f"{method} now"] = partial(new, "model", method)
    rounds = [{name: run()[0] for name, run in runs.items()} for _ in range(ROUNDS)]

    def us(name: str) -> float:
        return statistics.median(times[name] for times in rounds) / SYMBOLS * 1e6

    def ratio(name: str, other: str) -> float:
        return statistics.median(times[name] / times[other] for times in rounds)

    print(f"\n{'us a symbol':12} {'then':>6} {'now':>6} {'ratio':>6}")
    for method in METHODS:
        then, now = f"{method} then", f"{method} now"
        print(f"{method:12} {us(then):6.1f} {us(now):6.1f} {ratio(now, then):6.2f}")


def main(revision: str = RELEASE) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tar = subprocess.run(["git", "archive", revision], cwd=ROOT, stdout=subprocess.PIPE)
        if tar.returncode:
            sys.exit(f"this needs a git checkout that has the revision {revision}")
        subprocess.run(["tar", "-x", "-C", scratch], input=tar.stdout, check=True)
        with version(Path(scratch)) as old, version(ROOT) as new:
            check_words(old, new)
            compare_models(old, new)


if __name__ == "__main__":
    if sys.argv[1:] == [SERVE]:
        serve()
    else:
        main(*sys.argv[1:2])
