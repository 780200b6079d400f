"""How every checker says that a word is wrong."""

from collections.abc import Sequence

from ..words.flags import flag_names
from ..words.stream import Stream
from .hexfile import UNKNOWN

_WORD_FOR_WORD = ("input", "ls")  # each word of these comes from one word of the input


def place(stream: Stream, index: int) -> str:
    symbol, element = divmod(index, stream.beats)
    return f"stage {stream.name}, symbol {symbol}, element {element}"


def mismatch(stream: Stream, index: int, expected: int, got: int) -> str:
    """Name the place of word `index`, and each field that differs with both its values."""
    wanted = f"expected {expected:0{stream.digits}x}"
    if got == UNKNOWN:
        return f"{place(stream, index)}: {wanted}, got X or Z bits"
    ours, theirs = stream.unpack(expected), stream.unpack(got)
    fields = [_field(name, ours[name], theirs[name]) for name in ours if ours[name] != theirs[name]]
    padding = f"{wanted}, got {got:0{stream.digits}x}, which differs between the fields"
    return f"{place(stream, index)}: {'; '.join(fields) or padding}"


def _field(name: str, expected: int, got: int) -> str:
    if name == "flags":
        return f"flags expected {flag_list(expected)}, got {flag_list(got)}"
    size = "" if name == "tlast" else f" ({got - expected:+} LSB)"
    return f"{name} expected {expected}, got {got}{size}"


def flag_list(flags: int) -> str:
    return "+".join(flag_names(flags)) or "none"


def input_word(stream: Stream, index: int, source: Stream, words: Sequence[int]) -> str:
    """Name the word of `source` behind word `index` of `stream`. Where a whole symbol's words
    are behind it, that is the last of them. Words count from 0, as `$readmemh` does."""
    symbol, element = divmod(index, stream.beats)
    starts = [0, *(i for i, word in enumerate(words, 1) if word >> source.width)]
    if symbol + 1 >= len(starts):
        return f"after the last word of {source.name}"
    first, last = starts[symbol], starts[symbol + 1] - 1
    if stream.beats == source.beats == last - first + 1 and stream.name in _WORD_FOR_WORD:
        first = last = first + element
    value = f"{words[last]:0{source.digits}x}"
    if first == last:
        return f"from {source.name} word {last}, {value}"
    return f"from {source.name} words {first} to {last}, the last {value}"
