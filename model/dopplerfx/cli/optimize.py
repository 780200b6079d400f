"""Find the cheapest core that meets an accuracy limit, in an ASIC or on an FPGA.

It writes config.toml, which `vectors` and `regress` take as it is. If the limit cannot be met, it
says how near it came and exits with 1. docs/optimize.md describes the file.
"""

import argparse

from ..config import METHODS
from . import study
from .options import add_switches, chosen_switches


def add_arguments(parser: argparse.ArgumentParser) -> None:
    study.add_arguments(parser, "SPEC.toml")
    parser.add_argument("--method", choices=METHODS, help="overrides the file's")
    add_switches(parser)
    parser.add_argument(
        "--target",
        metavar="NAME",
        help="what to save: asic (tiles and memory bits, the default), or ecp5 or xc7 (multipliers "
        "and RAM blocks, in real time); overrides the file's",
    )


def run(args: argparse.Namespace) -> int:
    study.single_threaded_blas()
    from ..optimize import Spec, optimize
    from ..optimize.report import write_report

    given = {
        key: value for key in ("target", "method") if (value := getattr(args, key)) is not None
    }
    on = chosen_switches(args)
    spec = Spec.load(args.file, on, **given) if args.file else Spec.from_dict(given, switches=on)
    result = study.carry_out(args, spec, optimize, write_report)
    study.say("\n".join(result["conclusion"]))
    confirmed = result["outcome"] == "confirmed"
    if confirmed:
        study.say(f"configuration: {args.out / 'config.toml'}")
    study.say(f"report: {args.out / 'report.html'}")
    return int(not confirmed)
