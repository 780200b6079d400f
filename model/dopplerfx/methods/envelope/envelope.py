"""Each pilot's power, and whether a row follows from the one before: `dfx_envelope`."""

from typing import NamedTuple

import numpy as np

from ...config import Config
from ...fixed.arith import Wide, bit_length, requantized, requantizer, square_root
from ...fixed.decisions import Slips, bound, obeyed
from ...fixed.jit import compiled, inlined
from ...fixed.parameters import Parameters
from ...fixed.sites import Site, Sites
from ...fixed.state import new_record
from ...words.flags import Flag
from ...words.format import Format
from . import rules as rule
from .goals import DECISION, SITE


class Watch:
    """What lasts from one symbol to the next, under the names on the block's page."""

    missing: int  # the silent symbols since the last row, or NO_ROW
    last_total: int
    credit: int
    learned: int  # the paces in the mean
    mean_pace: int  # with MEAN_SHIFT fraction bits


class Envelope(NamedTuple):
    watch: Watch
    last: Wide  # [pilot]


def new_envelope(config: Config) -> Envelope:
    watch = new_record(Watch, missing=rule.NO_ROW, credit=rule.FIRST_CREDIT)
    return Envelope(watch, np.zeros(config.pilots, np.int64))


@compiled
def envelope(
    params: Parameters, e: Envelope, h: Wide, powers: Wide, flags: Wide, sites: Sites
) -> None:
    """`flags` come as those of `ls`."""
    watch, slips = e.watch, params.slips
    for n in range(len(h)):
        if _square(h[n], params.formats.h, powers[n], sites[SITE.envelope]):
            flags[n] |= Flag.SATURATED.value
        if _is_spoilt(flags[n], slips):
            watch.missing = rule.NO_ROW
        elif flags[n] & Flag.SILENCE.value:
            watch.missing = min(watch.missing + 1, rule.NO_ROW)
        else:
            flags[n] |= _judge(e, powers[n], slips)


@inlined
def _square(h: Wide, to: Format, powers: Wide, site: Site) -> bool:
    """Return whether any power saturates."""
    before, r = site.saturations, requantizer(2 * to.frac, to, site)
    for p in range(len(powers)):
        re, im = h[0, p], h[1, p]
        powers[p] = requantized(re * re + im * im, r, site)
    return site.saturations != before


@inlined
def _is_spoilt(flags: int, slips: Slips) -> bool:
    if flags & Flag.FRAMING.value and obeyed(slips, DECISION.after_misframed):
        return True
    return flags & Flag.SATURATED.value != 0 and obeyed(slips, DECISION.after_clipped)


@inlined
def _judge(e: Envelope, powers: Wide, slips: Slips) -> int:
    """Compare a row with the last, whose place it takes. Return the flags that it gets."""
    watch, total, change, flags = e.watch, 0, 0, 0
    for p in range(len(powers)):
        total += powers[p]
        change += abs(powers[p] - e.last[p])
        e.last[p] = powers[p]
    if watch.missing < bound(rule.NO_ROW, slips, DECISION.compared):
        _vote(watch, total, change, len(powers), slips)
        if _has_stepped(watch, total, slips):
            flags = Flag.HELD.value
    watch.missing, watch.last_total = 0, total
    if watch.credit == 0 and obeyed(slips, DECISION.squelch):
        flags = Flag.HELD.value | Flag.NO_SIGNAL.value
    return flags


@inlined
def _vote(watch: Watch, total: int, change: int, pilots: int, slips: Slips) -> None:
    most_change = (rule.ALIKE_SIXTEENTHS * (total + watch.last_total)) >> 4
    is_alike = change < bound(most_change, slips, DECISION.alike)
    if is_alike and total >= bound(pilots << rule.LEAST_POWER_SHIFT, slips, DECISION.least_total):
        watch.credit = min(watch.credit + 1, bound(rule.MOST_CREDIT, slips, DECISION.most_credit))
    else:
        watch.credit = max(watch.credit - bound(rule.PENALTY, slips, DECISION.penalty), 0)


@inlined
def _has_stepped(watch: Watch, total: int, slips: Slips) -> bool:
    amplitude, last_amplitude = square_root(total), square_root(watch.last_total)
    move = abs(amplitude - last_amplitude)
    pace = move >> bit_length(watch.missing) if obeyed(slips, DECISION.slower_pace) else move
    least = max(amplitude, last_amplitude) >> rule.LEAST_MOVE_SHIFT
    usual = (rule.USUAL_PACES * watch.mean_pace) >> rule.MEAN_SHIFT
    is_large = move > bound(least, slips, DECISION.least_move)
    found = is_large and pace > bound(usual, slips, DECISION.usual_pace)
    if found and obeyed(slips, DECISION.learn_least_move):
        pace = least  # or else frequent steps would become usual
    watch.mean_pace += ((pace << rule.MEAN_SHIFT) - watch.mean_pace) >> bit_length(watch.learned)
    most_learned = bound(1 << (rule.MEAN_SHIFT - 1), slips, DECISION.most_paces)
    watch.learned = min(watch.learned + 1, most_learned)
    return found
