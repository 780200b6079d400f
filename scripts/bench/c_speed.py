"""The exported C model beside the Python model, at the paper's size and on the same words."""

import ctypes
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from timing import best_microseconds

from dopplerfx import Config, Model
from dopplerfx.c_model import c_files, state_bytes
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.config import METHODS
from dopplerfx.words.quantize import NOMINAL_RMS, quantize, unit_pilots

CORES = {method: Config(method=method) for method in METHODS}
CORES["spectral, guarded"] = Config(method="spectral", guard=True)
NATIVE, PLAIN = "-O3 -march=native", "-O2"
SYMBOLS, ROUNDS = 2000, 25
USERS = 32  # whose states do not fit the processor's nearer caches together
CROWD_SYMBOLS = 384  # for each of those users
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


def build(config: Config, flags: str, scratch: Path) -> Any:
    folder = Path(tempfile.mkdtemp(dir=scratch))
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


def runs_of(name: str, scratch: Path) -> dict[str, Callable[[], Any]]:
    """What is timed for one core: Python, each build, and the faster build on a crowd of users."""
    config = CORES[name]
    f, pilots = config.formats, NOMINAL_RMS * draw_pilots(config, Scenario(fd_hz=400), SYMBOLS, 1)
    parts = [quantize(pilots, f.rx)[0], unit_pilots(SYMBOLS, config.pilots, f.pilot)]
    words = np.ascontiguousarray(np.concatenate(parts, axis=1).swapaxes(1, 2))
    libraries = {flags: build(config, flags, scratch) for flags in (NATIVE, PLAIN)}
    builds = {flags: partial(in_c, library, config, words) for flags, library in libraries.items()}
    if any((run() != in_python(config, words)).any() for run in builds.values()):
        sys.exit(f"The C model of {name} gives other words than the Python model")
    return {
        "python": partial(in_python, config, words),
        **builds,
        "crowd": partial(in_c, libraries[NATIVE], config, words[:CROWD_SYMBOLS], USERS),
    }


def main() -> None:
    names = sys.argv[1:] or list(CORES)
    with tempfile.TemporaryDirectory() as scratch:
        runs = {
            (name, kind): run
            for name in names
            for kind, run in runs_of(name, Path(scratch)).items()
        }
        best = best_microseconds(runs, ROUNDS)

    print(f"| us a symbol | Python | C, `{NATIVE}` | Ratio | C, `{PLAIN}` | Users | Bytes |")
    for name in names:
        python, native, plain = (best[name, kind] / SYMBOLS for kind in ("python", NATIVE, PLAIN))
        users = int(USER_PERIOD_US * USERS * CROWD_SYMBOLS / best[name, "crowd"])
        times = f"{python:.1f} | {native:.1f} | {native / python:.2f} | {plain:.1f}"
        print(f"| {name} | {times} | {users} | {state_bytes(CORES[name]):,} |")


if __name__ == "__main__":
    main()
