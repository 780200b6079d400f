"""What the methods that average over a frame of symbols have in common."""

from dataclasses import fields

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..config import Config
from ..errors import DopplerfxError
from ..support.checks import check_int
from ..words.flags import Flag
from ..words.readings import Readings
from .tracker import Complex, Real, inverse_j0

WINDOW = 1024
SILENT, REFILLING = Flag.HELD | Flag.SILENCE, Flag.HELD | Flag.WARMUP


def checked_window(config: Config, window: int | None) -> int:
    """A window must outlast the warm-up, or no result would ever be valid."""
    least = config.warmup + config.beta + 1
    return max(WINDOW, least) if window is None else check_int("window", window, least, 1 << 20)


def checked_block(block: ArrayLike, width: int, least: int = 0) -> Complex:
    try:
        array = np.asarray(block, complex)
    except (TypeError, ValueError) as error:
        raise DopplerfxError("the input must be an array of complex numbers") from error
    if array.ndim != 2 or array.shape[1] != width:
        raise DopplerfxError(f"the input must be [symbols, {width}], not {list(array.shape)}")
    if len(array) < least:
        raise DopplerfxError("the input has no symbols")
    if not np.isfinite(array).all():
        raise DopplerfxError("the input holds NaN or infinity")
    return array


def held_flags(block: Complex, lag: int) -> NDArray[np.int64]:
    """Zero for a symbol that is not silent and follows `lag` others that are not."""
    live, index = np.count_nonzero(block, axis=1) > 0, np.arange(len(block))
    since_silence = index - np.maximum.accumulate(np.where(live, -1, index))
    return np.select([~live, since_silence <= lag], [int(SILENT), int(REFILLING)], 0)


def lagged_pairs(block: Complex, lag: int) -> tuple[Complex, Complex]:
    """H(n) and H(n - lag) for every symbol that is not held."""
    used = np.flatnonzero(held_flags(block, lag) == 0)
    return block[used], block[used - lag]


def flagged(flags: int, lag: int) -> Readings:
    """One entry with no estimate in it."""
    out = Readings.zeros(1)
    out.flags[0], out.lag[0] = flags, lag
    return out


def from_eta(eta: Real, lag: float) -> Readings:
    """Invert J0 for correlations measured `lag` symbol periods apart."""
    out = Readings.zeros(len(eta))
    # On a constant channel, rounding can leave eta a few ulps short of 1.
    out.flags[(eta <= 0) | (eta >= 1 - 1e-13)] = Flag.ETA_RANGE
    out.eta[:], out.lag[:] = np.minimum(eta, 1), int(lag)
    out.doppler[:] = inverse_j0(eta) / (2 * np.pi * lag)
    return out


def looks_like_noise(coherence: Real, products: NDArray[np.int64]) -> NDArray[np.bool_]:
    """White noise exceeds this normalised correlation with probability exp(-16)."""
    return coherence**2 * products < 16


def withhold(track: Readings, where: NDArray[np.bool_], flags: ArrayLike) -> None:
    """Replace estimates by the reason that there is none."""
    track.doppler[where] = track.eta[where] = track.rank[where] = 0
    track.flags[where] = np.broadcast_to(flags, where.shape)[where]


def entries(track: Readings, index: ArrayLike) -> Readings:
    return Readings(*(getattr(track, f.name)[index] for f in fields(Readings)))
