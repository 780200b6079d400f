"""What the methods share that turn a correlation into a Doppler by the inverse of J0."""

from ...words.format import Format
from ..blocks import Block
from .base import Facts, Words


def correlating_blocks(name: str) -> tuple[Block, ...]:
    """The method's own block reads the modes and gives `corr`, which the other two finish."""
    return (
        Block(name, {"s_modes": "modes", "s_rank": "rank"}, {"m_axis": "corr"}),
        Block("eta", {"s_axis": "corr"}, {"m_axis": "eta"}),
        Block("inverse_j0", {"s_axis": "eta"}, {"m_axis": "result"}),
    )


class CorrelatingFacts(Facts):
    tables = ("rsqrt", "log", "j0")

    def later_streams(self, report: dict[str, Format]) -> dict[str, Words]:
        f = self.config.formats
        square = Format(False, 2 * f.corr.word + 4, 0)
        return {
            "corr": (1, {"num": square, "den": square, **report}),
            "eta": (1, {"eta": f.eta, **report}),
        }

    def second_result(self) -> tuple[str, Format]:
        return "eta", self.config.formats.eta
