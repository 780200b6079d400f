"""Whether the axes that were read are plausible, and what to say where they may not be."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..config import MAX_PILOTS, MIN_PILOTS
from ..errors import DopplerfxError
from .grid import Grid
from .matrix import Matrix, dimensions
from .options import MAX_ANTENNAS, MAX_TONES, ReadOptions

MIN_SYMBOLS = 2
MAX_NR_TONES = 3300


def choose_antenna(
    received: Grid, options: ReadOptions, spell: Callable[[str], str]
) -> tuple[Grid, list[str]]:
    """The chosen antenna, and a warning if the axes look mixed up. `spell` names an option."""
    matrix = received.matrix
    hint = axes_hint(matrix, options, spell("axes"))
    has = f"{matrix.name} has {matrix.antennas} antenna{'s' * (matrix.antennas > 1)}"
    if options.antenna is None and matrix.antennas > MAX_ANTENNAS:
        raise DopplerfxError(
            f"{has}, over the limit of {MAX_ANTENNAS} unless {spell('antenna')} chooses one{hint}"
        )
    if (options.antenna or 0) >= matrix.antennas:
        raise DopplerfxError(
            f"{has}, counting from 0, so {spell('antenna')} cannot be {options.antenna}{hint}"
        )
    doubtful = hint and matrix.antennas >= min(matrix.shape)
    return replace(received, antenna=options.antenna), [has + hint] if doubtful else []


def axes_hint(matrix: Matrix, options: ReadOptions, option: str = "--axes") -> str:
    if matrix.antennas == 1 or options.axes:
        return ""
    return f"; it was read as [symbols, antennas, pilots], and {option} names another order"


def transposition(matrix: Matrix, options: ReadOptions, kind: str) -> tuple[str, list[str]]:
    """`Capture.turned`, and a warning if the symbols may well be in columns.

    NumPy files are taken at their word. MATLAB's toolboxes put the symbols in columns.
    """
    rows, width = matrix.shape
    if options.symbols_in or options.axes or options.raw_pilots or min(rows, width) == 1:
        return "", []
    if matrix.antennas > 1:
        turned = axes_hint(matrix, options)
        return turned, [f"{matrix.name} is {shape_of(matrix)}{turned}"] if kind == "mat" else []
    fits = MIN_PILOTS <= rows <= MAX_NR_TONES
    wide = fits and rows < width
    if options.pilot_columns or options.drop_null_tones:
        doubtful = kind == "mat"
    else:
        doubtful = (kind == "mat" and fits) or (kind == "text" and wide)
    doubt = (
        f"{matrix.name} is {shape_of(matrix)} and was read as {rows} symbols; --symbols-in columns "
        f"reads it as {width}, and --symbols-in rows confirms this reading"
    )
    turned = f"; --symbols-in columns reads it as {width} symbols" if wide else ""
    return turned, [doubt] if doubtful else []


def thinned(
    received: Grid, known: Grid | None, tones: np.ndarray | None, hint: str
) -> tuple[Grid, Grid | None, np.ndarray | None, list[str]]:
    """Every n-th pilot, so that they stay evenly spaced and span the whole band."""
    pilots = len(received.columns)
    if pilots <= MAX_PILOTS:
        return received, known, tones, []
    kept = slice(None, None, -(-pilots // MAX_PILOTS))
    received = received.keep(kept)
    message = (
        f"{received.matrix.name} has {pilots} pilots a symbol and the core takes {MAX_PILOTS}, so "
        f"they were thinned to one in {kept.step}, which leaves {len(received.columns)}{hint}"
    )
    return received, known and known.keep(kept), None if tones is None else tones[kept], [message]


def unused_tones(matrix: Matrix) -> list[str]:
    """A file does not say whether its tone numbers are signed, or are FFT bins at all."""
    return [
        f"{matrix.name}: {label.name!r} numbers the tones unevenly, but drift was removed as if "
        "they were evenly spaced; give their FFT bins with --tones"
        for label in matrix.column_labels
        if label.kind in ("tone", "index") and not np.allclose(np.diff(label.values, 2), 0)
    ]


def shape_of(matrix: Matrix) -> str:
    rows, width = matrix.shape
    return dimensions((rows, matrix.antennas, width) if matrix.antennas > 1 else matrix.shape)


def size_hint(received: Grid, options: ReadOptions) -> str:
    if options.drop_null_tones and len(received.columns) < MIN_PILOTS:
        return " once the null tones are dropped"
    if options.pilot_columns or options.fft_size:
        return ""
    if received.matrix.antennas > 1 or options.axes:
        return axes_hint(received.matrix, options)
    hint = ""
    if len(received.rows) >= MIN_PILOTS and not (options.symbols_in or options.raw_pilots):
        hint += "; if the symbols are in columns, add --symbols-in columns"
    if len(received.columns) > MAX_PILOTS:
        hint += "; if this is a full grid, name its pilots with --pilot-columns"
    return hint


def check_size(name: str, symbols: int, pilots: int, hint: str) -> None:
    if symbols < MIN_SYMBOLS:
        raise DopplerfxError(
            f"{name} has too few symbols: {symbols} to use, and at least {MIN_SYMBOLS} are needed"
        )
    if not MIN_PILOTS <= pilots <= MAX_TONES:
        raise DopplerfxError(
            f"{name} has {pilots} pilots a symbol, outside the range of {MIN_PILOTS} to "
            f"{MAX_PILOTS}, or {MAX_TONES:,} before thinning{hint}"
        )
