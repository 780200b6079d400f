"""What the model keeps for each site, which is a place where the core rounds or saturates.

The search for golden vectors can watch a site for the rare events that a wrong design would
mishandle, and can make the site mishandle them, to see whether the result shows it. No other run
does either. The sites of the shared blocks are listed here, and a method adds its own.
"""

from enum import IntFlag
from typing import NamedTuple

from ..config import ROUNDING_MODES
from ..words.format import Format
from .jit import rarely_called
from .state import Records, rows_of

HALF_EVEN, HALF_UP, HALF_AWAY, FLOOR, TO_ZERO = range(len(ROUNDING_MODES))


class Site:
    rounding: int  # one of the modes above
    saturations: int
    peak: int  # the greatest magnitude so far, before saturation
    watched: int  # this and the next two are sets of `Event`
    seen: int
    mishandled: int


Sites = Records  # of Site


class Event(IntFlag):
    """A tie is named after its sign, and after the integer below it."""

    POSITIVE_EVEN_TIE = 1
    POSITIVE_ODD_TIE = 2
    NEGATIVE_EVEN_TIE = 4
    NEGATIVE_ODD_TIE = 8
    ROUND_UP = 16  # a value above a tie, on which rounding and truncating differ
    TOP_BIT = 32  # a value that a word of one bit less could not hold
    OVERFLOW = 64
    UNDERFLOW = 128
    BITS_DROPPED = 256  # nothing to mishandle: it shows that the site rounds at all
    FLAG = 512  # a clamp that raises the flag `saturated`


POSITIVE_TIES = Event.POSITIVE_EVEN_TIE | Event.POSITIVE_ODD_TIE
NEGATIVE_TIES = Event.NEGATIVE_EVEN_TIE | Event.NEGATIVE_ODD_TIE
ROUNDINGS = int(POSITIVE_TIES | NEGATIVE_TIES | Event.ROUND_UP)


class About(NamedTuple):
    signal: str | None  # whose saturations and peak it adds to
    rounds: bool = True
    saturates: bool = True
    signed: bool = True  # whether its input can be negative
    normalised: bool = False  # so it fits, unless it rounds up
    flags: bool = False  # whether a clamp raises the flag `saturated`


SHARED_SITES = {
    "h": About("h", flags=True),
    "turn": About("q", rounds=False, flags=True),
    "c": About("c", flags=True),
    "z": About("z", flags=True),
    "coef": About(None, normalised=True),
    "exponent": About("exponent", rounds=False, flags=True),
    "a": About("a", normalised=True),
    "work": About("work", normalised=True, flags=True),
    "rsqrt": About("rsqrt", signed=False),
    "q": About("q", flags=True),
    "diag": About("diag", signed=False, flags=True),
    "proj": About("proj", flags=True),
    "deflate": About("work", flags=True),
    "mdl_log": About(None, saturates=False, signed=False),
}
SNR_SITES = {"snr_log": About(None, saturates=False, signed=False), "snr": About(None)}
SITE = rows_of(SHARED_SITES)


@rarely_called
def watch_rounding(x: int, shift: int, y: int, site: Site) -> int:
    """Note what kind of rounding made y of x / 2**shift. If it is mishandled, go the other way."""
    if shift <= 0:
        return y
    below, half = x >> shift, 1 << (shift - 1)
    rest = x - (below << shift)
    event = 0
    if rest == half:
        event = Event.POSITIVE_EVEN_TIE.value << (2 * int(x < 0) + (below & 1))
    elif rest > half:
        event = Event.ROUND_UP.value
    site.seen |= event | Event.BITS_DROPPED.value
    return 2 * below + 1 - y if site.mishandled & event else y


@rarely_called
def watch_saturation(x: int, to: Format, y: int, site: Site) -> int:
    """Note how x, which saturates to y, lies in its word. If that is mishandled, wrap."""
    top = 1 << (to.word - to.signed)
    least = -top * to.signed
    event = Event.OVERFLOW.value if x > y else Event.UNDERFLOW.value if x < y else 0
    if not least // 2 <= y < top // 2:
        event |= Event.TOP_BIT.value
    site.seen |= event | (Event.FLAG.value if x != y else 0)
    if site.mishandled & event & Event.TOP_BIT.value:
        return least // 2 if y < 0 else top // 2 - 1
    return (x - least) % (top - least) + least if site.mishandled & event else y
