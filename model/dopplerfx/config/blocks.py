"""The blocks that every core has. A method's facts list its own beside them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Block:
    """A part of the core that has a bench, with the stream on each of its ports."""

    name: str
    inputs: dict[str, str]
    outputs: dict[str, str]
    for_each_method: bool = False  # each has its own module with these ports
    decides_by_word: bool = False  # and not once a symbol, so coarse words show its decisions

    def module(self, method: str) -> str:
        return f"dfx_{method}_{self.name}" if self.for_each_method else f"dfx_{self.name}"


LS = Block("ls", {"s_axis": "input"}, {"m_axis": "ls"}, decides_by_word=True)
TRACKER = Block(
    "tracker",
    {"s_axis": "ls"},
    {"m_diag": "diag", "m_modes": "modes"},
    for_each_method=True,
    decides_by_word=True,
)
MDL = Block("mdl", {"s_axis": "diag"}, {"m_axis": "rank"})
CORE = Block("core", {"s_axis": "input"}, {"m_axis": "result"})
