"""The flag bits of a result. `rtl/dfx_defs.vh` numbers them alike."""

from enum import IntFlag


class Flag(IntFlag):
    """Why a result is not valid. SATURATED alone leaves it valid."""

    WARMUP = 1  # too few symbols so far, or the history is refilling after a skipped symbol
    SILENCE = 2  # every LS estimate of the symbol was zero
    FRAMING = 4  # the symbol had more or fewer than P pilots, or the number of the one before
    NO_SIGNAL = 8  # no path stands out of the noise
    ETA_RANGE = 16  # out of range: eta is 0 or at least 1, or the band reaches the reference
    SATURATED = 32  # some signal clipped during this symbol
    HELD = 64  # the symbol did not update the estimator; the other fields are zero


INVALID = Flag.WARMUP | Flag.SILENCE | Flag.FRAMING | Flag.NO_SIGNAL | Flag.ETA_RANGE | Flag.HELD
FLAG_BITS = len(Flag)


def flag_names(flags: int) -> list[str]:
    return [name.lower() for name, flag in Flag.__members__.items() if flags & flag]
