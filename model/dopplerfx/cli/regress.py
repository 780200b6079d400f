"""Run the cocotb benches, bit for bit, on our RTL or on yours.

Without --vectors or --config it makes its own sets: every method, at the paper's size past the
warm-up and in several small configurations. That takes a few minutes.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..config import METHODS, Config
from ..config.switches import switches_of
from ..errors import DopplerfxError
from ..support.checks import check_choice, check_int
from ..support.scratch import scratch_folder
from ..support.warn import print_warning
from .options import (
    add_config,
    add_force,
    chosen_config,
    chosen_switches,
    output_folder,
    overridden,
)
from .own_rtl import add_own_rtl, chosen_simulator, own_project, wanted_wiring

if TYPE_CHECKING:
    from ..regress.job import Outcome
    from ..vectors.vector_set import VectorSet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--vectors", metavar="DIR", type=Path, action="append", help="a set, or a folder of them")
    add_config(parser)
    add("--block", metavar="NAME", action="append", help="only this bench, such as mdl or core")
    add("--sim", choices=("icarus", "verilator", "ghdl"), help="default: icarus, or ghdl for VHDL")
    add("--long", action="store_true", help="run the long sets too, as Verilator always does")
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
    add_force(parser)
    add_own_rtl(parser)


def run(args: argparse.Namespace) -> int:
    from ..regress.report import JUNIT, conclude

    # Whatever stops this run, no earlier verdict stays for a CI server to publish.
    output = output_folder(args, args.config, *(args.vectors or ()))
    with output.staged(stale=[JUNIT]) as out, scratch_folder() as scratch:
        outcomes = _regress(args, out, scratch)
    return conclude(outcomes, args.out)


def _regress(args: argparse.Namespace, out: Path, scratch: Path) -> list["Outcome"]:
    from ..config.facts import BLOCKS
    from ..hdl import tools
    from ..hdl.design import blocks_of
    from ..hdl.simulator import PROGRAMS
    from ..regress.report import once, print_reached, run_and_report
    from ..regress.runner import Runner, make_jobs

    for flag, high in (("seed", 2**31), ("jobs", 1024), ("timeout_cycles", 2**40)):
        if getattr(args, flag) is not None:
            check_int(f"--{flag.replace('_', '-')}", getattr(args, flag), int(flag != "seed"), high)
    project, wiring = own_project(args, once(print_warning)), wanted_wiring(args)
    simulator = chosen_simulator(args.sim, project)
    wanted = [check_choice("--block", b, BLOCKS) for b in args.block or ["core"] * bool(project)]
    config = chosen_config(args) if args.config or (project and not args.vectors) else None
    tools.require(PROGRAMS[simulator])

    sets, benches = _vector_sets(args, config, scratch)
    left_out = [] if args.long or simulator == "verilator" else _long_sets(sets, args.vectors)
    jobs = make_jobs(
        [vectors for vectors in sets if vectors not in left_out],
        lambda c: [b for b in blocks_of(c) if b in (wanted or benches.get(c, list(BLOCKS)))],
        config,
        seed=args.seed,
        ours=not project,
        timeout_cycles=args.timeout_cycles,
        wiring=wiring,
    )
    absent = ", ".join(block for block in wanted if all(job.block != block for job in jobs))
    if not jobs:
        raise DopplerfxError(f"no test to run: these vectors have no block {absent}")
    if absent:
        print_warning(f"these vectors have no block {absent}, so it is not tested")
    if project and len(jobs) > 1:
        raise DopplerfxError(
            "--top is one block in one configuration;"
            " give one --block and that configuration's vectors"
        )
    outcomes = run_and_report(Runner(out, simulator, args.waves, project=project), jobs, args.jobs)
    if not any(outcome.failures for outcome in outcomes):
        print_reached(outcomes)
    if left_out:
        print(
            f"Left out the long sets {', '.join(vectors.name for vectors in left_out)}. A sign-off "
            "needs them: add --sim verilator, or --long."
        )
    return outcomes


def _long_sets(sets: Sequence["VectorSet"], named: Sequence[Path] | None) -> list["VectorSet"]:
    """A set that --vectors names by itself is asked for."""
    from ..vectors.vector_set import quick_sets

    quick = quick_sets(sets)
    return [x for x in sets if x not in quick and x.folder not in (named or ())]


def _vector_sets(
    args: argparse.Namespace, config: Config | None, scratch: Path
) -> tuple[list["VectorSet"], dict[Config, Sequence[str]]]:
    """With the benches for each configuration that does not get them all."""
    from ..regress.plan import default_plan, whole_suite
    from ..vectors.vector_set import open_sets

    if args.vectors:
        sets = [vectors for folder in args.vectors for vectors in open_sets(folder)]
        for vectors in sets if args.method or chosen_switches(args) else ():
            vectors.require(overridden(vectors.config, args))
        return sets, {}
    if config:
        return whole_suite(config, args.seed).write(scratch), {}
    methods = [args.method] if args.method else METHODS
    steps = [step for method in methods for step in default_plan(method, args.seed).values()]
    if chosen_switches(args):
        wanted = switches_of(chosen_config(args))
        steps = [step for step in steps if switches_of(step.config) == wanted]
    sets = [each for i, step in enumerate(steps) for each in step.write(scratch / str(i))]
    return sets, {step.config: step.blocks for step in steps}
