"""A bench for each block of the RTL. `dopplerfx regress` builds and runs them."""
