"""Telling a design's clock, reset and streams by the names of its ports."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from ..config.blocks import Block
from ..errors import DopplerfxError
from .design import HANDSHAKE
from .simulator import Directions

QUALIFIERS = ("tkeep", "tstrb")  # high for each byte of tdata that counts
_SIDEBAND = ("tuser", "tid", "tdest")  # low by AXI4-Stream's default

_USUAL = {"clock": ("clk", "aclk"), "reset": ("rst", "aresetn")}
_NAMES = {
    "clock": re.compile(
        r"(?:\w+_)?(?:a|i|sys)?(?:clk|clock)(?!_?(?:en|enable|ce)(?:_|$))(?:_\w+)?"
    ),
    "reset": re.compile(r"(?:\w+_)?n?(?:a|s|i|sys)?(?:rst|reset)[nb]?(?:_\w+)?"),
}
_ACTIVE_LOW = re.compile(r"(rst|reset)(\w*_)?(n|b|l|ni)(_|$)|(^|_)n_?[as]?(rst|reset)")


def find_pin(role: str, names: Iterable[str]) -> str:
    """The usual name, or else the only one that reads as a "clock" or as a "reset"."""
    fitting = [name for name in names if _NAMES[role].fullmatch(name.lower())]
    for usual in _USUAL[role]:
        if name := _spelt(fitting, usual):
            return name
    if len(fitting) != 1:
        found = f"any of {', '.join(fitting)} could be" if fitting else "no input is named like"
        raise DopplerfxError(f"{found} the design's {role}")
    return fitting[0]


def reset_level(name: str) -> str:
    """As its name suggests, "high" or "low"."""
    return "low" if _ACTIVE_LOW.search(name.lower()) else "high"


@dataclass(frozen=True)
class Wiring:
    """How a bench is connected to a design. What is None is yet to be found."""

    clock: str | None = None
    reset: str | None = None
    reset_active: str | None = None
    ties: Mapping[str, int] = field(default_factory=dict)  # inputs that hold one value
    prefixes: Mapping[str, str] = field(default_factory=dict)  # the design's for each of ours


def connect(
    wanted: Wiring, ports: Directions, block: Block, with_tuser: Collection[str] = ()
) -> tuple[Wiring, list[str]]:
    """The whole wiring, and the inputs that it leaves undriven.

    The bench drives `tuser` on those of our ports that are in `with_tuser`.
    """
    prefixes = {ours: _prefix(ours, block, ports) for ours in [*block.inputs, *block.outputs]}
    for ours, prefix in prefixes.items():
        for signal in (*HANDSHAKE, *["tuser"] * (ours in with_tuser)):
            name = _spelt(ports, f"{prefix}_{signal}")
            direction = "in" if (ours in block.inputs) != (signal == "tready") else "out"
            if name is None or ports[name] != direction:
                raise DopplerfxError(f"the design has no {direction}put {prefix}_{signal}")

    def named(sides: Iterable[str], signals: Iterable[str]) -> list[str]:
        return [f"{prefixes[ours]}_{signal}".lower() for ours in sides for signal in signals]

    driven = named(prefixes, HANDSHAKE) + named(block.inputs, QUALIFIERS)
    driven += named(with_tuser, ["tuser"])
    free = [name for name in ports if ports[name] == "in" and name.lower() not in driven]
    ties = {_take(free, name, "--tie"): value for name, value in wanted.ties.items()}
    clock = _take(free, wanted.clock or _guess("clock", free), "--clock")
    reset = _take(free, wanted.reset or _guess("reset", free), "--reset")
    ties |= {name: 0 for name in free if name.lower() in named(block.inputs, _SIDEBAND)}
    wiring = Wiring(clock, reset, wanted.reset_active or reset_level(reset), ties, prefixes)
    return wiring, [name for name in free if name not in ties]


def _guess(role: str, names: Iterable[str]) -> str:
    try:
        return find_pin(role, names)
    except DopplerfxError as error:
        raise DopplerfxError(f"{error}; name it with --{role}") from None


def _spelt(names: Iterable[str], name: str) -> str | None:
    """As the design spells it, which may be in another case."""
    fitting = [each for each in names if each.lower() == name.lower()]
    return name if name in fitting else next(iter(fitting), None)


def _take(free: list[str], name: str, option: str) -> str:
    found = _spelt(free, name)
    if found is None:
        others = f"those left are {', '.join(free)}" if free else "none is left"
        raise DopplerfxError(f"{option}: {name} is not a free input of the design; {others}")
    free.remove(found)
    return found


def _prefix(ours: str, block: Block, ports: Directions) -> str:
    """Ours, or else that of the design's only stream in this direction."""
    direction, side = ("in", block.inputs) if ours in block.inputs else ("out", block.outputs)
    streams = [
        name[: -len("_tvalid")]
        for name in ports
        if name.lower().endswith("_tvalid") and ports[name] == direction
    ]
    only = streams[0] if len(streams) == len(side) == 1 else ours
    return _spelt(streams, ours) or only
