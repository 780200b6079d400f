"""Sweeps of the bit-true model against floating point; see docs/studies.md."""

from .plan import Study
from .results import open_result
from .run import run_study
from .workers import Workers

__all__ = ["Study", "Workers", "open_result", "run_study"]
