"""Synthesize, place and route the core, and print its size and speed.

At the paper's size this takes about ten minutes, or two without routing.
"""

import argparse
import json
import shutil
import sys
from contextlib import ExitStack
from typing import Any

from ..support.checks import check_int
from ..support.scratch import scratch_folder
from .options import add_config, add_out, chosen_config, output_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    add = parser.add_argument
    add("--lanes", metavar="N", type=int, help="overrides the configuration's")
    add("--bus", choices=("axi",), help="include the wrapper of `export --bus`")
    add("--family", choices=("ecp5", "xc7"), default="ecp5", help="xc7 gives utilisation only")
    add("--no-route", action="store_true", help="stop after synthesis")
    add("--seed", metavar="N", type=int, default=1, help="of the placer (default: 1)")
    add("--json", action="store_true", help="print one object")
    add_out(parser, required=False)


def run(args: argparse.Namespace) -> int:
    from ..hdl.synth import synthesize

    config = chosen_config(args)
    config = config if args.lanes is None else config.replace(lanes=args.lanes)
    seed = check_int("--seed", args.seed, 0, 2**31 - 1)
    with ExitStack() as stack:
        out = stack.enter_context(output_folder(args).staged()) if args.out else None
        folder = stack.enter_context(scratch_folder())
        route, axi = not args.no_route, args.bus == "axi"
        figures = synthesize(config, folder, args.family, route, seed, _say, axi)
        if out:
            for log in folder.glob("*.log"):
                shutil.copyfile(log, out / log.name)
    print(json.dumps(figures) if args.json else _in_words(figures))
    return 0


def _say(step: str) -> None:
    print(step, file=sys.stderr, flush=True)


def _in_words(f: dict[str, Any]) -> str:
    rows = {
        "Device": f["device"],
        "Method": f["method"],
        "LUTs": f"{f['luts']:,}" + (f" ({f['lut_share']:.0%})" if "lut_share" in f else ""),
        "Flip-flops": f"{f['flip_flops']:,}",
        "Multipliers": f["multipliers"],
        "18-kbit RAMs": f["rams"],
        "Cycles a symbol": f"{f['cycles_per_symbol']:,}",
    }
    if f["fmax_mhz"]:
        rows["Routed Fmax"] = f"{f['fmax_mhz']:.1f} MHz"
        rows["A symbol takes"] = f"{f['symbol_us']:.1f} us, {f['real_time']:.2f} times real time"
    return "\n".join(f"{name:16} {value}" for name, value in rows.items())
