"""Symbols of exactly P pilots from a stream of input words: `dfx_framer`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..words.streams import Stream
from .arith import Words


def frame(stream: Stream, words: Sequence[int]) -> tuple[Words, Words, NDArray[np.bool_]]:
    """The received and known pilots, and which symbols were padded with zeros or cut short."""
    ends = [i + 1 for i, word in enumerate(words) if word >> stream.width]
    lengths = np.diff([0, *ends]).astype(int)
    symbol = np.repeat(np.arange(len(ends)), lengths)
    pilot = np.arange(len(symbol)) - np.repeat(np.array(ends, int) - lengths, lengths)
    kept = pilot < stream.beats
    parts = np.zeros((len(ends), len(stream.fields), stream.beats), np.int32)
    for i, (_, form, lsb) in enumerate(stream.fields):
        raw = np.array([word >> lsb & (1 << form.word) - 1 for word in words], np.int64)
        parts[symbol[kept], i, pilot[kept]] = ((raw ^ -form.min) + form.min)[kept]
    return parts[:, :2].copy(), parts[:, 2:].copy(), lengths != stream.beats


def input_words(stream: Stream, rx: Words, pilot: Words) -> list[int]:
    """The inverse, for whole symbols."""
    parts = (rx[:, 0], rx[:, 1], pilot[:, 0], pilot[:, 1])
    return stream.pack({f.name: part for f, part in zip(stream.fields, parts, strict=True)})
