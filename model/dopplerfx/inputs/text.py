from pathlib import Path

from ..errors import DopplerfxError
from .matrix import Matrix


def read_text_matrix(path: Path, layout: str | None, tones: bool) -> Matrix:
    raise DopplerfxError(f"{path} is text, which cannot be read yet")
