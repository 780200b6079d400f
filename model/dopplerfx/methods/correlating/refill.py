"""Which symbols are held while the history refills: the other half of `dfx_history`."""

from ...fixed.arith import Words
from ...fixed.decisions import Slips, bound, obeyed
from ...fixed.history import UNUSABLE, History, push
from ...fixed.jit import inlined
from ...words.flags import Flag
from .goals import DECISION


@inlined
def admit(history: History, h: Words, flags: int, slips: Slips) -> int:
    """Add a symbol, and return the flags that it earns.

    Nothing is updated while the ring holds an unusable symbol. The symbols around it would add to
    the energy but not to the correlation, and one such symbol lowers eta by 1 - alpha. On the
    paper's link that is as much as 200 Hz of Doppler does.
    """
    state = history.state
    push(history, h)
    if flags & UNUSABLE:
        if obeyed(slips, DECISION.refill_again) or not state.refill:
            state.refill = bound(len(history.ring) - 1, slips, DECISION.refill)
        return Flag.HELD.value
    if state.refill > 0:
        state.refill -= 1
        return Flag.HELD.value | Flag.WARMUP.value
    return 0
