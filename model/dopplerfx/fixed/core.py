"""The blocks in a row, from received pilots to the Doppler word: `dfx_core`.

Each block of the RTL is a function of this class, under the same name. It takes the streams that
the block reads and returns those that it writes, so a bench can also run a block alone. A method's
subclass adds its own blocks.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..config import ROUNDING_MODES, Config, facts_of
from ..words.flags import Flag
from .arith import Wide, Words
from .decisions import Decision
from .history import History, new_history
from .ls import ls
from .mdl import MdlState, mdl
from .parameters import SIGNALS, make_parameters
from .qr_update import Subspace, new_subspace
from .sites import About, Site
from .state import new_record, new_records

Wires = dict[str, dict[str, NDArray[np.integer]]]  # stream, field: [symbol, ...]
Misframed = NDArray[np.bool_] | bool


class Core(ABC):
    """After a reset.

    A block's state is made when it is first used, since a search often runs one block alone.
    """

    SITES: ClassVar[dict[str, About]]  # those of the shared blocks first
    DECISIONS: ClassVar[dict[str, Decision]]  # likewise

    def __init__(self, config: Config) -> None:
        self.config = config
        self.facts = facts_of(config)
        self.params = make_parameters(config, len(self.DECISIONS))
        rounding = ROUNDING_MODES.index(config.rounding)
        self.sites = new_records(Site, len(self.SITES), rounding=rounding)
        self.mdl_state = new_record(MdlState)

    @cached_property
    def history(self) -> History:
        return new_history(self.facts)

    @cached_property
    def subspaces(self) -> list[Subspace]:
        return [new_subspace(self.config) for _ in range(self.facts.trackers)]  # lag 0 first

    def site(self, name: str) -> Site:
        return self.sites[list(self.SITES).index(name)]

    def by_signal(self, statistic: str, join: Callable[[list[int]], int]) -> dict[str, int]:
        """One field of `Site` for each signal, joined over the signal's sites."""
        values = {signal: [0] for signal in SIGNALS}
        for about, value in zip(self.SITES.values(), self.sites[statistic].tolist(), strict=True):
            if about.signal:
                values[about.signal].append(value)
        return {signal: join(each) for signal, each in values.items()}

    @property
    def idle_decisions(self) -> tuple[str, ...]:
        """Those that this configuration never makes."""
        return ()

    def slip(self, decision: str, *move: int) -> None:
        """Give one decision a slip, with the fields of `Slipped`."""
        self.params.slips[list(self.DECISIONS).index(decision)] = move

    def run(
        self, rx: Words, pilot: Words, misframed: Misframed = False, time: Wide | None = None
    ) -> Wires:
        """Take words shaped [symbol, re/im, pilot]; return what each later stream carries.

        `time` is for a method that takes it, and has a number for each symbol or for each pilot.
        """
        wires = self.ls(rx, pilot, misframed, time)
        for block in self.facts.blocks[1:]:
            wires |= getattr(self, block)(wires)
        return wires

    def ls(self, rx: Words, pilot: Words, misframed: Misframed, time: Wide | None = None) -> Wires:
        flags = zeros(len(rx)) + np.where(misframed, int(Flag.FRAMING), 0)
        h = np.empty_like(rx)
        ls(self.params, rx, pilot, zeros(*rx.shape[1:]), h, flags, self.sites)
        passed_on = {} if time is None else {"time": time}
        return {"ls": {"h_re": h[:, 0], "h_im": h[:, 1], "flags": flags, **passed_on}}

    def tracker(self, wires: Wires) -> Wires:
        h, flags = self.rows(wires)
        diag = zeros(len(h), self.config.max_rank)
        return {"diag": {"diag": diag, "flags": flags}, "modes": self.track(h, diag, flags)}

    def rows(self, wires: Wires) -> tuple[Words, Wide]:
        """What the tracker takes, and a copy of its flags."""
        return complex_words(wires["ls"], "h"), copy(wires["ls"]["flags"])

    @abstractmethod
    def track(self, h: Words, diag: Wide, flags: Wide) -> dict[str, NDArray[np.integer]]:
        """Update the trackers, fill in `diag` and `flags`, and return the fields of `modes`."""

    def mdl(self, wires: Wires) -> Wires:
        flags = copy(wires["diag"]["flags"])
        rank = np.zeros_like(flags)
        mdl(self.params, self.mdl_state, copy(wires["diag"]["diag"]), rank, flags, self.sites)
        return {"rank": {"rank": rank, "flags": flags}}


def complex_words(stream: dict[str, NDArray[np.integer]], name: str) -> Words:
    """[symbol, re/im, word], from the two fields of a signal."""
    return np.stack([stream[f"{name}_re"], stream[f"{name}_im"]], axis=1, dtype=np.int32)


def zeros(*shape: int) -> Wide:
    return np.zeros(shape, np.int64)


def copy(values: NDArray[np.generic]) -> Wide:
    return values.astype(np.int64, order="C")
