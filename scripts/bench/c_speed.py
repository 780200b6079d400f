"""The exported C model beside the Python model, at the paper's size and on the same words."""

import ctypes
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dopplerfx import Config, Model
from dopplerfx.c_model import c_files, state_bytes
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.config import METHODS
from dopplerfx.words.quantize import NOMINAL_RMS, quantize, unit_pilots

CORES = {method: Config(method=method) for method in METHODS}
CORES["spectral, guarded"] = Config(method="spectral", guard=True)
BUILDS = ("-O3 -march=native", "-O2")
SYMBOLS, REPEATS = 2000, 7
USERS = 32  # whose states do not fit the processor's nearer caches together
USER_PERIOD_US = 500

# Each user takes the same symbols, in turn.
LOOP = """
#include "dfx_model.h"

void run(struct dfx_model *models, int users, const struct dfx_model_pilot *pilots, int symbols,
         uint32_t *doppler) {
    for (int user = 0; user < users; user++) dfx_model_reset(&models[user]);
    for (int n = 0; n < symbols; n++, pilots += DFX_PILOTS)
        for (int user = 0; user < users; user++)
            doppler[n] = dfx_model_step(&models[user], pilots, DFX_PILOTS, 0).doppler;
}
"""


def build(config: Config, flags: str, folder: Path) -> Any:
    library = {name: text for name, text in c_files(config).items() if "/" not in name}
    for name, text in (library | {"loop.c": LOOP}).items():
        (folder / name).write_text(text)
    command = ["cc", "-std=c99", *flags.split(), "-shared", "-fPIC", "-Wl,-Bsymbolic", "-o", "c.so"]
    subprocess.run([*command, *folder.glob("*.c")], cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "c.so"))


def in_c(library: Any, config: Config, words: Any, users: int = 1) -> Any:
    states = np.zeros(users * state_bytes(config), np.uint8)
    doppler = np.zeros(len(words), np.uint32)
    at = [ctypes.c_void_p(array.ctypes.data) for array in (states, words, doppler)]
    library.run(at[0], users, at[1], len(words), at[2])
    return doppler


def in_python(config: Config, words: Any) -> Any:
    return Model(config).process_words(words[..., :2], words[..., 2:]).words("doppler")


def best_seconds(runs: list[Callable[[], Any]]) -> Any:
    """They take turns, so that a change in the machine's speed meets them all."""
    seconds = np.zeros((REPEATS, len(runs)))
    for repeat, which in np.ndindex(seconds.shape):
        start = time.process_time()
        runs[which]()
        seconds[repeat, which] = time.process_time() - start
    return seconds.min(axis=0)


def row(name: str, config: Config, scratch: Path) -> str:
    f, pilots = config.formats, NOMINAL_RMS * draw_pilots(config, Scenario(fd_hz=400), SYMBOLS, 1)
    parts = [quantize(pilots, f.rx)[0], unit_pilots(SYMBOLS, config.pilots, f.pilot)]
    words = np.ascontiguousarray(np.concatenate(parts, axis=1).swapaxes(1, 2))
    libraries = [build(config, flags, Path(tempfile.mkdtemp(dir=scratch))) for flags in BUILDS]
    runs: list[Callable[[], Any]] = [partial(in_python, config, words)]
    runs += [partial(in_c, library, config, words) for library in libraries]
    if any((run() != runs[0]()).any() for run in runs[1:]):
        sys.exit(f"The C model of {name} gives other words than the Python model")

    python, native, plain = 1e6 * best_seconds(runs) / SYMBOLS
    some = words[: 2 * config.first_valid_symbol + 200]
    (crowd,) = best_seconds([partial(in_c, libraries[0], config, some, USERS)])
    users = int(USER_PERIOD_US / (1e6 * crowd / (USERS * len(some))))
    times = f"{python:.1f} | {native:.1f} | {native / python:.2f} | {plain:.1f}"
    return f"| {name} | {times} | {users} | {state_bytes(config):,} |"


def main() -> None:
    print(f"| us a symbol | Python | C, `{BUILDS[0]}` | Ratio | C, `{BUILDS[1]}` | Users | Bytes |")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or CORES:
            print(row(name, CORES[name], Path(scratch)), flush=True)


if __name__ == "__main__":
    main()
