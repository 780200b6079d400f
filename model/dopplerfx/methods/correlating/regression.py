"""The default regression of a method that correlates."""

from ...config import Config, facts_of
from ..regression import CRAMPED, DEEP, EXACT, TIGHT, Step

_LONG_SYMBOLS = 2000
_EVERY_CORNER = ("low_level", "constant", "full_scale", "faint", "gaps")


def steps(method: str) -> dict[str, Step]:
    full, small, odd = (Config.load(x).replace(method=method) for x in ("default", "small", "odd"))
    cramped, exact, tight, deep = (x.replace(method=method) for x in (CRAMPED, EXACT, TIGHT, DEEP))
    every_block = (*facts_of(full).blocks, "core")

    def without(*left_out: str) -> tuple[str, ...]:
        return tuple(block for block in every_block if block not in left_out)

    return {
        "full": Step(full, without("tracker")),
        "long": Step(small, ("core",), _LONG_SYMBOLS),
        "odd": Step(odd, every_block, corners=("gaps", "full_scale")),
        "cramped": Step(cramped, without("tracker"), corners=_EVERY_CORNER),
        "exact": Step(exact, every_block, 48, ("faint",)),
        "tight": Step(tight, without("ls", "mdl", method), 48),
        "deep": Step(deep, without("tracker", "ls", "core"), deep.longest_lag + 2),
    }
