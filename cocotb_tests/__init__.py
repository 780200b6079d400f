"""A bench for each block of the RTL. `dopplerfx regress` builds and runs them."""

import atexit
import gc

# A bench has a process of its own, often for only a second or two. Looking for garbage among the
# libraries' objects, while they load and again at the exit, would take a third of that.
OBJECTS_BETWEEN_COLLECTIONS = 200_000

gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
atexit.register(gc.freeze)
