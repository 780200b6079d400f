"""The constants of the block `envelope`. docs/blocks/envelope.md has the reasons."""

from ..spectral.guard.rules import LONGEST_GAP

NO_ROW = LONGEST_GAP + 1  # with so many missing, a row has none before it to be compared with

# The squelch
ALIKE_SIXTEENTHS = 7  # of the sum of two rows, their difference is less; noise alone makes it 8
LEAST_POWER_SHIFT = 3  # a row's mean power must be at least 2**this LSBs
FIRST_CREDIT = 8
MOST_CREDIT = 63
PENALTY = 2  # for a row that is unlike the one before; one that is alike earns 1

# A step in gain
LEAST_MOVE_SHIFT = 2  # the amplitude moves by more than a quarter,
USUAL_PACES = 6  # and by so many times as much as it does on average
MEAN_SHIFT = 6  # that mean remembers 2**this rows
