"""Compiling a design for Icarus, Verilator or GHDL."""

import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from ..errors import DopplerfxError
from . import tools
from .verilator_runtime import kept_runtime

PROGRAMS = {"icarus": "iverilog", "verilator": "verilator", "ghdl": "ghdl"}
RANDOM_START = ["+verilator+rand+reset+2", "+verilator+seed+1"]
BUILD_LOG = "build.log"

Directions = dict[str, str]  # of each port of the top: "in", "out" or "inout"


@dataclass(frozen=True)
class Design:
    sources: tuple[Path, ...]  # in the order to compile them
    top: str
    includes: tuple[Path, ...]
    language: str = "2005"  # or "2012" for SystemVerilog; "08" or "93c" for VHDL
    old_keywords: bool = False  # a word such as `logic` or `bit` is a name
    defines: Mapping[str, str | None] = field(default_factory=dict)
    parameters: Mapping[str, str] = field(default_factory=dict)  # of the top; generics in VHDL
    module_folders: tuple[Path, ...] = ()  # searched for a file named after a missing module
    libraries: tuple[str, ...] = ("work",)  # the names by which VHDL sources know each other
    analysed_last: tuple[Path, ...] = ()  # have the last of an entity's several architectures

    def verilog_options(self) -> list[str]:
        """Those that Icarus and Verilator spell alike."""
        options = [f"-I{path}" for path in self.includes]
        for name, value in self.defines.items():
            options.append(f"-D{name}" if value is None else f"-D{name}={value}")
        for path in self.module_folders:
            options += ["-y", str(path)]
        return options


def _compile(command: Sequence[str | Path], design: Design, folder: Path) -> None:
    said = tools.run(command, folder, f"on {design.top}")
    with (folder / BUILD_LOG).open("a", encoding="utf-8") as log:
        log.write(said)


def build_icarus(
    design: Design, folder: Path, waves: bool = False, parameters: Mapping[str, int] | None = None
) -> list[str]:
    """Compile in `folder`; return the arguments that make `vvp` run the result there."""
    (folder / "timescale.f").write_text("+timescale+1ns/1ps\n")
    command = [tools.require("iverilog"), f"-g{design.language}", "-s", design.top]
    command += ["-Y.v", "-Y.sv", *["-gno-xtypes"] * design.old_keywords]
    command += ["-f", "timescale.f", "-o", "sim.vvp", *design.verilog_options()]
    for name, value in {**design.parameters, **(parameters or {})}.items():
        command.append(f"-P{design.top}.{name}={value}")
    if waves:
        dump = f'initial begin $dumpfile("waves.fst"); $dumpvars(0, {design.top}); end'
        (folder / "waves.v").write_text(f"module dfx_waves;\n  {dump}\nendmodule\n")
        command += ["-s", "dfx_waves", "waves.v"]
    _compile([*command, *design.sources], design, folder)
    return ["sim.vvp", "-fst" if waves else "-none"]


def icarus_ports(design: Design, folder: Path) -> Directions:
    """From the compiled design, where a root module is a scope without a parent."""
    text = (folder / "sim.vvp").read_text(errors="replace")
    root = rf'\.scope module, "{design.top}" "{design.top}" \d+ \d+;\n((?: +\..*\n)*)'
    ports = re.findall(r'\.port_info \d+ /(\w+) \d+ "(.*)"', "".join(re.findall(root, text)))
    return {name: direction.lower().removesuffix("put") for direction, name in ports}


def icarus_files(folder: Path) -> list[Path]:
    """All that went into the compiled design."""
    table = (folder / "sim.vvp").read_text(errors="replace").rpartition(":file_names")[2]
    return [folder / name for name in re.findall(r'"(.*)";', table)]


