"""Sweep word lengths, rounding or tables against floating point, and report.

Without a file it compares the usual choices on the paper's link, for `refined` and `paper` unless
--method says otherwise. After an interruption the same command resumes. docs/studies.md describes
the file.
"""

import argparse
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..config import METHODS
from ..errors import DopplerfxError, WriteError
from ..support.warn import print_warning
from .options import add_out, add_switches, chosen_switches, output_folder

_STUDY_FILE = "STUDY.toml"
_ALWAYS_WRITTEN = ("report.html",)
_RESUME = "finished trials are kept; the same command resumes"


def add_arguments(parser: argparse.ArgumentParser, metavar: str = _STUDY_FILE) -> None:
    """`optimize` shares all but --method and --draw."""
    add = parser.add_argument
    add("file", metavar=metavar, nargs="?", type=Path, help="see docs/examples")
    add_out(parser)
    add("--jobs", metavar="N", type=int, help="worker processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add(
        "--journal",
        metavar="DIR",
        type=Path,
        help="where finished work waits for a resume (default: the user's cache folder)",
    )
    if metavar == _STUDY_FILE:
        add("--method", choices=METHODS, action="append", help="overrides the file's; repeatable")
        add_switches(parser)
        about = (
            "run no study, but write this draw of it as a vector set; the report names the worst"
        )
        add("--draw", metavar="METHOD-SCENARIO-DRAW", help=about)


def run(args: argparse.Namespace) -> int:
    single_threaded_blas()
    from ..study import Study, run_study
    from ..study.report import write_report

    chosen = args.method or (), chosen_switches(args)
    study = Study.load(args.file, *chosen) if args.file else Study.from_dict({}, Path(), *chosen)
    if args.draw is not None:
        return _write_draw(args, study)
    for warning in study.warnings:
        print_warning(warning)
    result = carry_out(args, study, run_study, write_report)
    for method, lines in result["conclusion"].items():
        say("\n  ".join([f"{method}:", *lines]))
    say(f"report: {args.out / 'report.html'}")
    return 0


def _write_draw(args: argparse.Namespace, study: Any) -> int:
    from ..study.worst_draw import write_draw

    if any(option is not None for option in (args.jobs, args.scheduler, args.journal)):
        raise DopplerfxError(
            "--draw runs no trials, so it takes no --jobs, --scheduler or --journal"
        )
    # A study's own results are not this command's to replace.
    output = replace(output_folder(args, *study.setup.files), command="study --draw")
    with output.staged() as folder:
        write_draw(folder, study, args.draw)
    say(f"vector set: {args.out}")
    return 0


def say(text: str) -> None:
    """A scenario's name may have letters that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def single_threaded_blas() -> None:
    """Before NumPy loads. The matrices are tiny, and threads would only fight the workers."""
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")


def carry_out(
    args: argparse.Namespace,
    plan: Any,
    compute: Callable[[Any, Any], dict[str, Any]],
    write: Callable[[Path, Mapping[str, Any]], None],
) -> dict[str, Any]:
    """Nothing is put in --out until the result is whole, so even a kill leaves it as it was."""
    from ..study.journal import Journal
    from ..study.workers import Workers

    output = output_folder(args, *plan.setup.files)
    with suppress(_OnlyCheckingError), output.staged():
        output.check(_ALWAYS_WRITTEN)
        raise _OnlyCheckingError
    for case in plan.setup.cases:
        for warning in case.description.get("warnings", ()):
            print_warning(f"{case.name}: {warning}")
    journal, finished = Journal(plan, args.journal), False
    try:
        if journal.results:
            print(f"resuming: {len(journal.results):,} trials are done", file=sys.stderr)
        with Workers(args.jobs, args.scheduler, journal) as workers:
            result = compute(plan, workers)
        with output.staged() as folder:
            write(folder, result)
        finished = True
    except WriteError as error:
        raise WriteError(f"{error}. {_RESUME.capitalize()} once that is mended") from error
    except KeyboardInterrupt:
        print(f"\n{_RESUME}", file=sys.stderr)
        raise
    finally:
        journal.close(finished)
    return result


class _OnlyCheckingError(Exception):
    """Backs out of a folder that was opened just to refuse a bad one before the work starts."""
