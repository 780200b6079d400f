"""Write golden vector sets, or check stored ones against the model.

With --out alone it writes the suite: the paper's operating points, the corner cases, long sets that
outlast the core's memory, and short ones that show each tie, saturation and decision, a folder for
each. With a recording, or with --fd, it writes that one set.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..config import Config
from ..errors import DopplerfxError
from ..support.checks import check_int
from ..support.warn import print_warning
from .input_options import add_input_options, open_input
from .options import add_config, add_out, chosen_config, chosen_switches, output_folder

if TYPE_CHECKING:
    from collections.abc import Iterator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", nargs="?", type=Path, help="a recording to make a set from")
    add_out(parser, required=False)
    add("--check", metavar="DIR", type=Path, help="recompute the sets there from their input")
    add_config(parser)
    add("--symbols", metavar="N", type=int, help="default: 8 past the warm-up, or the whole file")
    add("--settled", action="store_true", help="let Icarus run the set `settled`, however long")
    add("--seed", metavar="N", type=int, default=1, help="of the stimuli (default: 1)")
    add("--fd", metavar="HZ", type=float, help="write one set with this maximum Doppler")
    add("--snr", metavar="DB", type=float, help="of that set (default: 15)")
    add("--profile", metavar="NAME", help="its delay profile (default: vehicular_a)")
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..vectors.golden import REPORT
    from ..vectors.vector_set import MAX_SYMBOLS, open_sets

    if bool(args.out) == bool(args.check):
        raise DopplerfxError("give either --out DIR to write vectors or --check DIR to check them")
    if args.check:
        return _check(args)
    if args.symbols is not None:
        check_int("--symbols", args.symbols, 1, MAX_SYMBOLS)
    check_int("--seed", args.seed, 0, 2**63 - 1)
    if args.fd is None and (args.snr is not None or args.profile):
        raise DopplerfxError("--snr and --profile describe the set that --fd asks for; add --fd HZ")
    if args.file and args.fd is not None:
        raise DopplerfxError("give either a recording or --fd, not both")
    if args.settled and (args.file or args.fd is not None):
        raise DopplerfxError("--settled is for the suite; for one long set, give --symbols N")
    config = chosen_config(args)
    with output_folder(args, args.file, args.config).staged() as folder:
        (_write_recording if args.file else _write_simulated)(folder, config, args)
        for vectors in open_sets(folder):
            words = sum(entry["words"] for entry in vectors.manifest["streams"].values())
            place = args.out / vectors.folder.relative_to(folder)
            print(f"{place}: {vectors.symbols:,} symbols, {words:,} words")
        if (folder / REPORT).exists():
            print((folder / REPORT).read_text(encoding="utf-8"), end="")
    return 0


def _write_simulated(folder: Path, config: Config, args: argparse.Namespace) -> None:
    from ..channel import Scenario
    from ..vectors.golden import golden_suite
    from ..vectors.suite import MAX_SIMULATED_SAMPLES, fading, usual_length
    from ..vectors.writer import write_set

    most = MAX_SIMULATED_SAMPLES // (config.fft_size + config.cp_length)
    symbols = check_int("--symbols", args.symbols or usual_length(config), 1, most)
    if args.fd is None:
        golden_suite(config, args.seed, symbols, args.settled).write(folder)
    else:
        given = {"fd_hz": args.fd, "snr_db": args.snr, "profile": args.profile}
        scenario = Scenario(**{key: value for key, value in given.items() if value is not None})
        stimulus = fading(config, scenario, symbols, args.seed)
        write_set(folder, config, stimulus.words, stimulus.source)


def _write_recording(folder: Path, config: Config, args: argparse.Namespace) -> None:
    from ..api.doubts import IN_A_SHELL, input_doubts
    from ..api.run import run_on
    from ..vectors.suite import pilot_words
    from ..vectors.vector_set import MAX_SYMBOLS
    from ..vectors.writer import write_set

    capture = open_input(args.file, args)
    job = run_on(capture, config, config.method, "fixed")
    available = job.spacing.symbols(capture.symbols)
    symbols = min(args.symbols or available, available)
    if symbols > MAX_SYMBOLS:
        raise DopplerfxError(
            f"{args.file} has {symbols:,} symbols and a set holds {MAX_SYMBOLS:,}; add --symbols N"
        )

    def words() -> "Iterator[int]":
        left, times = symbols, job.spacing.times if job.config.lags else None
        for received, known in job.spacing.filled(job.chunks):
            sent = 1.0 if known is None else known[:left]
            when = None if times is None else times[symbols - left : symbols][: len(received)]
            yield from pilot_words(job.config, received[:left] * job.gain, sent, when)
            left -= len(received)
            if left <= 0:
                return

    source = {"file": args.file.name, "gain": job.gain, "drift_removed": capture.drift is not None}
    write_set(folder, job.config, words(), source)
    about_input = input_doubts(capture, job.config, job.method, IN_A_SHELL)
    for message in (*about_input, *job.spacing.warnings):
        print_warning(message)


def _check(args: argparse.Namespace) -> int:
    from ..fixed import ARITHMETIC_REVISION
    from ..vectors.vector_set import open_sets
    from ..vectors.writer import check_set

    others = (args.file, args.config, args.method, args.fd, args.symbols, args.settled or None)
    if any(option is not None for option in others) or chosen_switches(args):
        raise DopplerfxError("--check takes everything from the sets' own manifests; give it alone")
    drifted = 0
    for vectors in open_sets(args.check):
        compared, differences = check_set(vectors)
        drifted += bool(differences)
        print(f"{vectors.folder}: {'DRIFT' if differences else 'ok'}, {compared:,} words compared")
        for difference in differences:
            print(f"  {difference}")
        if differences and vectors.revision != ARITHMETIC_REVISION:
            print(f"  stored by arithmetic revision {vectors.revision}, not {ARITHMETIC_REVISION}")
    return int(drifted > 0)
