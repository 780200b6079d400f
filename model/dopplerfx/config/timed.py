"""The constants of a core that takes each symbol's number. docs/blocks/timed.md has the reasons.

A row is a symbol with pilots. A pair is a row and an earlier one that lies exactly a lag before it.
"""

TIME_BITS = 32  # of a symbol's number, which wraps
ROWS_BACK = 32  # the history holds this many rows besides the present one
MAX_LAGS = 7
LAG_BITS = 16
FAR = 2**LAG_BITS - 1  # a step in time that is longer than every lag

LEAST_PAIRS = 32  # with fewer in a lag's means, noise could pass for a signal
STALE_ROWS = 64  # after this many rows without a pair, a lag's means start again

FIRST_SLOPE = 1.76  # up to this argument J0 stays above 0.36, well short of its first zero
STEP_FRAC = 24  # fraction bits of the limit on 1 - eta**2 for going on to the next lag
RECIPROCAL_FRAC = 28  # fraction bits of 1 / lag
