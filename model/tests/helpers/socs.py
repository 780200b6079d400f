"""What the tests of the AXI wrapper and of its driver share."""

import ctypes
import subprocess

import numpy as np
import pytest

from dopplerfx import Config
from dopplerfx.cli import main
from dopplerfx.config import METHODS, facts_of
from dopplerfx.hdl import soc
from dopplerfx.vectors import suite
from dopplerfx.vectors.writer import write_set

QUICK = Config.load("small").replace(method="paper", warmup=2)  # valid from the third symbol
STRICT_C = [
    "gcc",
    "-std=c99",
    "-pedantic",
    "-Wall",
    "-Wextra",
    "-Wconversion",
    "-Wshadow",
    "-Werror",
]


def each_method(quick):
    return [pytest.param(m, marks=[] if m == quick else pytest.mark.ci) for m in METHODS]


def export(folder, config, name="mine", valid_symbols=14):
    """With one set: a Doppler that rises and falls, then two clipped symbols and a short one."""
    received = np.exp(2j * np.pi * np.random.default_rng(1).random(config.pilots)) / 4
    symbols = config.first_valid_symbol + valid_symbols
    snr_db = 10 if facts_of(config).needs_phase else 30  # the powers of 8 pilots need more
    words = suite.fading(config, suite.paper_scenario(config, 600, snr_db), symbols, 1).words
    words += suite.pilot_words(config, np.array([4 * received] * 2), -2 - 2j)
    write_set(folder / "sets/mixed", config, [*words, words[-1]], {})
    options = ["--vectors", folder / "sets", "--name", name, "--out", folder / "core"]
    assert main(["export", "--bus", "axi", *map(str, options)]) == 0
    return folder / "core"


def run(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)


def succeed(*command, cwd=None):
    done = run(*command, cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class DriverOnMemory:
    """The driver with its own loads and stores, on an array in place of the registers."""

    OK, NOT_FOUND, OTHER_CORE, BAD_ARGUMENT = range(4)

    def __init__(self, folder, config):
        wrapper = soc.AxiWrapper(config, "mine")
        for file, text in wrapper.software().items():
            (folder / file).write_text(text)
        # Linked against nothing, and on a processor told to have no floating point
        options = ["-O2", "-shared", "-fPIC", "-nostdlib", "-Wl,--no-undefined"]
        options += ["-mgeneral-regs-only", "-fno-stack-protector", "-o", "driver.so"]
        succeed(*STRICT_C, *options, "mine_driver.c", cwd=folder)
        self.library = ctypes.CDLL(str(folder / "driver.so"))
        self.index = {register.name: register.offset // 4 for register in wrapper.registers}
        self.memory = (ctypes.c_uint32 * 1024)()
        self.device = (ctypes.c_uint64 * 2)()
        for register in wrapper.registers:
            self[register.name] = register.reset

    def __getitem__(self, name):
        return self.memory[self.index[name]]

    def __setitem__(self, name, value):
        self.memory[self.index[name]] = value

    def init(self, rate=1):
        return self.library.mine_init(self.device, self.memory, ctypes.c_uint64(rate))

    def set_thresholds(self, *limits):
        return self.library.mine_set_thresholds(self.device, *map(ctypes.c_uint64, limits))

    def read(self):
        """The millihertz, and the fields of the result that follow its flags and count."""
        result = (ctypes.c_uint64 * 8)()
        self.library.mine_read(self.device, result)
        return result[0], np.frombuffer(result, np.int32)[4:].tolist()
