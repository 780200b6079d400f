"""What the guard tells `edges`, in two bits of the flags that nothing between them uses."""

from ...fixed.jit import inlined
from ...words.flags import Flag

# On a symbol that the guard holds back, so that the window starts again as after a silent one
HELD_BACK = int(Flag.SILENCE | Flag.ETA_RANGE)
# On any other, the lower of two bits with the longest gap in the window
GAP_LSB = int(Flag.NO_SIGNAL).bit_length() - 1
_GAP_MASK = 3


@inlined
def gap_of(flags: int) -> int:
    return (flags >> GAP_LSB) & _GAP_MASK


@inlined
def without_note(flags: int) -> int:
    """Of an unusable symbol, which was not silent at the input if the guard held it back."""
    return flags & ~HELD_BACK if flags & Flag.ETA_RANGE.value else flags
