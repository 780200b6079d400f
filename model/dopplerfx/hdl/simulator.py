"""Building a design and running a cocotb bench on it, in Icarus or Verilator.

cocotb's own runner is not used: it cannot report progress, nor stop a simulator that spins.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import DopplerfxError
from . import tools
from .design import ROOT

SILENCE_LIMIT_S = 600.0  # a bench reports every few symbols, so this is a zero-delay loop


@dataclass(frozen=True)
class Design:
    sources: tuple[Path, ...]
    top: str
    includes: tuple[Path, ...]
    language: str = "2005"  # for Icarus; users' sources may be SystemVerilog


def build_icarus(
    design: Design, folder: Path, waves: bool = False, parameters: Mapping[str, int] | None = None
) -> list[str]:
    """Compile in `folder`; return the arguments that make `vvp` run the result there."""
    (folder / "timescale.f").write_text("+timescale+1ns/1ps\n")
    command: list[str | Path] = [
        tools.require("iverilog"),
        f"-g{design.language}",
        "-s",
        design.top,
    ]
    command += ["-f", "timescale.f", "-o", "sim.vvp", *(f"-I{path}" for path in design.includes)]
    command += [f"-P{design.top}.{name}={value}" for name, value in (parameters or {}).items()]
    if waves:
        dump = f'initial begin $dumpfile("waves.fst"); $dumpvars(0, {design.top}); end'
        (folder / "waves.v").write_text(f"module dfx_waves;\n  {dump}\nendmodule\n")
        command += ["-s", "dfx_waves", "waves.v"]
    tools.run([*command, *design.sources], folder, f"on {design.top}")
    return ["sim.vvp", "-fst" if waves else "-none"]


def build_verilator(
    design: Design, folder: Path, options: Sequence[str], optimise: str = "-O1"
) -> None:
    """Make `folder/obj/sim`. Whatever a reset leaves alone starts random, RAM included."""
    for tool in ("make", "g++"):
        tools.require(tool)
    command: list[str | Path] = [tools.require("verilator"), "--cc", "--exe", "-Mdir", "obj"]
    command += ["--top-module", design.top, "--prefix", "Vtop", "-o", "sim", "-Wno-fatal"]
    command += ["--timescale", "1ns/1ps", "--x-initial", "unique", "--x-assign", "unique"]
    command += ["--output-split", "0", "--no-MMD", *options]
    command += [f"-I{path}" for path in design.includes]
    tools.run([*command, *design.sources], folder, f"on {design.top}")
    # The wheel's makefile lacks two compiler flags, and names its own Python.
    make = ["make", "-C", "obj", "-f", "Vtop.mk", "CFG_CXXFLAGS_PCH_I=-include"]
    make += [f'PYTHON3="{sys.executable}"', f"OPT_FAST={optimise}", "OPT_GLOBAL=-O1"]
    make += ["CFG_CXXFLAGS_COROUTINES=-fcoroutines"] * ("--timing" in options)
    tools.run(make, folder, f"on Verilator's C++ for {design.top}")


RANDOM_START = ["+verilator+rand+reset+2", "+verilator+seed+1"]


def build_for_cocotb(
    simulator: str, design: Design, folder: Path, waves: bool = False, coverage: bool = False
) -> list[str]:
    """The command that runs the design under cocotb, in `folder`."""
    import cocotb_tools.config as cocotb

    if simulator == "icarus":
        arguments = build_icarus(design, folder, waves)
        return [tools.require("vvp"), "-n", "-m", cocotb.lib_entry("vpi", "icarus"), *arguments]
    # Only these signals are visible, which leaves Verilator free to optimise the rest.
    (folder / "public.vlt").write_text(
        f'`verilator_config\npublic_flat_rw -module "{design.top}" -var "*"\n'
        'public_flat_rd -module "dfx_core" -var "*_t*"\n'
    )
    # make cannot take a path with a space, so it sees cocotb's folders through links.
    for name, target in (("libs", cocotb.libs_dir), ("main", cocotb.share_dir / "lib/verilator")):
        (folder / name).symlink_to(target)
    options = ["--vpi", "public.vlt", "main/verilator.cpp"]
    options += ["-LDFLAGS", "-Wl,-rpath,libs -L../libs -lcocotbvpi_verilator"]
    options += ["--trace"] * waves + ["--coverage-line"] * coverage
    build_verilator(design, folder, options)
    return [
        str(folder / "obj/sim"),
        *RANDOM_START,
        *["--trace", "--trace-file", "waves.vcd"] * waves,
    ]


class CocotbRun:
    """One simulator process, with its output in `sim.log` and its verdicts in `results.xml`."""

    def __init__(
        self, command: list[str], folder: Path, top: str, module: str, env: Mapping[str, str]
    ) -> None:
        import cocotb_tools.config as cocotb
        from find_libpython import find_libpython

        libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython()
        if libpython is None:
            raise DopplerfxError(
                f"cocotb needs libpython; get it with {tools.INSTALL['libpython']}"
            )
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("COCOTB_")}
        environment = inherited | {
            "GPI_USERS": f"{libpython};{cocotb.pygpi_entry_point()}",
            "PYGPI_PYTHON_BIN": sys.executable,
            "PYTHONPATH": os.pathsep.join([str(ROOT), *filter(None, sys.path)]),
            "PYTHONDONTWRITEBYTECODE": "1",
            "TOPLEVEL_LANG": "verilog",
            "COCOTB_TOPLEVEL": top,
            "COCOTB_TEST_MODULES": module,
            "COCOTB_RESULTS_FILE": "results.xml",
            "COCOTB_REWRITE_ASSERTION_FILES": "",
            "COCOTB_TRUST_INERTIAL_WRITES": str(int(not command[0].endswith("vvp"))),
            **env,
        }
        self._folder = folder
        self._process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, text=True, errors="replace",
        )  # fmt: skip
        self._heard = threading.Event()
        self.stuck = False

    def wait(self, on_line: Callable[[str], bool]) -> int:
        """Log each line that `on_line` does not claim; return the exit status."""
        threading.Thread(target=self._watch, daemon=True).start()
        with self._process as process, (self._folder / "sim.log").open("w") as log:
            for line in process.stdout or ():
                self._heard.set()
                if not on_line(line):
                    log.write(line)
        self._heard.set()
        return process.returncode

    def stop(self) -> None:
        self._process.kill()

    def _watch(self) -> None:
        while self._process.returncode is None:
            if not self._heard.wait(SILENCE_LIMIT_S):
                self.stuck = True
                self.stop()
                return
            self._heard.clear()
