"""Bit-for-bit comparison of one stream."""

from collections.abc import Callable, Sequence

from cocotb.triggers import Event

from ..vectors.mismatch import mismatch, place
from ..words.stream import Stream


class Scoreboard:
    """Raises AssertionError at the first wrong or extra word. `done` is set after the last.

    `origin` names the input behind a word, given its index, for the message.
    """

    def __init__(
        self, stream: Stream, expected: Sequence[int], origin: Callable[[int], str] | None = None
    ) -> None:
        if not expected:
            raise AssertionError(f"stage {stream.name}: there is nothing to compare")
        self.stream, self.expected = stream, expected
        self._origin = origin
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
            message = mismatch(self.stream, self.compared, expected, word)
            origin = f"; {self._origin(self.compared)}" if self._origin else ""
            raise AssertionError(message + origin)
        self.compared += 1
        if self.compared == len(self.expected):
            self.done.set()
