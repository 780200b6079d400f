"""Check a hex dump from any simulator against a vector set.

A dump has one word for each transfer, laid out as in the set, with or without the tlast bit.
"""

import argparse
from pathlib import Path

from ..errors import DopplerfxError
from ..support.checks import check_choice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("dump", metavar="DUMP", type=Path, help="a file, or a folder of files named STAGE.hex")
    add("--vectors", metavar="DIR", type=Path, required=True, help="the set that was simulated")
    add("--stage", metavar="NAME", help="default: from the file's name, or else result")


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
    for stage, path in dumps_in(args.dump, vectors, args.stage).items():
        result = compare(vectors, stage, path)
        note = "" if result.has_tlast else " (tdata only: the dump has no tlast bits)"
        verdict = "FAIL" if result.findings else "ok"
        print(f"{verdict:4} {stage:6} {result.compared:,} words compared{note}")
        if result.findings:  # the later stages only inherit the fault
            print("\n".join(f"     {finding}" for finding in result.findings))
            return 1
    return 0
