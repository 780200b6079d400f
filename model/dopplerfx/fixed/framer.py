"""Symbols of exactly P pilots from a stream of input words: `dfx_framer`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..words.stream import Stream
from .arith import Wide, Words


class Framed(NamedTuple):
    """Whole symbols, as `Core.run` takes them."""

    rx: Words
    pilot: Words
    misframed: NDArray[np.bool_] | bool = False  # padded with zeros, or cut short
    time: Wide | None = None

    def first(self, symbols: int) -> "Framed":
        """Of a stimulus that has no misframed symbol."""
        time = None if self.time is None else self.time[:symbols]
        return Framed(self.rx[:symbols], self.pilot[:symbols], False, time)


def frame(stream: Stream, words: Sequence[int]) -> Framed:
    ends = [i + 1 for i, word in enumerate(words) if word >> stream.width]
    lengths = np.diff([0, *ends]).astype(int)
    symbol = np.repeat(np.arange(len(ends)), lengths)
    pilot = np.arange(len(symbol)) - np.repeat(np.array(ends, int) - lengths, lengths)
    kept = pilot < stream.beats
    parts = np.zeros((len(ends), len(stream.fields), stream.beats), np.int64)
    for i, (_, form, lsb) in enumerate(stream.fields):
        raw = np.array([word >> lsb & (1 << form.word) - 1 for word in words], np.int64)
        parts[symbol[kept], i, pilot[kept]] = ((raw ^ -form.min) + form.min)[kept]
    rx, known = parts[:, 0:2].astype(np.int32), parts[:, 2:4].astype(np.int32)
    return Framed(rx, known, lengths != stream.beats, parts[:, 4] if stream.user_bits else None)


def input_words(stream: Stream, rx: Words, pilot: Words, time: Wide | None = None) -> list[int]:
    """The inverse, for whole symbols."""
    parts = {"rx_re": rx[:, 0], "rx_im": rx[:, 1], "pilot_re": pilot[:, 0], "pilot_im": pilot[:, 1]}
    return stream.pack(parts | {"time": time})
