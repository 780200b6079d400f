"""What every method and engine returns for a run of symbols."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from .flags import INVALID


@dataclass(frozen=True)
class Readings:
    """One entry per symbol, in units that need no symbol period."""

    doppler: NDArray[np.float64]  # fd * Ts, in cycles per symbol
    eta: NDArray[np.float64]
    rank: NDArray[np.int64]
    lag: NDArray[np.int64]  # symbols between the two estimates that eta correlates
    snr_db: NDArray[np.float64]  # per pilot; NaN if the method does not measure it
    flags: NDArray[np.int64]
    shift: NDArray[np.float64]  # the band's middle; NaN if the method does not measure it

    @classmethod
    def zeros(cls, symbols: int) -> "Readings":
        return cls(
            doppler=np.zeros(symbols),
            eta=np.zeros(symbols),
            rank=np.zeros(symbols, np.int64),
            lag=np.zeros(symbols, np.int64),
            snr_db=np.full(symbols, np.nan),
            flags=np.zeros(symbols, np.int64),
            shift=np.full(symbols, np.nan),
        )

    @classmethod
    def join(cls, parts: Sequence["Readings"]) -> "Readings":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @property
    def valid(self) -> NDArray[np.bool_]:
        return (self.flags & int(INVALID)) == 0
