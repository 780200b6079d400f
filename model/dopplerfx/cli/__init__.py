"""The `dopplerfx` command.

A command is a module here with `add_arguments(parser)` and `run(args) -> int`; its docstring is
its help. It imports NumPy and the like inside `run`, so that `--help` stays quick.
"""

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module

from ..errors import DopplerfxError
from ..version import __version__

COMMANDS = (
    "demo",
    "estimate",
    "vectors",
    "regress",
    "study",
    "optimize",
    "reproduce",
    "compare",
    "export",
    "synth",
    "doctor",
)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dopplerfx",
        description="Estimate the maximum Doppler spread of an OFDM channel, bit for bit as the "
        "Verilog core does.",
        epilog="Exit status: 0 done, 1 a check failed, 2 bad input or set-up.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"{__name__}.{name}")
        about = module.__doc__ or ""
        command = commands.add_parser(name, help=about.splitlines()[0], description=about)
        module.add_arguments(command)
        command.set_defaults(run=module.run, command=name)
    return parser


@cache
def _show_notices() -> None:
    """The package logs what a waiting user should know, such as that the model is compiling."""
    logger = logging.getLogger("dopplerfx")
    logger.setLevel(logging.INFO)
    logger.addHandler(logging.StreamHandler(sys.__stderr__))


def main(argv: Sequence[str] | None = None) -> int:
    args = build_parser().parse_args(argv)
    from ..support.termination import Terminated, ending_cleanly

    _show_notices()
    try:
        with ending_cleanly():
            return int(args.run(args))
    except BrokenPipeError:  # as in `dopplerfx ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except DopplerfxError as error:
        print(f"dopplerfx: {error}", file=sys.stderr)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"dopplerfx: {where}{error.strerror or error}", file=sys.stderr)
    except Terminated as signal:
        print("dopplerfx: terminated", file=sys.stderr)
        return 128 + signal.number
    except KeyboardInterrupt:
        print("dopplerfx: interrupted", file=sys.stderr)
        return 130
    return 2
