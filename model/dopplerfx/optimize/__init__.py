"""The cheapest core that meets an accuracy limit, in an ASIC or an FPGA; see docs/optimize.md."""

from .run import optimize
from .spec import Spec

__all__ = ["Spec", "optimize"]
