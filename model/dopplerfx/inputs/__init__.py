"""The one reader behind every command that takes a recording; see docs/inputs.md."""

from .capture import Capture
from .drift import Drift
from .options import ReadOptions
from .reader import capture_from_array, open_capture

__all__ = ["Capture", "Drift", "ReadOptions", "capture_from_array", "open_capture"]
