"""The latencies of the RTL's units, read from the lines of `dfx_defs.vh` that the RTL uses."""

import re
from functools import cache
from pathlib import Path

from .rtl import RTL

HEADER = RTL / "dfx_defs.vh"


def latency_of(unit: str, bits: int = 0) -> int:
    """The value of `DFX_<unit>_LATENCY`. That of a serial unit depends on its operand's `bits`."""
    total = 0
    for term in _sums(HEADER)[unit]:
        if inner := re.fullmatch(r"`DFX_(\w+)_LATENCY(?:bits)?", term):
            total += latency_of(inner[1], bits)
        elif term.startswith("`"):
            total += _numbers(HEADER)[term[1:]]
        else:
            total += bits if term == "bits" else int(term)
    return total


@cache
def _sums(header: Path) -> dict[str, list[str]]:
    """The terms of each unit's latency, without their brackets."""
    definition = r"^`define DFX_(\w+)_LATENCY(?:\(bits\))? (.+)$"
    found = re.findall(definition, header.read_text(encoding="utf-8"), re.MULTILINE)
    return {unit: re.sub(r"[() ]", "", text).split("+") for unit, text in found}


@cache
def _numbers(header: Path) -> dict[str, int]:
    found = re.findall(r"^`define (\w+) (\d+)$", header.read_text(encoding="utf-8"), re.MULTILINE)
    return {name: int(value) for name, value in found}
