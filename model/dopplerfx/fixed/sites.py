"""Every place where the core rounds or saturates, and what the model keeps for each.

A site is a row of integers: its rounding mode and its statistics. The search for golden vectors
can also watch a site for the rare events that a wrong design would mishandle, and can make the
site mishandle them, to see whether the result shows it. No other run does either.
"""

from collections import namedtuple
from collections.abc import Callable
from dataclasses import fields
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..config import ROUNDING_MODES
from ..config.formats import Formats
from ..words.format import Format
from .jit import rarely_called

Site = NDArray[np.int64]
Sites = NDArray[np.int64]  # [site, column]

HALF_EVEN, HALF_UP, HALF_AWAY, FLOOR, TO_ZERO = range(len(ROUNDING_MODES))
COLUMNS = 6  # of which the last three hold events
ROUNDING, SATURATIONS, PEAK, WATCHED, SEEN, MISHANDLED = range(COLUMNS)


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
SITES = SHARED_SITES | {
    "change": About("work", flags=True),
    "probe": About("z", flags=True),
    "energy_sample": About("mean", signed=False, flags=True),
    "mode_sample": About("mean", flags=True),
    "leak": About(None, saturates=False),
    "residual": About(None, rounds=False),
    "snr_log": About(None, saturates=False, signed=False),
    "snr": About(None),
    "corr": About(None, signed=False),
    "eta": About(None, saturates=False, signed=False),
    "j0": About(None, signed=False),
    "over_lag": About(None, saturates=False, signed=False),
    "decimate": About(None, saturates=False),
    "taper": About("fft", saturates=False),
    "butterfly": About("fft", saturates=False),
    "power": About("power", signed=False, flags=True),
    "pool": About(None, saturates=False, signed=False),
    "average": About(None, saturates=False),
    "band": About(None, saturates=False),
}
BySite = namedtuple("BySite", SITES)  # type: ignore[misc]
SITE: Any = BySite(*range(len(SITES)))  # each site's row


def new_sites(rounding: str) -> Sites:
    sites = np.zeros((len(SITES), COLUMNS), np.int64)
    sites[:, ROUNDING] = ROUNDING_MODES.index(rounding)
    return sites


def by_signal(sites: Sites, column: int, join: Callable[[list[int]], int]) -> dict[str, int]:
    """One statistic for each signal, joined over the signal's sites."""
    values = {signal.name: [0] for signal in fields(Formats)}
    for about, value in zip(SITES.values(), sites[:, column].tolist(), strict=True):
        if about.signal:
            values[about.signal].append(value)
    return {signal: join(each) for signal, each in values.items()}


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
    site[SEEN] |= event | Event.BITS_DROPPED.value
    return 2 * below + 1 - y if site[MISHANDLED] & event else y


@rarely_called
def watch_saturation(x: int, to: Format, y: int, site: Site) -> int:
    """Note how x, which saturates to y, lies in its word. If that is mishandled, wrap."""
    top = 1 << (to.word - to.signed)
    least = -top * to.signed
    event = Event.OVERFLOW.value if x > y else Event.UNDERFLOW.value if x < y else 0
    if not least // 2 <= y < top // 2:
        event |= Event.TOP_BIT.value
    site[SEEN] |= event | (Event.FLAG.value if x != y else 0)
    if site[MISHANDLED] & event & Event.TOP_BIT.value:
        return least // 2 if y < 0 else top // 2 - 1
    return (x - least) % (top - least) + least if site[MISHANDLED] & event else y
