"""The faults that another designer's RTL tends to have, each at one rounding or saturation.

They are made in the Verilog alone. They share no code with the model's own way to mishandle a
site, on which the search for golden vectors rests.
"""

import re
from collections.abc import Iterator

from dopplerfx.config import ROUNDING_MODES
from dopplerfx.hardware.rtl import RTL
from dopplerfx.hdl.design import rtl_files

from .mutant import Mutant

KINDS = ("rounding", "wrapping", "bit short")

# These pass their caller's site on to a rounder and a saturator inside them.
UNITS = ("requantize", "table", "log2", "square")
INSTANCE = re.compile(
    rf"^ +dfx_(?P<unit>round|saturate|clamp|{'|'.join(UNITS)}) #\([^;]*?\)\s+(?P<name>\w+)[ \[]",
    re.MULTILINE,
)

# What a faulty saturator gives, from `x`, the `right` word, and the `short` one of a bit less
OUTPUTS = {
    ("wrapping", "wraps"): "$signed(x)",
    ("bit short", "lacks its lowest bit"): "right & ~64'd1",
    ("bit short", "lacks its highest bit"): "short",
}
SATURATORS = """
module faulty_saturate #(parameter WIDTH = 8, WORD = 4, SIGNED = 1) (
    input wire [WIDTH-1:0] x, output wire [WORD-1:0] y, output wire clipped);
  wire [WORD-1:0] right, short;
  dfx_saturate #(WIDTH, WORD, SIGNED) whole (x, right, clipped);
  dfx_saturate #(WIDTH, WORD - 1, SIGNED) half (x, short[WORD-2:0], );
  assign short[WORD-1] = SIGNED != 0 && short[WORD-2];
  assign y = {output};
endmodule

module faulty_clamp #(parameter WIDTH = 8, WORD = 4) (
    input wire [WIDTH-1:0] x, input wire [WORD-2:0] largest,
    output wire [WORD-1:0] y, output wire clipped);
  wire [WORD-1:0] right, short;
  dfx_clamp #(WIDTH, WORD) whole (x, largest, right, clipped);
  dfx_clamp #(WIDTH, WORD) half (x, largest >> 1, short, );
  assign y = {output};
endmodule
"""


def site_mutants() -> Iterator[Mutant]:
    for path in rtl_files():
        if path.stem.removeprefix("dfx_") not in UNITS:
            for instance in INSTANCE.finditer(path.read_text()):
                yield from _other_roundings(path.stem, instance)
                yield from _other_saturations(path.stem, instance)


def _other_roundings(module: str, instance: re.Match[str]) -> Iterator[Mutant]:
    """Where the configuration has that very mode, the fault is `half_even` instead."""
    if ".ROUNDING(ROUNDING)" in instance[0]:
        for code, mode in list(enumerate(ROUNDING_MODES))[1:]:
            other = f".ROUNDING(ROUNDING == {code} ? 0 : {code})"
            text = _replaced(instance, instance[0].replace(".ROUNDING(ROUNDING)", other))
            yield Mutant("rounding", module, f"{instance['name']} rounds {mode}", text)


def _other_saturations(module: str, instance: re.Match[str]) -> Iterator[Mutant]:
    if instance["unit"] != "round":
        units = "".join(_faulty((RTL / f"dfx_{unit}.v").read_text()) for unit in UNITS)
        for (kind, change), output in OUTPUTS.items():
            text = _replaced(instance, _faulty(instance[0])) + units
            text += SATURATORS.replace("{output}", output)
            yield Mutant(kind, module, f"{instance['name']} {change}", text)


def _faulty(text: str) -> str:
    return re.sub(rf"\bdfx_(saturate|clamp|{'|'.join(UNITS)}) #\(", r"faulty_\1 #(", text)


def _replaced(instance: re.Match[str], new: str) -> str:
    return instance.string[: instance.start()] + new + instance.string[instance.end() :]
