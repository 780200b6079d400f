"""The constants of `spectral`, for both of its models. docs/blocks/edges.md has the reasons.

A `_SHIFT` stands for a ratio of 2**shift. A bin is the window's resolution, one cycle in its
length. A point is a step of the transform, which has two for each symbol of the full window.
Two more constants decide its warm-up and its range, so they are among its facts.
"""

KAISER_BETA = 4.5  # its side lobes are 33 dB down, well under the lower level on a skirt

# The weight of a mode
LEAST_NOISE_SHIFT = 14  # noise counts as no less than this far under the first mode's level
KNEE_SHIFT = 2  # a mode this far above its noise has a quarter of the full weight
MOST_HALVINGS = 3  # a mode that would need more is left out

# Whether there is a band
SIGNAL_RATIO = 3  # of the first mode's level to the reference of the first two
LOUD_SHIFT = 2  # a reference this far above that of the last mode holds more than noise
MATERIAL_SHIFT = 6  # which matters unless it is this far under the first mode's level

# Where the band ends
OCCUPIED_SHIFT = 2  # an occupied point is this far above the floor
SIDE_LOBE_SHIFT = 8  # and not this far under the peak
TRIM_SHIFT = 8  # the share of the pooled energy that lies beyond an anchor
SPUR_SHIFT = 6  # what lies beyond a gap and holds less than this share of the power is a spur
REACH_BINS = 2  # the least gap, and how far inside its anchor an edge's top may be
DEEP_SHIFT = 6  # the lower level on a skirt is this far under the top,
CLEAR_SHIFT = 3  # unless it must rise to be this far above the floor;
SHALLOW_SHIFT = 4  # but it rises to no nearer the top than this,
LEAST_CLEAR_SHIFT = 1  # unless that is not even this far above the floor
HIGH_SHIFT = 2  # the upper level has twice the amplitude of the lower
LONGEST_RUN_QUARTERS = 3  # of a bin, between the two levels; a softer skirt counts as this steep
FOOT_SIXTEENTHS = 25  # of a bin, from an edge to the foot of its skirt
NOISY_FOOT_SIXTEENTHS = 24  # from levels that had to rise, where the skirt is steeper

# With the guard
GROWING_NOISE_SHIFT = 12  # in the place of LEAST_NOISE_SHIFT, until the window is full
COLOURING_GAP = 2  # a line across so many rows doubles the noise in the middle of the band
CLUSTER_REACHES = 2  # what is this wide is no spur,
CLUSTER_SHIFT = 7  # if it has more than this share of the pooled energy
TRUST_SHIFT = 4  # the signal must be this far above the noise of a mode,
LINE_SHIFT = 2  # and twice that if the pooled energy is not this far above the peak

# For `envelope`
POWERS_RUN_QUARTERS = 6  # in the place of LONGEST_RUN_QUARTERS: their spectrum has softer skirts

# Of the bit-true model alone
PHASE_BITS = 20  # of a place along the taper
PLACE_FRAC = 8  # fraction bits of a place in the spectrum, which counts points
