import cocotb
import numpy as np

from .harness import CONFIG, RNG, against_model, golden, reset_in_mid_symbol, some_report

__all__ = ["golden", "reset_in_mid_symbol"]


@cocotb.test
async def every_row(dut):
    """The start, the end and a point inside each segment of the table, and eta = 0 and 1."""
    frac, segments = CONFIG.formats.eta.frac, 1 << CONFIG.tables.j0_index_bits
    edges = np.outer(1 << np.arange(frac), segments + np.arange(segments)).ravel() // segments
    inside = edges + RNG.integers(0, edges // (2 * segments) + 1)
    eta = (1 << frac) - np.unique([0, 1 << frac, *edges, *(edges - 1), *inside])
    report = some_report(len(eta))
    report["flags"][[0, -1]] = 0
    await against_model(dut, {"eta": {"eta": eta, **report}})
