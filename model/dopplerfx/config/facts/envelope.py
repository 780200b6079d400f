"""What `envelope` is. `methods/envelope` implements it."""

from ...words.format import Format
from ..blocks import Block
from ..settings import Settings
from .base import Facts, Words
from .spectral import GuardedFacts, WindowSettings


class EnvelopeFacts(GuardedFacts):
    """It is `spectral` with its guard, behind a block that turns each pilot into its power."""

    name = "envelope"
    front_blocks = (
        Block("envelope", {"s_axis": "ls"}, {"m_axis": "envelope"}, decides_by_word=True),
        *GuardedFacts.front_blocks,
    )
    tracker_from = GuardedFacts.name
    measures_shift = False
    needs_phase = False
    of_powers = True
    settings = WindowSettings

    @classmethod
    def of(cls, config: Settings) -> Facts:
        return cls(config)

    def front_streams(self, flags: Format) -> dict[str, Words]:
        h = self.config.formats.h
        powers = {"envelope_re": h, "envelope_im": h, "flags": flags}
        return {"envelope": (self.config.pilots, powers), **super().front_streams(flags)}
