"""Seed slips in the model's source, one at a time, and see whether the default export shows them.

The mutants of `mutate.py` are in a small core. These are at the size that users export, and of the
kind that a rewrite from the block pages has. This exits 1 if the result words miss any of them.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from joblib import cpu_count
from mutation.slips import SLIPS, with_slip

import dopplerfx
from dopplerfx import Config
from dopplerfx.fixed.framer import frame
from dopplerfx.methods import model_of
from dopplerfx.vectors.golden import golden_suite
from dopplerfx.vectors.vector_set import open_sets

PACKAGE = Path(dopplerfx.__file__).parent


def failing_sets(folder: Path) -> list[str]:
    """Those whose result words differ from what the model gives."""
    names = []
    for vectors in open_sets(folder):
        stimulus = frame(vectors.streams["input"], vectors.words("input"))
        result = model_of(vectors.config).run(*stimulus)["result"]
        if vectors.streams["result"].pack(result) != vectors.words("result"):
            names.append(vectors.name)
    return names


def sets_that_show(slip: str | None, suite: Path) -> list[str]:
    """Run `failing_sets` on a copy of the package that has the slip."""
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(shutil.copytree(PACKAGE, Path(scratch, PACKAGE.name)))
        if slip:
            path, text = with_slip(package, slip)
            path.write_text(text)
        env = os.environ | {"PYTHONPATH": scratch, "NUMBA_CACHE_DIR": scratch}
        command = [sys.executable, __file__, "--check", str(suite)]
        return subprocess.check_output(command, env=env, text=True).split()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the slips whose description has this text")
    parser.add_argument("--check", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.check:
        print(*failing_sets(args.check))
        return 0

    slips, shown = [slip for slip in SLIPS if args.only in slip], 0
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(cpu_count()) as pool:
        golden_suite(Config(method="spectral")).write(Path(scratch))
        outcomes = pool.map(lambda slip: sets_that_show(slip, Path(scratch)), [None, *slips])
        if next(outcomes):
            sys.exit("the sets fail without a slip")
        for slip, sets in zip(slips, outcomes, strict=True):
            print(f"{len(sets):3} sets show: {slip}", flush=True)
            shown += bool(sets)
    print(f"The default export of spectral shows {shown} of {len(slips)} slips.")
    return int(not 0 < shown == len(slips))


if __name__ == "__main__":
    sys.exit(main())
