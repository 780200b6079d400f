"""The configurations that a search can reach."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..config import Config
from ..errors import DopplerfxError
from ..study.knobs import DATAPATH, changed, size

Group = tuple[str, ...]

# Words that share a multiplier port or a RAM, where only the widest of them counts.
_SHARED = (
    ("h", "work", "q", "a", "coef", "proj", "rsqrt"),
    ("h", "work", "q", "coef", "proj", "rsqrt"),
    ("h", "work", "q", "a"),
    ("work", "q"),
    ("alpha", "c"),
    ("rx", "pilot"),
)
_DATAPATH = tuple(f"formats.{name}" for name in DATAPATH)


class Space:
    """A move sets a group of knobs. With `uniform`, the datapath only ever moves as one."""

    def __init__(self, free: Sequence[str], uniform: bool = False) -> None:
        self.datapath = tuple(knob for knob in free if knob in _DATAPATH)
        if uniform:
            self.singles = [self.datapath, *((k,) for k in free if k not in self.datapath)]
            shared = []
        else:
            self.singles = [(knob,) for knob in free]
            shared = [tuple(k for x in xs if (k := f"formats.{x}") in free) for xs in _SHARED]
        self.groups = [group for group in dict.fromkeys([*self.singles, *shared]) if group]
        self.singles = [group for group in self.singles if group]


def width(config: Config, group: Group) -> int:
    """Of the group's widest member, counting the sign bit that an unsigned operand takes up."""
    return max(size(config, knob) + _sign_room(config, knob) for knob in group)


def at_width(config: Config, group: Group, bits: int) -> Config | None:
    """None if the core cannot be built that way."""
    return legal(config, ((knob, bits - _sign_room(config, knob)) for knob in group))


def narrower(config: Config, group: Group, bits: int) -> Config | None:
    """The group's width lowered by `bits`; members that are below that already stay."""
    cap = width(config, group) - bits
    return at_width(config, tuple(knob for knob in group if width(config, (knob,)) > cap), cap)


def wider(config: Config, group: Group, bits: int) -> Config | None:
    return legal(config, ((knob, size(config, knob) + bits) for knob in group))


def _sign_room(config: Config, knob: str) -> int:
    return int(knob in _DATAPATH and not getattr(config.formats, knob.split(".")[1]).signed)


def legal(config: Config, sizes: Iterable[tuple[str, int]]) -> Config | None:
    return _changed(config, tuple(sizes))


@lru_cache(maxsize=1 << 14)
def _changed(config: Config, sizes: tuple[tuple[str, int], ...]) -> Config | None:
    try:
        return changed(config, dict(sizes))
    except DopplerfxError:
        return None
