"""The cheapest word lengths and table sizes that meet an accuracy limit; see docs/studies.md."""

from .run import optimize
from .spec import Spec

__all__ = ["Spec", "optimize"]
