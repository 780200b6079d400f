"""From a file and its options, or from arrays, to a `Capture`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..config import MIN_PILOTS
from ..config.facts import WITHOUT_PHASE
from ..errors import DopplerfxError
from .capture import Capture, survey
from .files import file_kind, read_matrix
from .grid import Grid, known_grid, tone_numbers, whole_tones
from .iq import read_raw, read_sigmf
from .layout import (
    MIN_SYMBOLS,
    axes_hint,
    check_size,
    choose_antenna,
    shape_of,
    size_hint,
    thinned,
    transposition,
    unused_tones,
)
from .levels import Levels, levels_of, listed_levels, named_levels
from .matrix import Array, Matrix
from .ofdm import Framing
from .options import MAX_TONES, ReadOptions, flag
from .times import times_of_array, times_of_file
from .timing import check_counter_lengths, contradictions, row_times, unread_labels


def open_capture(
    path: str | os.PathLike[str], options: ReadOptions | None = None, period: float | None = None
) -> Capture:
    """Read the file through once, so that any fault in it is raised here and not in mid-run.

    The file's time stamps are compared with the symbol `period`, if the user gave one.
    """
    try:
        return _open(Path(path), options or ReadOptions(), period)
    except OSError as error:
        raise DopplerfxError(
            f"cannot read {error.filename or path}: {error.strerror or error}"
        ) from error


def capture_from_array(
    pilots: Any,
    known: Any = None,
    tones: Any = None,
    remove_drift: bool = False,
    axes: str | Sequence[str] | None = None,
    antenna: int | None = None,
    times: Any = None,
    stagger: str | None = None,
    level_db: Any = None,
) -> Capture:
    """`pilots` is neither changed nor copied, so leave it as it is."""
    options = ReadOptions(axes=axes, antenna=antenna, stagger=stagger)
    array = _array("pilots", pilots)
    matrix = Array.of("pilots", array).matrix(options.axis_names, "axes")
    if not matrix.is_complex:
        raise DopplerfxError(f"pilots is real-valued ({array.dtype}), but must be complex")
    if array.ndim < 2:
        raise DopplerfxError(f"pilots must be [symbols, pilots], but its shape is {array.shape}")
    hint = axes_hint(matrix, options, "axes")
    if array.ndim == 2 and len(array) >= MIN_PILOTS:
        hint = "; if the symbols are in columns, transpose it"
    check_size("pilots", *matrix.shape, hint)
    received, notes = choose_antenna(Grid.of(matrix), options, str)
    if known is not None:
        known = known_grid(_oriented(Matrix.of("known", _array("known", known)), options), received)
    if tones is not None:
        tones = tone_numbers(Matrix.of("tones", _array("tones", tones)), received)
    received, known, tones, thinning = thinned(received, known, tones, hint)
    capture = survey(
        received,
        known,
        tones,
        times=None if times is None else times_of_array(times, len(received.rows)),
        remove_drift=remove_drift,
        remedy="remove_drift=True",
        without_phase=f'method="{WITHOUT_PHASE}"',
        selection="leave it out",
        thinning="pilots[{first}::{step}]",
        levels=None if level_db is None else levels_of("level_db", level_db, len(received.rows)),
        stagger=stagger,
    )
    return replace(capture, warnings=(*capture.warnings, *notes, *thinning))


def _array(name: str, value: Any) -> np.ndarray:
    if isinstance(value, str | os.PathLike):
        raise DopplerfxError(f"{name} must be an array, not the name of a file")
    if np.ma.is_masked(value):
        raise DopplerfxError(f"{name} has masked values; fill them or leave them out")
    try:
        array = np.asarray(value.get_val() if hasattr(value, "get_val") else value)
    except (TypeError, ValueError) as error:
        raise DopplerfxError(f"{name} must be a rectangular array of numbers") from error
    if array.dtype.hasobject:
        raise DopplerfxError(f"{name} must be a rectangular array of numbers")
    return array


def _open(path: Path, options: ReadOptions, period: float | None) -> Capture:
    kind = file_kind(path, raw=options.iq_type is not None)
    matrix, framing, notes = _recording(path, kind, options)
    tone_list = read_matrix(options.tones, None, "", tones=True) if options.tones else None
    received = _bins(framing, options, tone_list) if framing else _pilots(matrix, options)
    received, doubts = choose_antenna(received, options, flag)
    check_size(matrix.name, len(received.rows), MIN_PILOTS, "")
    levels, received = _levels(received, options, framing)
    times, spacing = _times(received, options, period, framing)
    notes += doubts + spacing
    if options.drop_null_tones and (live := received.live()).any():
        received = received.keep(live)
    known = _known(path, options, received)
    if known and times is None:
        notes += row_times(known.matrix, known.rows, None, options, usable=False)[1]
    elif known:
        notes += unread_labels(known.matrix, known.matrix.row_labels)

    tones = received.columns if options.pilot_columns else None
    if framing:
        half = framing.fft_size // 2
        tones = (received.columns + half) % framing.fft_size - half
    elif tone_list:
        tones = tone_numbers(tone_list, received)
    elif options.remove_drift:
        notes += unused_tones(received.matrix)
    if options.drop_null_tones and known:
        live = known.live()
        received, known = received.keep(live), known.keep(live)
        tones = None if tones is None else tones[live]
    hint = size_hint(received, options)
    check_size(matrix.name, len(received.rows), len(received.columns), hint)
    received, known, tones, thinning = thinned(received, known, tones, hint)
    capture = survey(
        received,
        known,
        tones,
        times=times,
        remove_drift=options.remove_drift,
        remedy="--remove-drift",
        without_phase=f"--method {WITHOUT_PHASE}",
        selection=None if options.pilot_columns else "name those that are with --pilot-columns",
        thinning="--symbol-step {step} --offset {first}",
        levels=levels,
        stagger=options.stagger,
        tone_spacing=options.tone_spacing,
        framing=framing,
    )
    turned, doubts = transposition(matrix, options, kind)
    warnings = (*capture.warnings, *notes, *thinning, *doubts)
    return replace(capture, warnings=warnings, turned=turned)


def _levels(
    received: Grid, options: ReadOptions, framing: Framing | None
) -> tuple[Levels | None, Grid]:
    """Those of the rows that are used, and the recording without their label."""
    matrix, used = received.matrix, slice(received.rows.start, None, received.rows.step)
    if framing:
        _refuse(options, f"{matrix.name} is time-domain IQ", "level_db", "level_name")
    if options.level_name is not None:
        levels, received = named_levels(options.level_name, received)
        return levels[used], received
    if options.level_db:
        listed = read_matrix(options.level_db, None, "", tones=True)
        return listed_levels(listed, matrix.shape[0])[used], received
    return None, received


def _times(
    received: Grid, options: ReadOptions, period: float | None, framing: Framing | None
) -> tuple[np.ndarray | None, list[str]]:
    matrix = received.matrix
    check_counter_lengths(matrix, options.counter_lengths)
    if options.times is None:
        return row_times(matrix, received.rows, period, options)
    if framing:
        _refuse(options, f"{matrix.name} is time-domain IQ, which has every symbol", "times")
    times = times_of_file(options.times, received)
    return times, contradictions(matrix, received.rows, times, options)


def _recording(
    path: Path, kind: str, options: ReadOptions
) -> tuple[Matrix, Framing | None, list[str]]:
    """The values, how to cut them into symbols if they are time-domain IQ, and any warnings."""
    sample_rate = options.sample_rate
    if kind == "sigmf":
        _refuse(options, f"{path} is SigMF", "variable", "iq_type")
        matrix, sample_rate = read_sigmf(path, sample_rate)
    elif kind == "raw":
        _refuse(options, f"{path} is raw", "variable")
        matrix = read_raw(path, options.iq_type)
    else:
        matrix = read_matrix(
            path,
            options.variable,
            "--variable",
            options.complex_columns,
            axes=options.axis_names,
            drop_real=options.symbols_in_columns or not options.pilot_columns,
            level=options.level_name,
        )
        _check_complex(matrix)

    is_vector = min(matrix.shape) == 1 and matrix.antennas == 1
    if not is_vector:
        _refuse(options, f"{matrix.name} has rows of its own", "raw_pilots")
    if not (is_vector and (kind in ("sigmf", "raw") or options.fft_size or options.raw_pilots)):
        return matrix, None, []
    matrix = matrix if matrix.shape[1] == 1 else matrix.transposed()
    first = options.offset * (options.raw_pilots or 1)
    _, notes = row_times(matrix, range(first, matrix.shape[0]), None, options, usable=False)
    if options.raw_pilots:
        _refuse(options, "--raw-pilots gives the rows", "symbols_in", "axes")
        return matrix.folded(options.raw_pilots), None, notes
    return matrix, _framing(matrix, options, sample_rate), notes


def _check_complex(matrix: Matrix) -> None:
    if not matrix.is_complex:
        layouts = (
            "; if its columns are real and imaginary parts, add --complex-columns pairs "
            "(re, im, re, im) or halves (re, re, im, im)"
        )
        raise DopplerfxError(
            f"{matrix.name} is real-valued ({shape_of(matrix)}), but complex values are "
            f"needed{layouts * (matrix.shape[1] % 2 == 0 and matrix.antennas == 1)}"
        )


def _pilots(matrix: Matrix, options: ReadOptions) -> Grid:
    if min(matrix.shape) == 1:
        raise DopplerfxError(
            f"{matrix.name} is {shape_of(matrix)}, but [symbols, pilots] with at least "
            f"{MIN_SYMBOLS} symbols is needed; if these are time-domain samples, give --fft-size "
            "and --cp-length, and if they are pilots, --raw-pilots"
        )
    _refuse(options, f"{matrix.name} is not time-domain IQ", "fft_size", "cp_length", "sample_rate")
    if options.tone_spacing and not (options.tones or options.pilot_columns):
        raise DopplerfxError("--tone-spacing needs the pilots' tones: --tones or --pilot-columns")
    if options.axes or (matrix.antennas > 1 and options.symbols_in == "columns"):
        _refuse(options, f"{matrix.name} has three axes, which --axes names", "symbols_in")
    if options.symbols_in == "columns":
        matrix = matrix.transposed()
    rows, width = matrix.shape
    if width > MAX_TONES:
        raise DopplerfxError(
            f"{matrix.name} has {width:,} tones a symbol, over the limit of {MAX_TONES:,}; "
            "--symbols-in or --axes says where the symbols are"
        )
    columns = np.array(options.columns(width), np.intp)
    return Grid(matrix, range(rows)[options.offset :: options.symbol_step], columns)


def _framing(samples: Matrix, options: ReadOptions, sample_rate: float | None) -> Framing:
    _refuse(options, f"{samples.name} is time-domain IQ", "symbols_in", "axes", "tone_spacing")
    given = {
        "--fft-size": options.fft_size,
        "--cp-length": options.prefixes,
        "--tones (or --pilot-columns)": options.tones or options.pilot_columns,
        "--known": options.known or options.known_variable,
    }
    missing = [name for name, value in given.items() if not value]
    if missing or options.fft_size is None:
        rate = f"at {sample_rate:g} Hz" if sample_rate else "with no sample rate"
        raise DopplerfxError(
            f"{samples.name} holds {samples.shape[0]:,} time-domain IQ samples {rate}; to find the "
            f"pilots, give {', '.join(missing + ['--sample-rate'] * (not sample_rate))}, and "
            "--offset unless a symbol starts at sample 0 (there is no cell search); if they are "
            "channel estimates or received pilots, give their number a symbol with --raw-pilots"
        )
    if max(options.prefixes) > options.fft_size:
        raise DopplerfxError(f"--cp-length must not exceed --fft-size ({options.fft_size})")
    return Framing(
        samples=samples,
        fft_size=options.fft_size,
        prefixes=options.prefixes,
        offset=options.offset,
        step=options.symbol_step,
        sample_rate=sample_rate,
    )


def _bins(framing: Framing, options: ReadOptions, tones: Matrix | None) -> Grid:
    size = framing.fft_size
    if tones is None:
        bins = np.array(options.columns(size), np.intp)
    else:
        _refuse(options, "--tones gives the pilots' FFT bins", "pilot_columns")
        bins = whole_tones(tones)
        if bins.min() < -(size // 2) or bins.max() >= size or np.ptp(bins) >= size:
            raise DopplerfxError(
                f"{tones.name} runs from {bins.min()} to {bins.max()}, but the bins of this FFT "
                f"are {-(size // 2)} to {(size - 1) // 2}, or 0 to {size - 1}"
            )
    return Grid(framing.spectra(), range(framing.symbols), bins % size)


def _known(path: Path, options: ReadOptions, received: Grid) -> Grid | None:
    if options.known is None and options.known_variable is None:
        return None
    known = read_matrix(options.known or path, options.known_variable, "--known-variable")
    doubled = known.shape[1] in (2, 2 * len(received.columns), 2 * received.matrix.shape[1])
    if options.complex_columns and doubled and not known.is_complex:
        known = known.paired(options.complex_columns)
    return known_grid(_oriented(known, options), received, hint=doubled and not known.is_complex)


def _oriented(known: Matrix, options: ReadOptions) -> Matrix:
    """Known symbols are laid out as the recording is."""
    return known.transposed() if options.symbols_in_columns and min(known.shape) > 1 else known


def _refuse(options: ReadOptions, reason: str, *names: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise DopplerfxError(f"{reason}, so {flag(name)} does not apply")
