"""Where the project's files are."""

from pathlib import Path

ROOT = Path(__file__).parents[3]
PACKAGE = ROOT / "model/dopplerfx"
