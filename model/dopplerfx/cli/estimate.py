"""Estimate the Doppler spread of a recording.

FILE holds LS estimates or received pilots, as [symbols, pilots] or [symbols, antennas, pilots], or
time-domain IQ. See docs/inputs.md.
"""

import argparse
import json
import math
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..api.choices import ENGINES, FLOAT_METHODS, choose_engine
from ..config import METHODS, SETTINGS, Config
from ..config.facts import FACTS, keys_of
from ..config.switches import switched_on
from ..errors import DopplerfxError
from ..support.checks import check_choice, check_real
from ..support.output import atomic_file
from ..support.warn import print_warning
from ..words.flags import flag_names
from .input_options import add_input_options, open_input
from .options import add_config, add_force, add_switches, chosen_switches

if TYPE_CHECKING:
    from ..api.run import Run
    from ..inputs import Capture
    from ..words.readings import Readings

_OWN_SETTINGS = {key: about.option for key, about in SETTINGS.items() if about.option}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help=".npy, .npz, .mat, CSV, SigMF or raw")
    add(
        "--symbol-period",
        metavar="S",
        type=float,
        help="seconds from one row of pilots to the next; with times, from one number to the next",
    )
    add("--method", choices=FLOAT_METHODS, help="default: refined, or the configuration's")
    add("--engine", choices=ENGINES, help="default: fixed, where the method has it")
    add_config(parser, method=False)
    add_switches(parser)
    for key, about in _OWN_SETTINGS.items():
        add(f"--{key}", metavar="N", type=int, help=about)
    add("--smooth", metavar="N", type=int, default=1, help="average N valid results")
    add("--carrier", metavar="HZ", type=float, help="add the speed in km/h")
    add("--json", action="store_true", help="print the last symbol's result as one object")
    add("--csv", metavar="OUT.csv", type=Path, help="write every symbol's result")
    add("--plot", metavar="OUT.png", type=Path, help="draw the spectrum, the Doppler and the SNR")
    add_force(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..api.doubts import IN_A_SHELL, doubts, input_doubts
    from ..api.estimation import checked_period
    from ..api.run import run_on

    config = Config.load(args.config or "default")
    method = args.method or config.method
    choose_engine(method, args.engine)
    config = _with_own_settings(config, method, args)
    _check_outputs(args)
    period = args.symbol_period
    if period is not None:
        period = checked_period("--symbol-period", period)
    assumed = config.symbol_period if args.config else None
    capture = open_input(args.file, args, period or assumed)
    period = period or capture.symbol_period or assumed
    if period is None:
        raise DopplerfxError(f"{args.file} does not give the symbol period; add --symbol-period S")
    job = run_on(capture, config, method, args.engine, pool=True)
    warnings = [*input_doubts(capture, job.config, method, IN_A_SHELL), *job.spacing.warnings]
    if method in METHODS and job.spacing.symbols(capture.symbols) <= job.config.first_valid_symbol:
        too_few = (
            f"{args.file} has too few symbols: {capture.symbols}, and {method} needs "
            f"{job.config.first_valid_symbol + 1} for a valid estimate{capture.turned}"
        )
        if capture.symbols <= job.config.longest_lag:
            raise DopplerfxError(too_few)
        warnings.append(too_few)
    last = _consume(job, args, capture.symbols, period)
    warnings += doubts(job, last, period, IN_A_SHELL)
    for message in warnings:
        print_warning(message)
    summary = _summary(last, job, capture, period, args.carrier) | {"warnings": warnings}
    print(json.dumps(summary) if args.json else _in_words(summary, capture, period))
    return 0


def _with_own_settings(config: Config, method: str, args: argparse.Namespace) -> Config:
    given = {key: value for key in _OWN_SETTINGS if (value := getattr(args, key)) is not None}
    for key in given:
        if method not in METHODS or key not in keys_of(FACTS[method].settings):
            raise DopplerfxError(f"the method {method} has no --{key}")
    return switched_on(config, method, **chosen_switches(args)).replace(**given)


def _check_outputs(args: argparse.Namespace) -> None:
    if args.carrier is not None:
        check_real("--carrier", args.carrier, 1.0, 1e15)
    if args.plot:
        check_choice("the ending of --plot", args.plot.suffix.lower(), (".png", ".svg", ".pdf"))
    named = (args.file, args.known, args.tones, args.times, args.level_db, args.config)
    inputs = [Path(name).resolve() for name in named if name]
    for flag, path in (("--csv", args.csv), ("--plot", args.plot)):
        if path and path.resolve() in inputs:
            raise DopplerfxError(f"{flag} {path} would overwrite another file of this command")
        inputs += [path.resolve()] if path else []


def _consume(job: "Run", args: argparse.Namespace, symbols: int, period: float) -> "Readings":
    """Run to the end, writing what was asked for; return the last piece."""
    from ..api.table import Table
    from ..support.progress import progress_bar

    with ExitStack() as stack:
        sinks: list[Any] = []
        if args.csv:
            scratch = stack.enter_context(atomic_file(args.csv, args.force, args.command))
            sinks.append(Table(stack, scratch, job, period, args.carrier))
        if args.plot:
            from ..api.picture import Picture

            picture, plot = (
                stack.enter_context(atomic_file(args.plot, args.force, args.command)),
                Picture(job, symbols, period),
            )
            sinks.append(plot)
        bar = stack.enter_context(progress_bar(symbols, f"{job.method}, {job.engine}", "symbol"))
        for readings in job.readings(args.smooth):
            for sink in sinks:
                sink.add(readings)
            bar.update(len(readings.flags))
        if args.plot:
            plot.save(picture, f"{args.file.name}: {job.method}, {job.engine}")
    return readings


def _summary(
    last: "Readings", job: "Run", capture: "Capture", period: float, carrier: float | None
) -> dict[str, Any]:
    from ..api.table import speed_kmh

    fd_hz, snr_db = float(last.doppler[-1] / period), float(last.snr_db[-1])
    range_hz, resolution_hz = job.range_and_resolution(period)
    return {
        "fd_hz": fd_hz,
        "shift_hz": float(last.shift[-1] / period) if job.measures_shift else None,
        "range_hz": range_hz,
        "resolution_hz": resolution_hz,
        "too_fast": bool(job.too_fast(last)[-1]),
        "lags": list(job.config.lags) or None,
        "rank": int(last.rank[-1]),
        "valid": bool(last.valid[-1]),
        "symbols": capture.symbols,
        "flags": flag_names(int(last.flags[-1])),
        "eta": float(last.eta[-1]),
        "lag": int(last.lag[-1]),
        "snr_db": None if math.isnan(snr_db) else snr_db,
        "speed_kmh": speed_kmh(fd_hz, carrier) if carrier else None,
        "pilots": capture.pilots,
        "antennas": capture.antennas,
        "max_rank": job.config.max_rank,
        "symbol_period": period,
        "gain": job.gain,
        "drift": capture.drift.as_dict(period) if capture.drift else None,
        "method": job.method,
        "guarded": job.is_guarded,
        "engine": job.engine,
    }


def _in_words(s: dict[str, Any], capture: "Capture", period: float) -> str:
    doppler = f"{s['fd_hz']:.4g} Hz" + (f", {s['speed_kmh']:.3g} km/h" if s["speed_kmh"] else "")
    no_doppler = "too fast for this pilot spacing" if s["too_fast"] else "no valid estimate"
    has_shift, steps = s["shift_hz"] is not None, s["resolution_hz"]
    has_range = s["range_hz"] and (s["valid"] or s["too_fast"])
    resolution = f", with a resolution of {steps:.3g} Hz" if steps else ""
    has_switch = s["guarded"] and not FACTS[s["method"]].longest_gap
    rows = {
        "Doppler": doppler if s["valid"] else f"{no_doppler} at the last symbol",
        "Shift": f"{s['shift_hz']:+.4g} Hz" if s["valid"] and has_shift else "",
        "Range": f"up to {s['range_hz']:.4g} Hz{resolution}" if has_range else "",
        "Flags": ", ".join(s["flags"]),
        "Rank": f"{s['rank']}",
        "SNR": "" if s["snr_db"] is None else f"{s['snr_db']:.1f} dB",
        "eta": f"{s['eta']:.6f} at lag {s['lag']}" if s["valid"] and not steps else "",
        "Lags": ", ".join(map(str, s["lags"] or ())),
        "Input": f"{s['symbols']:,} symbols of {s['pilots']} pilots, gain {s['gain']:.4g}",
        "Antennas": f"{s['antennas']}, averaged" if s["antennas"] > 1 else "",
        "Drift": f"{capture.drift.describe(period)}, removed" if capture.drift else "",
        "Method": f"{s['method']}{' with its guard' * has_switch}, {s['engine']} engine",
    }
    return "\n".join(f"{name:8} {text}" for name, text in rows.items() if text)
