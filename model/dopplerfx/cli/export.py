"""Write a configured core, with vectors and a Verilog bench, that needs no Python."""

import argparse
import tempfile
from pathlib import Path

from ..support.output import atomic_folder
from .options import add_config, add_out, chosen_config


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_out(parser)
    add_config(parser)
    add = parser.add_argument
    add("--name", help="of the top module, and the prefix of the others (default: unique to C)")
    add(
        "--vectors", metavar="DIR", type=Path, help="the sets for its bench (default: two new ones)"
    )


def run(args: argparse.Namespace) -> int:
    from ..hdl.export import default_name, export
    from ..vectors import suite
    from ..vectors.vector_set import open_sets
    from ..vectors.writer import write_set

    config = chosen_config(args)
    with (
        tempfile.TemporaryDirectory(prefix="dopplerfx-") as scratch,
        atomic_folder(args.out, args.force) as folder,
    ):
        if not args.vectors:
            symbols, scenario = suite.usual_length(config), suite.paper_scenario(config, 400, 15)
            for each in (suite.fading(config, scenario, symbols, 1), suite.gaps(config, 8, 1)):
                write_set(Path(scratch, each.name), config, each.words, each.source)
        sets = open_sets(args.vectors or Path(scratch))
        if not args.config and not args.method:
            config = sets[0].config
        name = default_name(config) if args.name is None else args.name
        export(folder, config, name, sets)
    print(f"Wrote the module {name} to {args.out}. `make` in that folder tests it.")
    return 0