def build_verilator(
    design: Design, folder: Path, options: Sequence[str], optimise: str = "-O1"
) -> None:
    """Make `folder/obj/sim`. Whatever a reset leaves alone starts random, RAM included."""
    for tool in ("make", "g++"):
        tools.require(tool)
    command = [tools.require("verilator"), "--cc", "--exe", "-Mdir", "obj", "--assert"]
    command += ["--top-module", design.top, "--prefix", "Vtop", "-o", "sim", "-Wno-fatal"]
    command += ["--timescale", "1ns/1ps", "--x-initial", "unique", "--x-assign", "unique"]
    command += ["-Werror-MODDUP"]  # or the second module of a name is dropped
    command += ["--output-split", "0", "--no-MMD", *options, *design.verilog_options()]
    command += ["+1364-2005ext+v"] * design.old_keywords
    command += [f"-G{name}={value}" for name, value in design.parameters.items()]
    _compile([*command, *design.sources], design, folder)
    # The wheel's makefile lacks two compiler flags, and names its own Python.
    make = ["make", "-C", "obj", "-f", "Vtop.mk", "CFG_CXXFLAGS_PCH_I=-include"]
    make += [f'PYTHON3="{sys.executable}"', f"OPT_FAST={optimise}", "OPT_GLOBAL=-O1"]
    if "--timing" in options:
        make.append(f"CFG_CXXFLAGS_COROUTINES={coroutine_flag(tools.require('g++'))}")
    with kept_runtime(folder / "obj"):
        tools.run(make, folder, f"on Verilator's C++ for {design.top}")


@cache
def coroutine_flag(compiler: str) -> str:
    """GCC has a flag for them. Clang, which is `g++` on a Mac, refuses it and needs C++20."""
    try:
        tools.run([compiler, "-fcoroutines", "-E", "-x", "c++", os.devnull], Path(), "as a trial")
    except DopplerfxError:
        return "-std=c++20"
    return "-fcoroutines"


def verilator_ports(folder: Path) -> Directions:
    """From the model's header, where some characters of a name are escaped as `__0XX`."""
    header = (folder / "obj/Vtop.h").read_text(errors="replace")
    ports = re.findall(r"VL_(INOUT|IN|OUT)\w*\(\(?&(?:__SYM__)?(\w+)", header)
    return {
        re.sub("__0(..)", lambda match: chr(int(match[1], 16)), name): direction.lower()
        for direction, name in ports
    }


def verilator_files(folder: Path) -> list[Path]:
    """All that it read."""
    table = (folder / "obj/Vtop__verFiles.dat").read_text(errors="replace")
    return [folder / name for name in re.findall(r'^S .*"([^"]*)"$', table, re.MULTILINE)]


def build_ghdl(design: Design, folder: Path) -> list[str]:
    """Analyse in `folder`, in the order that GHDL works out; return the command that runs it."""
    ghdl = tools.require("ghdl")
    options = [f"--std={design.language}", "-fsynopsys", "-frelaxed", "-fno-caret-diagnostics"]
    options.append("--mb-comments")  # or a comment in UTF-8 is an error
    # Left as warnings, these two would drop an entity or leave an instance empty.
    strict = ["-Werror=library", "-Werror=binding"]
    for library in design.libraries:
        _compile(
            [ghdl, "-i", *options, *strict, f"--work={library}", *design.sources], design, folder
        )
    options.append(f"--work={design.libraries[0]}")
    make = [ghdl, "-m", *options, *strict, design.top]
    _compile(make, design, folder)
    # VHDL binds the architecture that was analysed last, but GHDL's own order takes the first.
    for path in design.analysed_last:
        _compile([ghdl, "-a", *options, path], design, folder)
        _compile(make, design, folder)
    generics = [f"-g{name}={value}" for name, value in design.parameters.items()]
    return [ghdl, "-r", *options, design.top, *generics, "--ieee-asserts=disable-at-0"]


def ghdl_tree(command: Sequence[str], design: Design, folder: Path) -> str:
    """The elaborated hierarchy."""
    show = ["--disp-tree=port", "--stop-time=0ns", "--asserts=disable"]
    return tools.run([*command, *show], folder, f"on {design.top}")


def ghdl_bindings(tree: str) -> list[tuple[str, str]]:
    """Each entity that is used, with its architecture. The names are in lower case."""
    pairs = re.findall(r"(\w+) \[entity\]\n(?:.*\[port .*\n)*.*?(\w+) \[arch\]", tree)
    return list(dict.fromkeys(pairs))


def ghdl_ports(tree: str) -> Directions:
    ports = re.findall(r"^[+`]-(\S+) \[port (\w+)\]", tree, re.MULTILINE)
    return {name: "out" if direction == "buffer" else direction for name, direction in ports}
