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
WARM_UP = 64  # symbols without a valid estimate, by default


def choose_antenna(
    received: Grid, options: ReadOptions, spell: Callable[[str], str]
) -> tuple[Grid, list[str]]:
    """The chosen antenna, and a warning if the axes look mixed up. `spell` names an option."""
    matrix = received.matrix
    hint = "" if options.axes else axes_hint(matrix, spell("axes"))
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


def axes_hint(matrix: Matrix, option: str) -> str:
    read_as = f"; it was read as [symbols, antennas, pilots], and {option} names another order"
    return read_as * (matrix.antennas > 1)


def transposition(matrix: Matrix, options: ReadOptions, kind: str) -> tuple[str, list[str]]:
    """`Capture.turned`, and a warning if the symbols may well be in columns.

    NumPy files are taken at their word. MATLAB's toolboxes put the symbols in columns.
    """
    rows, width = matrix.shape
    if options.symbols_in or options.axes or options.raw_pilots or min(rows, width) == 1:
        return "", []
    if matrix.antennas > 1:
        turned = axes_hint(matrix, "--axes")
        return turned, [f"{matrix.name} is {shape_of(matrix)}{turned}"] * (kind == "mat")
    fits = MIN_PILOTS <= rows <= (MAX_NR_TONES if width > WARM_UP else MAX_PILOTS)
    if options.pilot_columns or options.drop_null_tones:
        doubtful = kind == "mat"
    else:
        doubtful = fits and (kind == "mat" or (kind == "text" and rows < width))
    doubt = (
        f"{matrix.name} is {shape_of(matrix)} and was read as {rows} symbols; --symbols-in columns "
        f"reads it as {width}, and --symbols-in rows confirms this reading"
    )
    turned = f"; --symbols-in columns reads it as {width} symbols" * (fits and rows < width)
    return turned, [doubt] * doubtful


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
        return "" if options.axes else axes_hint(received.matrix, "--axes")
    turn = not (options.symbols_in or options.raw_pilots) and len(received.rows) >= MIN_PILOTS
    return "; if the symbols are in columns, add --symbols-in columns" * turn + (
        "; if this is a full grid, name its pilots with --pilot-columns"
        * (len(received.columns) > MAX_PILOTS)
    )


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
