"""Where the RTL is, and its parameters as Verilog text."""

from collections.abc import Sequence
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries `rtl` and `cocotb_tests` inside the package; a checkout has them at its top.
ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent.parent
RTL = ROOT / "rtl"


def list_text(values: Sequence[int], bits: int) -> str:
    """As one Verilog vector, with the first value lowest."""
    return "{" + ", ".join(f"{bits}'d{value}" for value in reversed(values)) + "}"


def table_text(rows: list[list[int]], high_bits: int, low_bits: int) -> str:
    """Rows of a low and a high field as one Verilog vector, with row 0 lowest."""
    bits = high_bits + low_bits
    values = [(high % 2**high_bits) << low_bits | low % 2**low_bits for low, high in reversed(rows)]
    words = [f"{bits}'h{value:0{-(-bits // 4)}x}" for value in values]
    lines = (", ".join(words[i : i + 4]) for i in range(0, len(words), 4))
    return "{\n        " + ",\n        ".join(lines) + "\n      }"
