"""The flags that say how to read a recording, shared by every command that takes one."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DopplerfxError

if TYPE_CHECKING:
    from ..inputs import Capture


def add_input_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add("--variable", metavar="NAME", help="the array to read from a .mat or .npz file")
    add("--symbols-in", metavar="rows|columns", help="where the symbols are (default: rows)")
    add("--axes", metavar="NAMES", help="their order (default: symbols,antennas,pilots)")
    add("--antenna", metavar="N", type=int, help="use only this one, counting from 0")
    add("--raw-pilots", metavar="N", type=int, help="a raw file holds N pilots a symbol, not IQ")
    add(
        "--complex-columns",
        metavar="pairs|halves",
        help="real columns are re, im, re, im (pairs) or re, re, im, im (halves)",
    )
    add(
        "--pilot-columns",
        metavar="LIST",
        help="the pilots of a full grid or FFT: numbers and START:STOP:STEP from 0, as in 0::8",
    )
    add("--drop-null-tones", action="store_true", help="leave out tones that are always 0 or NaN")
    add("--offset", metavar="N", type=int, help="symbols to skip first; in IQ, samples")
    add("--symbol-step", metavar="N", type=int, help="only every N-th symbol has the pilots")
    add(
        "--times",
        metavar="FILE|PATTERN",
        help="each row's symbol number; the pattern 4,8,18,22/560 means those symbols of every 560",
    )
    add(
        "--ignore-times",
        action="store_true",
        help="take the symbols as evenly spaced, although the file's counters show a gap",
    )
    add(
        "--counter-length",
        metavar="NAME=N",
        help="after how many counts a counter in the file starts again, as in slot=20",
    )
    add("--level-db", metavar="FILE", type=Path, help="each row's received level, such as its RSSI")
    add("--level-name", metavar="NAME", help="or else the recording's column or variable with it")
    add("--known", metavar="FILE", type=Path, help="the pilots sent: a row a symbol; may repeat")
    add("--known-variable", metavar="NAME", help="their array in that file, or in the recording")
    add("--tones", metavar="FILE", type=Path, help="each pilot's FFT bin")
    add("--tone-spacing", metavar="HZ", type=float, help="of the FFT bins, to give drift in ppm")
    add("--remove-drift", action="store_true", help="estimate sampling-clock drift and remove it")
    add(
        "--stagger",
        metavar="up|down",
        help="move two combs onto common tones; from the first row's, the other lies up or down",
    )

    add = parser.add_argument_group("reading time-domain IQ (there is no cell search)").add_argument
    add("--iq-type", metavar="TYPE", help="of a raw file: cf32, cf64, ci16, ci8 or cu8")
    add("--fft-size", metavar="N", type=int, help="samples in a symbol, without the prefix")
    add(
        "--cp-length",
        metavar="N[,N...]",
        type=_lengths,
        help="samples in the prefix; a list repeats, as LTE's 160,144,144,144,144,144,144",
    )
    add("--sample-rate", metavar="HZ", type=float, help="overrides a SigMF file's")


def open_input(path: Path, args: argparse.Namespace, period: float | None = None) -> "Capture":
    from ..inputs.options import ReadOptions, flag
    from ..inputs.reader import open_capture

    given = {field.name: getattr(args, field.name) for field in fields(ReadOptions)}
    try:
        options = ReadOptions(**{name: value for name, value in given.items() if value is not None})
    except DopplerfxError as error:
        name, rest = str(error).split(" ", 1)
        raise DopplerfxError(f"{flag(name)} {rest}") from error
    return open_capture(path, options, period)


def _lengths(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of whole numbers") from None
