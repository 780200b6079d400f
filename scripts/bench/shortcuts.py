"""Quicker ways through Verilator and Yosys than a user's, for the tests and the scripts."""

import re
from collections.abc import Callable
from pathlib import Path

from dopplerfx import Config, DopplerfxError
from dopplerfx.hdl import tools
from dopplerfx.hdl.design import rtl_files
from dopplerfx.hdl.simulator import RANDOM_START, Design, build_verilator
from dopplerfx.hdl.synth import SCRIPTS, count_cells, yosys

BENCH_OPTIONS = ("--main", "--timing", "-O3")  # for Verilator


def verilate_bench(folder: Path, name: str, optimise: str = "-O2") -> Callable[[], str]:
    """Build an exported bench in Verilator; the result runs it, and raises unless it passes."""
    design = Design(
        (folder / f"tb/{name}_tb.v", *rtl_files(folder / "rtl")), f"{name}_tb", (folder / "rtl",)
    )
    build_verilator(design, folder, BENCH_OPTIONS, optimise)

    def run() -> str:
        said = tools.run([folder / "obj/sim", *RANDOM_START], folder, "on the exported bench")
        verdicts = re.findall(r"^(?:PASS|FAIL|ERROR:).*", said, re.MULTILINE)
        if len(verdicts) != 1 or not verdicts[0].startswith("PASS"):
            raise DopplerfxError(f"the exported bench did not pass: {' '.join(said.split())}")
        return verdicts[0]

    return run


def count_hard_cells(config: Config, folder: Path, family: str) -> dict[str, int]:
    """The multipliers and RAM blocks alone. They are settled long before the logic is mapped."""
    yosys(config, folder, f"{SCRIPTS[family]} -top top -run :map_ffram; json -o top.json top")
    cells = count_cells(folder / "top.json", family)
    return {key: cells[key] for key in ("multipliers", "rams")}
