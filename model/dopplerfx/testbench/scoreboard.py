"""Bit-for-bit comparison of one stream."""

from collections.abc import Sequence

from cocotb.triggers import Event

from ..vectors.mismatch import mismatch, place
from ..words.streams import Stream


class Scoreboard:
    """Raises AssertionError at the first wrong or extra word. `done` is set after the last."""

    def __init__(self, stream: Stream, expected: Sequence[int]) -> None:
        if not expected:
            raise AssertionError(f"stage {stream.name}: there is nothing to compare")
        self.stream, self.expected = stream, expected
        self.compared = 0
        self.done = Event()

    @property
    def place(self) -> str:
        """Of the next word."""
        return place(self.stream, self.compared)

    def check(self, word: int) -> None:
        if self.compared == len(self.expected):
            raise AssertionError(f"{self.place}: an extra word after the last one")
        if word != self.expected[self.compared]:
            expected = self.expected[self.compared]
            raise AssertionError(mismatch(self.stream, self.compared, expected, word))
        self.compared += 1
        if self.compared == len(self.expected):
            self.done.set()
