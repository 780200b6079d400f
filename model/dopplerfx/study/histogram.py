"""How a signal's magnitudes are spread over the bits, and how many its format cannot hold."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..words.format import Format


def count_bits(parts: NDArray[Any], form: Format, source: Format | None) -> dict[str, Any]:
    """Bit b counts the magnitudes from 2**b up to 2**(b + 1), by the text of b.

    `source` is the format of the same range that the values come from, if they can clip in it. One
    that is at its ends has lost its true size, and counts in the first bit beyond the range.
    """
    values = parts[parts != 0]
    bits = np.frexp(values)[1] - 1
    if source is None:
        overflows = np.zeros(len(values), bool)
    else:
        words = values * 2.0**source.frac
        overflows = (words >= source.max) | (words <= source.min)
    top = form.integer - 1
    bits = np.where(overflows, np.maximum(bits, top + 1), np.minimum(bits, top))
    lowest = int(bits.min(initial=0))
    counts = enumerate(np.bincount(bits - lowest).tolist(), lowest)
    return {"zeros": parts.size - len(values), "bits": {str(bit): n for bit, n in counts if n}}


def joined(histograms: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    zeros, bits = 0, Counter[str]()
    for histogram in histograms:
        zeros += histogram["zeros"]
        bits.update(histogram["bits"])
    return {"zeros": zeros, "bits": {bit: bits[bit] for bit in sorted(bits, key=int)}}


def kind_of(bit: int, form: Format) -> str:
    """An underflow is not zero, but is smaller than the format's last bit."""
    return "overflow" if bit >= form.integer else "underflow" if bit < -form.frac else "inside"


def shares(histogram: Mapping[str, Any], form: Format) -> dict[str, float | None]:
    """In percent of all the values."""
    kinds = Counter[str]()
    for bit, count in histogram["bits"].items():
        kinds[kind_of(int(bit), form)] += count
    total = kinds.total() + histogram["zeros"]
    return {
        f"{kind}_pct": 100 * kinds[kind] / total if total else None
        for kind in ("overflow", "underflow")
    }
