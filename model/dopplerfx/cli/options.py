"""Options that several commands share."""

import argparse
from pathlib import Path

from ..config import METHODS, PRESETS, Config


def add_config(parser: argparse.ArgumentParser, method: bool = True) -> None:
    parser.add_argument(
        "--config", metavar="C", help=f"a TOML file, or a preset: {', '.join(PRESETS)}"
    )
    if method:
        parser.add_argument("--method", choices=METHODS, help="overrides the configuration's")


def chosen_config(args: argparse.Namespace) -> Config:
    config = Config.load(args.config or "default")
    return config.replace(method=args.method) if args.method else config


def add_out(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument("--out", metavar="DIR", type=Path, required=required, help="output folder")
    parser.add_argument(
        "--force", action="store_true", help="write into a folder that holds other files"
    )
