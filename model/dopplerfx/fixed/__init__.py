"""The bit-true model: one module for each block of the core, integers only."""

# Raised whenever a change alters any output bit. Vector sets and study results record it.
ARITHMETIC_REVISION = 1
