"""A decision is a comparison, threshold, limit, cap or reset of state on the block pages.

The model passes each threshold through `bound`, and asks `obeyed` before each step that a wrong
design could leave out. Both change nothing, unless the search for golden vectors has given that
decision a slip, to see whether the result shows it. No other run has a slip. The
decisions of the shared blocks are listed here, and a method adds its own.
"""

from enum import Flag, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import inlined, rarely_called
from .simd import rarely
from .state import Records, rows_of


class Slipped:
    """A slip moves a threshold by `abs(threshold) >> share_shift`, and by `step`."""

    direction: int  # +1 or -1, or 0 for no slip
    share_shift: int
    step: int


Slips = Records  # of Slipped, for each decision


class Check(Flag):
    """The slips of a decision that the golden vectors should show."""

    RAISED = auto()
    LOWERED = auto()
    BY_A_SHARE = auto()  # of the threshold, from a factor of two down
    BY_ONE = auto()  # as `<` for `<=` does
    FROM_AFAR = auto()  # the search must close in on that by ever smaller steps
    LEFT_OUT = auto()


_BOTH_WAYS = Check.RAISED | Check.LOWERED
LIMIT = _BOTH_WAYS | Check.BY_A_SHARE  # an operand of `min` or `max`
COUNT = _BOTH_WAYS | Check.BY_ONE
TIE = COUNT | Check.FROM_AFAR  # a comparison with something of which a share means nothing
THRESHOLD = LIMIT | TIE
AT_LEAST_ONE = Check.RAISED | Check.BY_ONE  # before a logarithm, which has no value at 0
RULE = Check.LEFT_OUT


class Decision(NamedTuple):
    block: str
    checks: Check
    quote: str  # from the block's page
    part: str = ""  # which of several decisions in that quote
    beside: str = ""  # the decision at whose boundary it is found, if it is that rare

    def __str__(self) -> str:
        quote = '"{}"'.format(self.quote.replace("`", ""))
        return f"{quote}, {self.part}" if self.part else quote


def in_block(block: str, **decisions: tuple[Any, ...]) -> dict[str, Decision]:
    return {name: Decision(block, *about) for name, about in decisions.items()}


SHARED_DECISIONS = (
    in_block(
        "ls",
        silence_rounded=(RULE, "This is judged after the rounding"),
        silence_re=(RULE, "Every `h_re` and `h_im`", "h_re"),
        silence_im=(RULE, "Every `h_re` and `h_im`", "h_im"),
    )
    | in_block(
        "tracker",
        weight_mag=(RULE, "max(mag(weight[k].re), mag(weight[k].im))", "mag, not abs"),
        zero_weight=(RULE, "takes part in `top` like the others", "a weight of 0"),
        sum_mag=(RULE, "the greatest mag() of any real or imaginary part of S", "mag, not abs"),
        least_size=(RULE, "max(bits(largest), a.frac, work.frac)"),
        unit_column=(RULE, "if norm == 0", "UNIT"),
        unit_flag=(RULE, "if norm == 0", "saturated"),
    )
    | in_block(
        "mdl",
        held_uncounted=(RULE, "leaves `updates` alone", "a held symbol"),
        snapshots=(THRESHOLD, "min(updates, time_constant)"),
        least_diag=(AT_LEAST_ONE, "max(diag[k], 1)"),
        least_cost=(TIE, "among equal costs, the smallest k"),
        warmup=(COUNT, "updates <= warmup_updates"),
    )
)
DECISION = rows_of(SHARED_DECISIONS)


@inlined
def bound(threshold: int, slips: Slips, decision: int) -> int:
    """The threshold as it is, unless the decision has a slip."""
    if rarely(slips[decision].direction != 0):
        move = (abs(threshold) >> slips[decision].share_shift) + slips[decision].step
        return threshold + slips[decision].direction * move
    return threshold


@inlined
def obeyed(slips: Slips, decision: int) -> bool:
    """True, unless the decision has a slip."""
    return not rarely(slips[decision].direction != 0)


@rarely_called
def any_abs_bits(values: NDArray[np.signedinteger]) -> int:
    """What a design gets that takes `abs` for `mag`. It is a bit longer only at -2**k."""
    bits: Any = 0
    for value in values.flat:
        bits |= abs(np.int64(value))
    return bits
