"""eta = sqrt(num / den), correctly rounded and at most 1: `dfx_eta`."""

from ...fixed.arith import Wide, round_at
from ...fixed.decisions import bound, obeyed
from ...fixed.jit import compiled, inlined
from ...fixed.parameters import Parameters
from ...fixed.sites import Site
from ...words.flags import Flag
from .goals import DECISION

NO_RESULT = int(Flag.HELD | Flag.NO_SIGNAL)


@compiled
def eta(params: Parameters, num: Wide, den: Wide, out: Wide, flags: Wide, site: Site) -> None:
    frac, slips = params.formats.eta.frac, params.slips
    one = 1 << frac
    for n in range(len(num)):
        if flags[n] & NO_RESULT:
            continue
        whole = num[n] >= bound(den[n], slips, DECISION.whole_ratio)
        if whole:
            out[n] = one
        else:
            out[n] = round_at(_root_of_ratio(num[n], den[n], frac + 1), 2, site)
        at_zero = out[n] <= bound(0, slips, DECISION.eta_zero)
        at_one = out[n] >= bound(one, slips, DECISION.eta_one)
        if at_zero and (obeyed(slips, DECISION.down_to_zero) or num[n] == 0):
            flags[n] |= Flag.ETA_RANGE.value
        if at_one and (obeyed(slips, DECISION.up_to_one) or whole):
            flags[n] |= Flag.ETA_RANGE.value


@inlined
def _root_of_ratio(num: int, den: int, bits: int) -> int:
    """`bits` fraction bits of sqrt(num / den) < 1, then one that says whether more would follow.

    Long division makes two digits of the ratio for each digit that the long-hand root takes.
    """
    root = rest = 0
    for _ in range(bits):
        for _ in range(2):
            digit = int(2 * num >= den)
            num = 2 * num - digit * den
            rest = 2 * rest + digit
        trial = 4 * root + 1
        digit = int(rest >= trial)
        rest -= digit * trial
        root = 2 * root + digit
    return 2 * root + int(num != 0 or rest != 0)
