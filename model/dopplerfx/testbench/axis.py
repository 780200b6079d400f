"""AXI4-Stream driver, sink and monitor.

A symbol takes thousands of cycles and few of them carry a word, so these sleep until a signal
changes. Waking Python at every clock edge would more than halve the simulator's speed.
"""

import random
from collections.abc import Callable, Iterable
from typing import Any

from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import First

from ..hdl.design import HANDSHAKE
from ..hdl.pins import QUALIFIERS
from ..vectors.hexfile import UNKNOWN
from .scoreboard import Scoreboard

Pauses = Callable[[], int]  # the cycles to wait before the next word


class WiringError(AssertionError):
    """The design's ports do not fit the bench, so no word has been judged."""


def find_signal(scope: Any, name: str) -> Any:
    """The signal of that name, in whatever case the design spells it, or None."""
    for spelling in (name, name.upper()):
        if hasattr(scope, spelling):
            return getattr(scope, spelling)
    return next((scope[each] for each in scope._keys() if each.lower() == name.lower()), None)


def require_signal(scope: Any, name: str) -> Any:
    signal = find_signal(scope, name)
    if signal is None:
        raise WiringError(f"the design has no signal {name}")
    return signal


def now() -> str:
    return f"at {get_sim_time('ns'):,.0f} ns"


class Port:
    """The signals `<prefix>_tdata`, `_tlast`, `_tvalid` and `_tready` of `scope`, and its `_tkeep`
    and `_tstrb` if it has them. `tdata` may be padded above `width` to whole bytes.

    With `user_bits`, a word has that many bits for `_tuser` between `tdata` and `tlast`.
    """

    def __init__(
        self, scope: Any, prefix: str, clock: Clock, width: int, user_bits: int = 0
    ) -> None:
        handshake = (require_signal(scope, f"{prefix}_{name}") for name in HANDSHAKE)
        self.tdata, self.tlast, self.tvalid, self.tready = handshake
        qualifiers = (find_signal(scope, f"{prefix}_{name}") for name in QUALIFIERS)
        self.qualifiers = [signal for signal in qualifiers if signal is not None]
        bits = len(self.tdata)
        widest = max(8, 1 << (width - 1).bit_length())  # the next power of two
        if bits != width and not (width < bits <= widest and bits % 8 == 0):
            raise WiringError(f"{prefix}_tdata has {bits} bits, but the vectors are for {width}")
        self.tuser = require_signal(scope, f"{prefix}_tuser") if user_bits else None
        if self.tuser is not None and len(self.tuser) != user_bits:
            raise WiringError(
                f"{prefix}_tuser has {len(self.tuser)} bits, but the vectors are for {user_bits}"
            )
        self.user_bits = user_bits
        self.clock, self.width, self.padding = clock, width, bits - width
        self.edge = clock.signal.rising_edge

    def high(self, signal: Any, where: str = "") -> bool:
        value = str(signal.value)
        if value not in "01":
            raise AssertionError(f"{where}{signal._name} is {value}")
        return value == "1"

    def word(self) -> int:
        user = "" if self.tuser is None else self.tuser.value
        bits = f"{self.tlast.value}{user}{str(self.tdata.value)[self.padding :]}"
        return int(bits, 2) if bits.isdigit() else UNKNOWN

    async def until(self, signal: Any) -> None:
        """Return at the next clock edge that finds `signal` high."""
        await self.edge
        while not self.high(signal):
            await signal.value_change
            await self.edge


class Source:
    """Drives a port. While it idles, `tdata` and `tlast` carry junk.

    The padding is zero, and `tkeep` and `tstrb` are high.
    """

    def __init__(self, port: Port) -> None:
        self.port = port
        self.sent = 0
        self._junk = random.Random(0)
        for signal in port.qualifiers:
            signal.value = (1 << len(signal)) - 1
        self.idle()

    def idle(self) -> None:
        self._drive(self._junk.getrandbits(self.port.width + self.port.user_bits + 1), valid=0)

    async def send(self, words: Iterable[int], pauses: Pauses = lambda: 0) -> None:
        for word in words:
            if cycles := pauses():
                self.idle()
                await self.port.clock.cycles(cycles)
            self._drive(word, valid=1)
            await self.port.until(self.port.tready)
            self.sent += 1
        self.idle()

    def _drive(self, word: int, valid: int) -> None:
        port = self.port
        rest, port.tdata.value = divmod(word, 1 << port.width)
        if port.tuser is not None:
            rest, port.tuser.value = divmod(rest, 1 << port.user_bits)
        port.tlast.value = rest
        port.tvalid.value = valid


class Sink:
    """Drives `tready`. In a pause it stays low until `tvalid` has been high for that long."""

    def __init__(self, port: Port) -> None:
        self.port = port
        port.tready.value = 0

    async def run(self, pauses: Pauses = lambda: 0) -> None:
        port = self.port
        while True:
            if cycles := pauses():
                port.tready.value = 0
                await port.until(port.tvalid)
                await port.clock.cycles(cycles - 1)
            port.tready.value = 1
            await port.until(port.tvalid)


class Monitor:
    """Hands each transfer to a scoreboard, and holds the port to the handshake's rules."""

    def __init__(self, port: Port, scoreboard: Scoreboard) -> None:
        self.port, self.scoreboard = port, scoreboard

    async def run(self) -> None:
        try:
            await self._watch()
        except AssertionError as error:
            raise AssertionError(f"{error}; {now()}") from None

    async def _watch(self) -> None:
        port, offered = self.port, None
        while True:
            await port.edge
            where = f"{self.scoreboard.place}: "
            word = port.word() if port.high(port.tvalid, where) else None
            if offered is not None and word != offered:
                raise AssertionError(f"{where}the word changed or was withdrawn before tready")
            if word is None:
                await port.tvalid.value_change
            elif port.high(port.tready, where):
                self._check_qualifiers(where)
                self.scoreboard.check(word)
                offered = None
            else:
                offered = word
                signals = (port.tready, port.tvalid, port.tdata, port.tlast)
                await First(*(signal.value_change for signal in signals))

    def _check_qualifiers(self, where: str) -> None:
        """A byte that is marked as null may be dropped by whatever comes next."""
        used_bytes = -(-self.port.width // 8)
        for signal in self.port.qualifiers:
            if set(str(signal.value)[-used_bytes:]) != {"1"}:
                raise AssertionError(f"{where}{signal._name} is {signal.value}, not all ones")
