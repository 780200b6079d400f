"""One fault in one file of the RTL."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from dopplerfx.hardware.rtl import RTL


@dataclass(frozen=True)
class Mutant:
    kind: str
    module: str
    change: str  # in words that stay the same when other lines of the file move
    text: str  # the whole file, with the fault

    def __str__(self) -> str:
        return f"{self.module}: {self.change}"

    def write(self, folder: Path) -> Path:
        """A copy of the RTL with this fault in it."""
        shutil.copytree(RTL, folder)
        (folder / f"{self.module}.v").write_text(self.text)
        return folder
