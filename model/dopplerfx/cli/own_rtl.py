"""The options of `regress` that describe a user's design."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DopplerfxError

if TYPE_CHECKING:
    from ..hdl.pins import Wiring
    from ..hdl.project import Project

_NEED_SOURCES = {
    "top": "--top", "include": "-I", "define": "-D", "parameter": "-G", "clock": "--clock",
    "reset": "--reset", "reset_active": "--reset-active", "tie": "--tie",
}  # fmt: skip


def add_own_rtl(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("your own RTL (see docs/regression.md)").add_argument

    # Files and lists share one destination, which keeps them in the order that they were typed in.
    def given_with(option: str) -> Callable[[str], tuple[str, Path]]:
        return lambda text: (option, Path(text))

    add(
        "--sources", metavar="FILE", type=given_with("--sources"), nargs="+", action="extend",
        help="Verilog, SystemVerilog or VHDL files",
    )  # fmt: skip
    for option, about in (("-f", "a file list"), ("-F", "one whose paths start at its own folder")):
        add(
            option,
            metavar="LIST",
            type=given_with(option),
            action="append",
            dest="sources",
            help=about,
        )
    add("--top", metavar="NAME", help="their module with the ports of the core, or of --block")
    add("-I", "--include", metavar="DIR", type=Path, action="append", help="an include folder")
    add("-D", "--define", metavar="NAME[=VALUE]", action="append", help="a macro")
    add("-G", "--parameter", metavar="NAME=VALUE", action="append", help="a parameter or generic")
    add("--clock", metavar="PORT", help="default: the input named like clk or aclk")
    add("--reset", metavar="PORT", help="default: the input named like rst or aresetn")
    add("--reset-active", choices=("high", "low"), help="default: low for a name such as rst_n")
    add("--tie", metavar="PORT=VALUE", action="append", help="hold another input at a value")
    add("--timeout-cycles", metavar="N", type=int, help="without a word, before it counts as hung")


def own_project(args: argparse.Namespace, warn: Callable[[str], None]) -> "Project | None":
    from ..hdl.design import check_module_name
    from ..hdl.file_list import Sources
    from ..hdl.project import Project

    if not args.sources:
        for name, option in _NEED_SOURCES.items():
            if getattr(args, name):
                raise DopplerfxError(f"{option} is for your own RTL; name it with --sources or -f")
        return None
    if not args.top:
        raise DopplerfxError("name the top module of your sources with --top")
    sources = Sources()
    for folder in args.include or ():  # searched before those of the lists
        sources.add_path("include", folder, "-I")
    for option, path in args.sources:
        if option == "--sources":
            sources.add_path("file", path, option)
        else:
            sources.add_list(path, option)
    for text in args.define or ():
        sources.add_setting("define", text, "-D")
    for text in args.parameter or ():
        sources.add_setting("parameter", text, "-G")
    for text in sources.warnings:
        warn(text)
    return Project(sources, check_module_name(args.top), warn)


def wanted_wiring(args: argparse.Namespace) -> "Wiring":
    from ..hdl.pins import Wiring

    ties = {}
    for text in args.tie or ():
        name, _, value = text.partition("=")
        try:
            ties[name] = int(value, 0)
        except ValueError:
            raise DopplerfxError(f"--tie: {text!r} is not like enable=1 or mode=0x3f") from None
    return Wiring(args.clock, args.reset, args.reset_active, ties)


def chosen_simulator(asked: str | None, project: "Project | None") -> str:
    """GHDL takes VHDL and nothing else. Icarus would take VHDL too, and compile it wrongly."""
    is_vhdl = project is not None and project.is_vhdl
    if is_vhdl and asked not in (None, "ghdl"):
        raise DopplerfxError(f"the sources are VHDL, which runs in GHDL; leave out --sim {asked}")
    if asked == "ghdl" and not is_vhdl:
        raise DopplerfxError("--sim ghdl runs only VHDL, and this design is Verilog")
    return asked or ("ghdl" if is_vhdl else "icarus")
