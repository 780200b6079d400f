"""From a file and its options, or from arrays, to a `Capture`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..config import MAX_PILOTS, MIN_PILOTS
from ..errors import DopplerfxError
from .capture import Capture, survey
from .files import file_kind, read_matrix
from .grid import Grid, known_grid, tone_numbers, whole_tones
from .iq import read_raw, read_sigmf
from .matrix import Matrix, dimensions
from .ofdm import Framing
from .options import MAX_TONES, ReadOptions, flag

MIN_SYMBOLS = 2


def open_capture(path: str | os.PathLike[str], options: ReadOptions | None = None) -> Capture:
    """Read the file through once, so that any fault in it is raised here and not in mid-run."""
    try:
        return _open(Path(path), options or ReadOptions())
    except OSError as error:
        raise DopplerfxError(
            f"cannot read {error.filename or path}: {error.strerror or error}"
        ) from error


def capture_from_array(
    pilots: Any, known: Any = None, tones: Any = None, remove_drift: bool = False
) -> Capture:
    """`pilots` is `[symbols, pilots]`. It is neither changed nor copied, so leave it as it is."""
    array = _array("pilots", pilots)
    matrix = Matrix.of("pilots", array)
    if not matrix.is_complex:
        raise DopplerfxError(f"pilots is real-valued ({array.dtype}), but must be complex")
    if array.ndim < 2:
        raise DopplerfxError(f"pilots must be [symbols, pilots], but its shape is {array.shape}")
    turn = "; if the symbols are in columns, transpose it" * _fits(matrix.shape[0])
    _check_size("pilots", *matrix.shape, turn)
    received = Grid.of(matrix)
    return survey(
        received,
        None if known is None else known_grid(Matrix.of("known", _array("known", known)), received),
        None
        if tones is None
        else tone_numbers(Matrix.of("tones", _array("tones", tones)), received),
        remove_drift=remove_drift,
        remedy="remove_drift=True",
    )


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


def _open(path: Path, options: ReadOptions) -> Capture:
    kind = file_kind(path, raw=options.iq_type is not None)
    sample_rate = options.sample_rate
    if kind == "sigmf":
        _refuse(options, f"{path} is SigMF", "variable", "iq_type")
        matrix, stated_rate = read_sigmf(path)
        sample_rate = sample_rate or stated_rate
    elif kind == "raw":
        _refuse(options, f"{path} is raw IQ", "variable")
        matrix = read_raw(path, options.iq_type)
    else:
        matrix = read_matrix(path, options.variable, "--variable", options.complex_columns)
        _check_complex(matrix)

    tone_list = read_matrix(options.tones, None, "", tones=True) if options.tones else None
    framing = None
    if kind in ("sigmf", "raw") or (min(matrix.shape) == 1 and options.fft_size):
        framing = _framing(matrix, options, sample_rate)
        received = _bins(framing, options, tone_list)
    else:
        received = _pilots(matrix, options, kind)
    _check_size(matrix.name, len(received.rows), MIN_PILOTS, "")
    if options.drop_null_tones and (live := received.live()).any():
        received = received.keep(live)
    known = _known(path, options, received)

    tones = received.columns if options.pilot_columns else None
    if framing:
        tones = (
            received.columns + framing.fft_size // 2
        ) % framing.fft_size - framing.fft_size // 2
    elif tone_list:
        tones = tone_numbers(tone_list, received)
    if options.drop_null_tones and known:
        live = known.live()
        received, known = received.keep(live), known.keep(live)
        tones = None if tones is None else tones[live]
    _check_size(matrix.name, len(received.rows), len(received.columns), _hint(received, options))
    return survey(
        received,
        known,
        tones,
        remove_drift=options.remove_drift,
        remedy="--remove-drift",
        tone_spacing=options.tone_spacing,
        framing=framing,
    )


def _check_complex(matrix: Matrix) -> None:
    if not matrix.is_complex:
        layouts = (
            "; if its columns are real and imaginary parts, add --complex-columns pairs "
            "(re, im, re, im) or halves (re, re, im, im)"
        )
        raise DopplerfxError(
            f"{matrix.name} is real-valued ({dimensions(matrix.shape)}), but complex values are "
            f"needed{layouts * (matrix.shape[1] % 2 == 0)}"
        )


def _pilots(matrix: Matrix, options: ReadOptions, kind: str) -> Grid:
    shape = dimensions(matrix.shape)
    if min(matrix.shape) == 1:
        raise DopplerfxError(
            f"{matrix.name} is {shape}, but [symbols, pilots] with at least {MIN_SYMBOLS} symbols "
            "is needed; if these are time-domain samples, give --fft-size and --cp-length"
        )
    _refuse(options, f"{matrix.name} is not time-domain IQ", "fft_size", "cp_length", "sample_rate")
    if options.tone_spacing and not (options.tones or options.pilot_columns):
        raise DopplerfxError("--tone-spacing needs the pilots' tones: --tones or --pilot-columns")
    rows, width = matrix.shape
    if options.symbols_in == "columns":
        matrix = matrix.transposed()
    elif options.symbols_in is None and _may_be_transposed(kind, rows, width, options):
        doubt = (
            f"{matrix.name} is {shape} and was read as {rows} symbols; --symbols-in columns reads "
            f"it as {width}, and --symbols-in rows confirms this reading"
        )
        matrix = replace(matrix, warnings=(*matrix.warnings, doubt))
    rows, width = matrix.shape
    if width > MAX_TONES:
        raise DopplerfxError(
            f"{matrix.name} has {width:,} tones a symbol, over the limit of {MAX_TONES:,}; "
            "--symbols-in says whether the symbols are in rows or columns"
        )
    columns = np.array(options.columns(width), np.intp)
    return Grid(matrix, range(rows)[options.offset :: options.symbol_step], columns)


def _may_be_transposed(kind: str, rows: int, width: int, options: ReadOptions) -> bool:
    """NumPy files are taken at their word. MATLAB's toolboxes put the symbols in columns."""
    if options.pilot_columns or options.drop_null_tones:
        return kind == "mat"
    return _fits(rows) and (kind == "mat" or (kind == "text" and rows < width))


