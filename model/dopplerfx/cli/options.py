"""Options that several commands share."""

import argparse
from pathlib import Path

from ..config import METHODS, PRESETS, SWITCHES, Config
from ..config.switches import switched_on
from ..support.output import OutputFolder


def add_config(parser: argparse.ArgumentParser, method: bool = True) -> None:
    parser.add_argument(
        "--config", metavar="C", help=f"a TOML file, or a preset: {', '.join(PRESETS)}"
    )
    if method:
        parser.add_argument("--method", choices=METHODS, help="overrides the configuration's")
        add_switches(parser)


def add_switches(parser: argparse.ArgumentParser) -> None:
    for key, about in SWITCHES.items():
        parser.add_argument(f"--{key}", action="store_true", help=about)


def chosen_switches(args: argparse.Namespace) -> dict[str, bool]:
    return {key: True for key in SWITCHES if getattr(args, key)}


def overridden(config: Config, args: argparse.Namespace) -> Config:
    """By --method and the switches."""
    method = args.method or config.method
    return switched_on(config, method, **chosen_switches(args)).replace(method=method)


def chosen_config(args: argparse.Namespace) -> Config:
    return overridden(Config.load(args.config or "default"), args)


def add_out(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument("--out", metavar="DIR", type=Path, required=required, help="output folder")
    add_force(parser)


def add_force(parser: argparse.ArgumentParser) -> None:
    about = "also replace files that this command did not write, or that have changed since"
    parser.add_argument("--force", action="store_true", help=about)


def output_folder(args: argparse.Namespace, *inputs: "Path | str | None") -> OutputFolder:
    """`--out`, which must not lose any of the `inputs` that the user has named."""
    return OutputFolder(args.out, args.force, args.command, [Path(x) for x in inputs if x])
