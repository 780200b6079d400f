"""Run the cocotb benches, bit for bit, on our RTL or on yours.

Without --vectors or --config it makes its own sets: both methods, at the paper's size past the
warm-up and on four small configurations. That takes a few minutes.
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..config import METHODS, Config
from ..errors import DopplerfxError
from ..support.checks import check_choice, check_int
from ..support.output import atomic_folder
from .options import add_config, chosen_config

if TYPE_CHECKING:
    from ..hdl.simulator import Design
    from ..vectors.vector_set import VectorSet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--vectors", metavar="DIR", type=Path, help="a vector set, or a folder of them")
    add_config(parser)
    add("--block", metavar="NAME", action="append", help="only this bench, such as mdl or core")
    add("--sim", choices=("icarus", "verilator"), default="icarus", help="default: icarus")
    add("--waves", action="store_true", help="keep each bench's waveforms")
    add("--seed", metavar="N", type=int, default=1, help="of the pauses and stimuli (default: 1)")
    add("--jobs", metavar="N", type=int, help="simulators at once (default: one a core)")
    add(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("build/regress"),
        help="default: %(default)s",
    )
    add("--force", action="store_true", help="write into a folder that holds other files")
    add = parser.add_argument_group("your own RTL (see docs/regression.md)").add_argument
    add("--sources", metavar="FILE", type=Path, nargs="+", help="Verilog or SystemVerilog files")
    add("--top", metavar="NAME", help="their module with the ports of the core, or of --block")
    add("--timeout-cycles", metavar="N", type=int, help="without a word, before it counts as hung")


def run(args: argparse.Namespace) -> int:
    from ..hdl import tools
    from ..hdl.design import BLOCKS, blocks_of
    from ..regress.report import conclude, print_reached, run_and_report
    from ..regress.runner import Runner, make_jobs

    for flag, high in (("seed", 2**31), ("jobs", 1024), ("timeout_cycles", 2**40)):
        if getattr(args, flag) is not None:
            check_int(f"--{flag.replace('_', '-')}", getattr(args, flag), int(flag != "seed"), high)
    design = _own_design(args)
    wanted = [check_choice("--block", b, BLOCKS) for b in args.block or ["core"] * bool(design)]
    config = chosen_config(args) if args.config or (design and not args.vectors) else None
    tools.require("iverilog" if args.sim == "icarus" else "verilator")

    with (
        tempfile.TemporaryDirectory(prefix="dopplerfx-") as scratch,
        atomic_folder(args.out, args.force) as out,
    ):
        sets, benches = _vector_sets(args, config, Path(scratch))
        jobs = make_jobs(
            sets,
            lambda c: [b for b in blocks_of(c) if b in (wanted or benches.get(c, list(BLOCKS)))],
            config,
            seed=args.seed,
            ours=not design,
            timeout_cycles=args.timeout_cycles,
        )
        if not jobs:
            raise DopplerfxError(f"no test to run: these vectors have no block {', '.join(wanted)}")
        if design and len(jobs) > 1:
            raise DopplerfxError(
                "--top is one block in one configuration;"
                " give one --block and that configuration's vectors"
            )
        outcomes = run_and_report(Runner(out, args.sim, args.waves, design=design), jobs, args.jobs)
        if not any(outcome.failures for outcome in outcomes):
            print_reached(outcomes)
    return conclude(outcomes, args.out)


def _vector_sets(
    args: argparse.Namespace, config: Config | None, scratch: Path
) -> tuple[list["VectorSet"], dict[Config, Sequence[str]]]:
    """With the benches for each configuration that does not get them all."""
    from ..regress.plan import default_plan, whole_suite
    from ..vectors.vector_set import open_sets

    if args.vectors:
        sets = open_sets(args.vectors)
        for vectors in sets if args.method else ():
            vectors.require(vectors.config.replace(method=args.method))
        return sets, {}
    if config:
        return whole_suite(config, args.seed).write(scratch), {}
    methods = [args.method] if args.method else METHODS
    steps = [step for method in methods for step in default_plan(method, args.seed).values()]
    sets = [each for i, step in enumerate(steps) for each in step.write(scratch / str(i))]
    return sets, {step.config: step.blocks for step in steps}


def _own_design(args: argparse.Namespace) -> "Design | None":
    from ..hdl.design import RTL, check_module_name
    from ..hdl.simulator import Design

    if bool(args.sources) != bool(args.top):
        raise DopplerfxError("--sources and --top go together")
    if not args.sources:
        return None
    for path in args.sources:
        if not path.is_file():
            raise DopplerfxError(f"--sources: {path} is not a file")
    paths = [path.resolve() for path in args.sources]
    includes = (*dict.fromkeys(path.parent for path in paths), RTL)
    sources = tuple(path for path in paths if path.suffix not in (".vh", ".svh"))
    return Design(sources, check_module_name(args.top), includes, language="2012")
