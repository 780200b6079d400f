"""How every checker says that a word is wrong."""

from ..words.streams import Stream
from .hexfile import UNKNOWN


def place(stream: Stream, index: int) -> str:
    symbol, element = divmod(index, stream.beats)
    return f"stage {stream.name}, symbol {symbol}, element {element}"


def mismatch(stream: Stream, index: int, expected: int, got: int) -> str:
    """Name the place of word `index`, and each field that differs with both its values."""
    wanted = f"expected {expected:0{stream.digits}x}"
    if got == UNKNOWN:
        return f"{place(stream, index)}: {wanted}, got X or Z bits"
    ours, theirs = stream.unpack(expected), stream.unpack(got)
    fields = [
        f"{name} expected {value}, got {theirs[name]} ({theirs[name] - value:+} LSB)"
        for name, value in ours.items()
        if value != theirs[name]
    ]
    padding = f"{wanted}, got {got:0{stream.digits}x}, which differs between the fields"
    return f"{place(stream, index)}: {'; '.join(fields) or padding}"
