"""The constants of the block `guard`. docs/blocks/guard.md has the reasons."""

from ....config.facts.spectral import GuardedFacts

LONGEST_GAP = GuardedFacts.longest_gap
RAIL_SHIFT = 6  # a word this near to full scale has clipped, perhaps in a shorter word before

SPANS = (1, 2, 4)  # the rows on each side of a jump that are summed
LEAST_RISE_EIGHTHS = 3  # a jump is a change that is so much above those before and after it,
USUAL_RISES = 14  # and by so many times as much as a change is on average
SETTLED = 16  # the rises that this mean must have had
MEAN_SHIFT = 6  # it remembers 2**this of them

SHARE_FRAC = 16  # in the bit-true model, the fraction bits of a step along a bridge
