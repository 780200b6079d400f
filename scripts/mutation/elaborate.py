"""Whether a mutant is in a design at all. A generate block may leave its line out."""

import re
import tempfile
from functools import cache
from pathlib import Path

from dopplerfx import Config, DopplerfxError
from dopplerfx.config import facts_of
from dopplerfx.hardware.rtl import RTL
from dopplerfx.hdl import tools
from dopplerfx.hdl.design import blocks_of, rtl_files, wrapper

from .mutant import Mutant


@cache
def _modules_in(module: str) -> frozenset[str]:
    used = re.findall(r"^ +(dfx_\w+) #\(", (RTL / f"{module}.v").read_text(), re.MULTILINE)
    return frozenset([module]).union(*map(_modules_in, used))


def has_module(config: Config, block: str, module: str) -> bool:
    parts = [each for each in blocks_of(config) if each != "core"] if block == "core" else [block]
    tops = (facts_of(config).module(part) for part in parts)
    return any(module in _modules_in(top) for top in tops)


@cache
def has_fault(config: Config, block: str, mutant: Mutant) -> bool:
    """It does if Icarus compiles the block to another program, or cannot compile it."""
    if not has_module(config, block, mutant.module):
        return False
    with tempfile.TemporaryDirectory() as scratch:
        try:
            program = _program(config, block, mutant.write(Path(scratch, "rtl")))
        except DopplerfxError:
            return True
    return program != _right_program(config, block)


@cache
def _right_program(config: Config, block: str) -> str:
    return _program(config, block, RTL)


def _program(config: Config, block: str, rtl: Path) -> str:
    """Its labels are addresses in Icarus's own memory, so they are numbered afresh."""
    with tempfile.TemporaryDirectory() as scratch:
        top, compiled = Path(scratch, "top.v"), Path(scratch, "top.vvp")
        top.write_text(wrapper(config, "top", block))
        options = ["-g2005", "-DSYNTHESIS", "-s", "top", f"-I{rtl}", "-o", str(compiled)]
        sources = map(str, [top, *rtl_files(rtl)])
        tools.run([tools.require("iverilog"), *options, *sources], Path(scratch), "on a mutant")
        text = compiled.read_text().partition(":file_names")[0]
    numbers: dict[str, str] = {}
    return re.sub(r"0x[0-9a-f]+", lambda x: numbers.setdefault(x[0], str(len(numbers))), text)