def _framing(samples: Matrix, options: ReadOptions, sample_rate: float | None) -> Framing:
    _refuse(options, f"{samples.name} is time-domain IQ", "symbols_in", "tone_spacing")
    samples = samples if samples.shape[1] == 1 else samples.transposed()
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
            "--offset unless a symbol starts at sample 0 (there is no cell search)"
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
    if options.symbols_in == "columns" and min(known.shape) > 1:
        known = known.transposed()
    return known_grid(known, received, hint=doubled and not known.is_complex)


def _refuse(options: ReadOptions, reason: str, *names: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise DopplerfxError(f"{reason}, so {flag(name)} does not apply")


def _fits(pilots: int) -> bool:
    return MIN_PILOTS <= pilots <= MAX_PILOTS


def _hint(received: Grid, options: ReadOptions) -> str:
    if options.drop_null_tones and len(received.columns) < MIN_PILOTS:
        return " once the null tones are dropped"
    if options.pilot_columns or options.fft_size:
        return ""
    turn = options.symbols_in is None and _fits(received.matrix.shape[0])
    return "; if the symbols are in columns, add --symbols-in columns" * turn + (
        "; if this is a full grid, name its pilots with --pilot-columns"
        * (len(received.columns) > MAX_PILOTS)
    )


def _check_size(name: str, symbols: int, pilots: int, hint: str) -> None:
    if symbols < MIN_SYMBOLS:
        raise DopplerfxError(
            f"{name} has too few symbols: {symbols} to use, and at least {MIN_SYMBOLS} are needed"
        )
    if not _fits(pilots):
        raise DopplerfxError(
            f"{name} has {pilots} pilots a symbol, outside the range of {MIN_PILOTS} to "
            f"{MAX_PILOTS}{hint}"
        )
