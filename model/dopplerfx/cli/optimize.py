"""Find the cheapest word lengths and tables that meet an accuracy limit.

It writes config.toml, which `vectors` and `regress` take as it is. If the limit cannot be met, it
says how near it came and exits with 1. docs/studies.md describes the file.
"""

import argparse

from . import study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    study.add_arguments(parser, "SPEC.toml")


def run(args: argparse.Namespace) -> int:
    study.single_threaded_blas()
    from ..optimize import Spec, optimize
    from ..optimize.report import write_report

    spec = Spec.load(args.file) if args.file else Spec.from_dict({})
    result = study.carry_out(args, spec, optimize, write_report)
    study.say("\n".join(result["conclusion"]))
    confirmed = result["outcome"] == "confirmed"
    if confirmed:
        study.say(f"configuration: {args.out / 'config.toml'}")
    study.say(f"report: {args.out / 'report.html'}")
    return int(not confirmed)
