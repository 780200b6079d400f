"""Running a cocotb bench on a design.

cocotb's own runner is not used: it cannot report progress, nor stop a simulator that spins.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from find_libpython import find_libpython

from ..errors import DopplerfxError
from ..hardware.rtl import ROOT
from . import simulator as sim
from . import tools
from .simulator import Design, Directions

with suppress(ImportError):  # `cocotb_problem` says what to do about it
    import cocotb_tools.config as cocotb

# While simulated time moves, a bench reports every second or so.
SILENCE_LIMIT_S = 20.0
_BUSY_LIMIT_S = 3600.0  # while it loads, or says that it is busy with the model
_TICK_S = 0.25
COCOTB_MAJOR = 2  # its libraries are loaded in another way in each major version


def cocotb_problem() -> str | None:
    """Why the installed cocotb cannot run the benches."""
    remedy = f'`pip install "cocotb=={COCOTB_MAJOR}.*"`'
    try:
        version = metadata.version("cocotb")
    except metadata.PackageNotFoundError:
        return f"cocotb is not installed; get it with {remedy}"
    if version.partition(".")[0] != str(COCOTB_MAJOR):
        return f"the benches need cocotb {COCOTB_MAJOR}, not {version}; get it with {remedy}"
    return None


@dataclass(frozen=True)
class Simulation:
    """A compiled design. Its command runs in `folder`, and does not buffer what it prints."""

    simulator: str
    top: str
    ports: Directions
    files: list[Path]  # that the compiler read
    folder: Path
    command: list[str]
    bindings: list[tuple[str, str]]  # in VHDL: each entity, and the architecture that it runs


def build_for_cocotb(
    simulator: str, design: Design, folder: Path, waves: bool = False, coverage: bool = False
) -> Simulation:
    if problem := cocotb_problem():
        raise DopplerfxError(problem)
    bindings = []
    if simulator == "icarus":
        arguments = sim.build_icarus(design, folder, waves)
        ports, files = sim.icarus_ports(design, folder), sim.icarus_files(folder)
        library = cocotb.lib_name_path("vpi", simulator).as_posix()
        command = [tools.require("vvp"), "-n", "-i", "-m", library, *arguments]
    elif simulator == "ghdl":
        command = sim.build_ghdl(design, folder)
        tree = sim.ghdl_tree(command, design, folder)
        ports, files, bindings = sim.ghdl_ports(tree), list(design.sources), sim.ghdl_bindings(tree)
        command += ["--unbuffered", f"--vpi={cocotb.lib_name_path('vpi', simulator)}"]
        command += ["--wave=waves.ghw"] * waves
    else:
        options = _verilator_options(design, folder)
        options += ["--trace"] * waves + ["--coverage-line"] * coverage
        sim.build_verilator(design, folder, options)
        ports, files = sim.verilator_ports(folder), sim.verilator_files(folder)
        command = [str(folder / "obj/sim"), *sim.RANDOM_START]
        command += ["--trace", "--trace-file", "waves.vcd"] * waves
    return Simulation(simulator, design.top, ports, files, folder, command, bindings)


def _verilator_options(design: Design, folder: Path) -> list[str]:
    # Only these signals are visible, which leaves Verilator free to optimise the rest.
    (folder / "public.vlt").write_text(
        f'`verilator_config\npublic_flat_rw -module "{design.top}" -var "*"\n'
        'public_flat_rd -module "dfx_core" -var "*_t*"\n'
    )
    # make cannot take a path with a space, so it sees cocotb's folders through links.
    for name, target in (("libs", cocotb.libs_dir), ("main", cocotb.share_dir / "lib/verilator")):
        (folder / name).unlink(missing_ok=True)
        (folder / name).symlink_to(target)
    options = ["--vpi", "--timing", "--autoflush", "public.vlt", "main/verilator.cpp"]
    return [*options, "-LDFLAGS", "-Wl,-rpath,libs -L../libs -lcocotbvpi_verilator"]


def _environment(simulation: Simulation, module: str) -> dict[str, str]:
    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython()
    if libpython is None:
        raise DopplerfxError(f"cocotb needs libpython; get it with {tools.INSTALL['libpython']}")
    environment = {k: v for k, v in os.environ.items() if not k.startswith("COCOTB_")}
    if hasattr(cocotb, "pygpi_entry_point"):  # from cocotb 2.1
        environment["GPI_USERS"] = f"{libpython};{cocotb.pygpi_entry_point()}"
    return environment | {
        "LIBPYTHON_LOC": libpython,
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join([str(ROOT), *filter(None, sys.path)]),
        # Windows finds the libraries that cocotb's own depend on only there.
        "PATH": os.pathsep.join([os.environ.get("PATH", os.defpath), str(cocotb.libs_dir)]),
        "PYTHONDONTWRITEBYTECODE": "1",
        "TOPLEVEL_LANG": "vhdl" if simulation.simulator == "ghdl" else "verilog",
        "COCOTB_TOPLEVEL": simulation.top,
        "COCOTB_TEST_MODULES": module,
        "COCOTB_RESULTS_FILE": "results.xml",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        # Elsewhere a write must wait for the clock to pass through the design's assignments.
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(simulation.simulator == "verilator")),
    }


class CocotbRun:
    """One simulator process, with its output in `sim.log` and its verdicts in `results.xml`."""

    def __init__(self, simulation: Simulation, module: str, env: Mapping[str, str]) -> None:
        self._folder = simulation.folder
        self._process = subprocess.Popen(
            simulation.command, cwd=self._folder, env={**_environment(simulation, module), **env},
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
            errors="replace",
        )  # fmt: skip
        self._patience_s = _BUSY_LIMIT_S
        self._ended = threading.Event()
        self.stuck = False

    def expect(self, simulating: bool) -> None:
        """The bench has given a sign of life, and said whether simulated time should now move."""
        self._patience_s = SILENCE_LIMIT_S if simulating else _BUSY_LIMIT_S

    def wait(self, on_line: Callable[[str], str]) -> int:
        """Log what `on_line` leaves of each line; return the exit status."""
        threading.Thread(target=self._watch, daemon=True).start()
        with (
            self._process as process,
            (self._folder / "sim.log").open("w", encoding="utf-8") as log,
        ):
            try:
                for line in process.stdout or ():
                    log.write(on_line(line))
            except BaseException:
                self.stop()
                raise
            finally:
                process.wait()
                self._ended.set()
        return process.returncode

    def stop(self) -> None:
        self._process.kill()

    def _watch(self) -> None:
        """It counts ticks and not the clock, so a run that was suspended is not stuck."""
        while not self._ended.wait(_TICK_S):
            self._patience_s -= _TICK_S
            if self._patience_s <= 0:
                self.stuck = True
                self.stop()
                return
