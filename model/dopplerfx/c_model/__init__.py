"""The bit-true model in C, which `export` ships. docs/c-model.md describes it.

`library` is the model itself, and the other folders use it. All are ordinary C files, whose names
start with dfx_ as those of the RTL do. Only the header of constants is made for each configuration.
"""

from .files import bench_files, c_files
from .size import state_bytes

__all__ = ["bench_files", "c_files", "state_bytes"]
