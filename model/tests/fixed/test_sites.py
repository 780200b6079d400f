"""A watched site names each event, and a mishandled one does what a wrong design would."""

from fractions import Fraction

import pytest
from sites import new_site

from dopplerfx.config import ROUNDING_MODES
from dopplerfx.fixed import arith
from dopplerfx.fixed.sites import Event
from dopplerfx.words.format import Format

EVERY_EVENT = sum(Event)


def watched(mode="half_even", mishandled=0):
    return new_site(mode, watched=EVERY_EVENT, mishandled=mishandled)


@pytest.mark.parametrize("mode", ROUNDING_MODES)
def test_watching_names_each_rounding_and_mishandling_takes_the_other_neighbour(mode):
    for x in range(-40, 40):
        below, rest = divmod(Fraction(x, 8), 1)
        tie = f"{'NEGATIVE' if x < 0 else 'POSITIVE'}_{'ODD' if below % 2 else 'EVEN'}_TIE"
        event = Event[tie] if rest == Fraction(1, 2) else Event.ROUND_UP * (rest > Fraction(1, 2))
        right = arith.round_shift(x, 3, ROUNDING_MODES.index(mode))
        site = watched(mode, EVERY_EVENT - event)
        assert arith.round_at(x, 3, site) == right
        assert site.seen == event | Event.BITS_DROPPED
        if event:
            assert {right, arith.round_at(x, 3, watched(mode, event))} == {below, below + 1}


@pytest.mark.parametrize(
    ("signed", "x", "event", "wrong"),
    [
        (True, 9, Event.OVERFLOW, -7),
        (True, -9, Event.UNDERFLOW, 7),
        (True, 4, Event.TOP_BIT, 3),
        (True, -5, Event.TOP_BIT, -4),
        (False, 17, Event.OVERFLOW, 1),
        (False, -1, Event.UNDERFLOW, 15),
        (False, 8, Event.TOP_BIT, 7),
    ],
)
def test_a_mishandled_saturation_wraps_or_lacks_a_bit(signed, x, event, wrong):
    to, site = Format(signed, 4, 0), watched()
    assert arith.limit(x, to, site) == min(max(x, to.min), to.max)
    assert site.seen & event
    assert arith.limit(x, to, watched(mishandled=event)) == wrong


def test_a_mishandled_flag_is_not_counted_and_changes_no_word():
    to = Format(True, 4, 0)
    for mishandled, count in ((0, 1), (Event.FLAG, 0)):
        site = watched(mishandled=mishandled)
        assert arith.saturate(9, to, site) == to.max
        assert (site.saturations, bool(site.seen & Event.FLAG)) == (count, True)
