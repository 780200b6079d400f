"""Check a dump from any simulator against a vector set.

A dump has one word for each transfer, laid out as in the set, with or without the tlast bit.
"""

import argparse
from pathlib import Path

from ..errors import DopplerfxError
from ..support.checks import check_choice
from ..support.warn import print_warning


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("dump", metavar="DUMP", type=Path, help="a file, or a folder of files named STAGE.hex")
    add("--vectors", metavar="DIR", type=Path, required=True, help="the set that was simulated")
    add("--stage", metavar="NAME", help="default: from the file's name, or else result")
    add("--radix", choices=("hex", "bin", "dec"), default="hex", help="of the dump (default: hex)")


def run(args: argparse.Namespace) -> int:
    from ..vectors.compare import compare, dumps_in
    from ..vectors.vector_set import open_sets

    vectors, *others = open_sets(args.vectors)
    if others:
        raise DopplerfxError(
            f"{args.vectors} holds {1 + len(others)} sets; name one, such as {vectors.folder}"
        )
    if args.stage:
        check_choice("--stage", args.stage, vectors.streams)
    dumps, warnings = dumps_in(args.dump, vectors, args.stage)
    if any(path.resolve() == vectors.path(stage).resolve() for stage, path in dumps.items()):
        warnings.append(f"{args.dump} is part of the vector set, so it is compared with itself")
    for warning in warnings:
        print_warning(warning)
    for stage, path in list(dumps.items()):
        del dumps[stage]
        result = compare(vectors, stage, path, args.radix)
        note = "" if result.has_tlast else " (tdata only: the dump has no tlast bits)"
        verdict = "FAIL" if result.findings else "ok"
        print(f"{verdict:4} {stage:6} {result.compared:,} words compared{note}")
        if result.findings:
            print("\n".join(f"     {finding}" for finding in result.findings))
            if dumps:
                print_warning(f"not compared, as they would inherit the fault: {', '.join(dumps)}")
            return 1
    return 0
