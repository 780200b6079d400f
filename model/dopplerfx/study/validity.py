"""How many of a scenario's results are valid, why the others are not, and what would cure that."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..words.flags import INVALID, Flag

Row = Mapping[str, Any]

TOO_FAST = "too_fast"  # counted beside the flags
_CURES = {
    "warmup": "the core is still warming up; raise settle and symbols, or any event_period",
    "silence": "the input rounds to zero; raise level_db, or give rx and h more fraction bits",
    "framing": "rows repeat the time of the one before; mend the capture's times",
    "no_signal": "no path stands out of the noise; raise snr_db",
    "eta_range": (
        "the method cannot read this Doppler; change fd_hz or carrier_offset, or use another method"
    ),
    "held": "symbols are being left out; mend the gaps in the capture",
}


def count_causes(flags: NDArray[np.integer], too_fast: NDArray[np.bool_]) -> dict[str, int]:
    """How many of the results that are not valid have each flag, and are too fast."""
    counts = {
        flag.name.lower(): flags & int(flag) != 0 for flag in Flag if flag & INVALID and flag.name
    }
    counts[TOO_FAST] = too_fast & (flags & int(INVALID) != 0)
    return {cause: int(hits.sum()) for cause, hits in counts.items() if hits.any()}


def commonest_cause(draws: Iterable[Mapping[str, int]]) -> dict[str, Any]:
    """The flag that most of those results have, and whether most of them are too fast."""
    counts = sum(map(Counter, draws), Counter[str]())
    too_fast = counts.pop(TOO_FAST, 0)
    flag, count = max(counts.items(), key=lambda item: item[1], default=(None, 0))
    return {"commonest_flag": flag, TOO_FAST: 2 * too_fast > count}


def why_void(name: str, row: Row, least_pct: float) -> str:
    """Of a scenario that has too few valid results."""
    valid_pct = min(row["valid_pct"], row["float_valid_pct"])
    share = f"only {valid_pct:.2g} % of the results are" if valid_pct else "no result is"
    flag = row["commonest_flag"]
    cure = _CURES[flag]
    if row[TOO_FAST] and flag != "warmup":
        range_hz = float(f"{row['range_hz']:.3g}")
        cure = (
            f"the Doppler is out of range, which ends near {range_hz:g} Hz; lower fd_hz, "
            "or bring the pilots closer in time"
        )
    return (
        f"{share} valid at {name}, so it proves nothing (valid_pct asks for {least_pct:g} %). "
        f"The commonest flag is {flag}: {cure}"
    )
