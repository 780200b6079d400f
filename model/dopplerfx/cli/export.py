"""Write a configured core, with vectors and a Verilog bench, that needs no Python."""

import argparse
import shutil
from pathlib import Path

from ..support.scratch import scratch_folder
from .options import add_config, add_out, chosen_config, output_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_out(parser)
    add_config(parser)
    add = parser.add_argument
    add("--bus", choices=("axi",), help="wrap it for an SoC, with registers and a C driver")
    add("--name", help="of the core's module, and the prefix of the rest (default: unique to C)")
    add("--vectors", metavar="DIR", type=Path, help="the sets for its bench (default: the suite)")


def run(args: argparse.Namespace) -> int:
    from ..cost.run_time import PLAIN_VERILATOR, about, simulation_seconds
    from ..hdl.export import check_export, default_name, export
    from ..vectors.golden import REPORT, golden_suite
    from ..vectors.vector_set import VectorSet, open_sets, quick_sets

    config, axi = chosen_config(args), args.bus == "axi"
    check_export(config, default_name(config) if args.name is None else args.name, axi)
    with (
        scratch_folder() as scratch,
        output_folder(args, args.vectors, args.config).staged() as folder,
    ):
        if not args.vectors:
            golden_suite(config).write(scratch)
        sets = open_sets(args.vectors or scratch)
        if not args.config and not args.method:
            config = sets[0].config
        name = default_name(config) if args.name is None else args.name
        top = export(folder, config, name, sets, axi)
        if (report := (args.vectors or scratch) / REPORT).exists():
            shutil.copyfile(report, folder / "vectors" / REPORT)

    def wait(some: list[VectorSet], simulator: str) -> str:
        symbols = sum(vectors.symbols for vectors in some)
        return about(simulation_seconds(config, symbols, simulator))

    quick = quick_sets(sets)
    left_out = f", without the {len(sets) - len(quick)} long sets" * (len(quick) < len(sets))
    print(f"Wrote the module {top} to {args.out}. In that folder:")
    print(f"  `make SIM=verilator` tests it in {wait(sets, PLAIN_VERILATOR)}.")
    print(f"  `make` tests it in Icarus in {wait(quick, 'icarus')}{left_out}.")
    return 0
