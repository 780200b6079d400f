"""`spectral` with its guard. `reference.py` is the same in floating point."""

from functools import cached_property

from ....fixed.arith import Wide, Words, magnitude
from ....fixed.core import Misframed, Wires, complex_words, copy
from ....fixed.decisions import Slips, bound, obeyed
from ....fixed.jit import compiled
from ....fixed.sites import Sites
from ....words.flags import Flag
from ....words.format import Format
from ..goals import DECISION, GROWING, GUARDED_DECISIONS, GUARDED_SITES, SITE
from ..model import SpectralCore
from ..notes import GAP_LSB, HELD_BACK
from .bridge import Bridge, longest_gap, new_bridge, step, take
from .jumps import Jumps, has_jumped, new_jumps, start_again
from .rules import RAIL_SHIFT


class GuardedCore(SpectralCore):
    SITES = GUARDED_SITES
    DECISIONS = GUARDED_DECISIONS

    @cached_property
    def bridge(self) -> Bridge:
        return new_bridge(self.config)

    @cached_property
    def jumps(self) -> Jumps:
        return new_jumps(self.config)

    @property
    def idle_decisions(self) -> tuple[str, ...]:
        grows = self.facts.least_length < self.config.window
        return (*super().idle_decisions, *(() if grows else GROWING))

    def ls(self, rx: Words, pilot: Words, misframed: Misframed, time: Wide | None = None) -> Wires:
        wires = super().ls(rx, pilot, misframed, time)
        flags = wires["ls"]["flags"] = copy(wires["ls"]["flags"])
        _flag_rails(rx, rail_of(self.config.formats.rx), flags, self.params.slips)
        return wires

    def guard(self, wires: Wires) -> Wires:
        rows, flags = self.unguarded_rows(wires)
        state = self.bridge, self.jumps, not self.facts.of_powers
        _guard(*state, rows, flags, self.params.slips, self.sites)
        return {"guard": {"row_re": rows[:, 0], "row_im": rows[:, 1], "flags": flags}}

    def unguarded_rows(self, wires: Wires) -> tuple[Words, Wide]:
        """What the guard takes, and a copy of its flags."""
        return super().rows(wires)

    def rows(self, wires: Wires) -> tuple[Words, Wide]:
        return complex_words(wires["guard"], "row"), copy(wires["guard"]["flags"])


def rail_of(rx: Format) -> int:
    """The least magnitude of a word that has clipped. A limit of -rx.max is beyond it too."""
    full_scale = rx.max + 1
    return full_scale - max(full_scale >> RAIL_SHIFT, 2)


@compiled
def _flag_rails(rx: Words, rail: int, flags: Wide, slips: Slips) -> None:
    for n in range(len(rx)):
        for part, decision in enumerate((DECISION.rail_re, DECISION.rail_im)):
            peak = 0
            for word in rx[n, part]:
                peak = max(peak, magnitude(word))
            if peak >= bound(rail, slips, DECISION.rail) and obeyed(slips, decision):
                flags[n] |= Flag.SATURATED.value


@compiled
def _guard(
    b: Bridge, j: Jumps, seeks_jumps: bool, rows: Words, flags: Wide, slips: Slips, sites: Sites
) -> None:
    """`rows` and `flags` come as the block takes them, and leave as it gives them."""
    for n in range(len(rows)):
        flags[n] = take(b, rows[n], flags[n], slips)
        if flags[n]:
            b.row[:] = 0
            if obeyed(slips, DECISION.unusable_runs):
                start_again(j)
        else:
            steps = step(b, sites[SITE.bridge])
            flags[n] = longest_gap(b, steps, slips) << GAP_LSB
            if seeks_jumps and has_jumped(j, b.row, steps > 1, slips):
                flags[n] = HELD_BACK
                if obeyed(slips, DECISION.jump_runs):
                    start_again(j)
        for part in range(2):
            for p in range(rows.shape[2]):
                rows[n, part, p] = b.row[part, p]
