"""Exports whose C model is built and run as a user would, with each of several compilers."""

import shlex
import subprocess

import pytest
from needs import needs

from dopplerfx.hdl.export import export
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.vectors.writer import write_set

STRICT = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
_SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def variables(compiler, *flags, emulator=""):
    return [f"CC={compiler}", f"CFLAGS={shlex.join([*STRICT, *flags])}", f"EMULATOR={emulator}"]


GCC = variables("gcc", "-O2")
OTHER_BUILDS = {
    "Clang": variables("clang", "-O1"),
    "sanitizers": variables("gcc", "-O1", *_SANITIZERS),
    "32-bit ARM": variables("arm-linux-gnueabihf-gcc", "-O2", "-static", emulator="qemu-arm"),
}
needs_other_builds = needs("clang", "arm-linux-gnueabihf-gcc", "qemu-arm")


def make(folder, *arguments):
    command = ["make", "-s", "-C", folder, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def export_of(folder, config, stimuli, name="mine", axi=False):
    sets = []
    for stimulus in stimuli:
        write_set(folder / "sets" / stimulus.name, config, stimulus.words, stimulus.source)
        sets.append(VectorSet(folder / "sets" / stimulus.name))
    export(folder / "a core", config, name, sets, axi)
    return folder / "a core"


def require_pass(folder, builds):
    for name, build in builds.items():
        run = make(folder, "c-model", *build)
        if run.returncode or not run.stdout.startswith("PASS: every stream"):
            config = (folder / "config.toml").read_text()
            pytest.fail(f"{name}: {run.stdout}{run.stderr}\n{config}")


def require_pass_everywhere(folder):
    require_pass(folder, {"GCC": GCC} | OTHER_BUILDS)
