"""How much a search may try, and trying it on every core with the same outcome."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from joblib import cpu_count

from ..config import Config, facts_of
from ..config.streams import streams
from ..support.progress import progress_bar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Effort is counted in operations of the model, never in time, so that every machine finds the
# same sets. A word between two blocks costs about _WORD of them, and a run _SET_UP besides.
_WORD = 5
_SET_UP = 400_000


class Effort:
    """A budget of operations, which batches of attempts use up."""

    def __init__(
        self, config: Config, total: int, seed: tuple[int, ...], pool: ThreadPoolExecutor, bar: Any
    ) -> None:
        self._symbol, self._left = operations_a_symbol(config), total
        self._seeds, self._pool, self._bar = np.random.SeedSequence(seed), pool, bar
        self.rng = np.random.default_rng(self._seeds)  # for choices between the batches

    @property
    def remains(self) -> bool:
        return self._left > 0

    def spend(self, symbols: int) -> None:
        """Count one run of the model."""
        operations = _SET_UP + symbols * self._symbol
        self._bar.update(max(min(operations, self._left), 0))
        self._left -= operations

    def attempt(
        self, work: Callable[[Item, np.random.Generator], Outcome], batch: Iterable[Item]
    ) -> list[Outcome]:
        """Each item has random numbers of its own, and the outcomes come in the items' order."""
        items = list(batch)
        generators = map(np.random.default_rng, self._seeds.spawn(len(items)))
        return list(self._pool.map(work, items, generators))


def operations_a_symbol(config: Config) -> int:
    words = sum(stream.beats for stream in streams(config).values())
    return facts_of(config).trackers * config.pilots * config.max_rank**2 + _WORD * words


@contextmanager
def effort(config: Config, total: int, seed: tuple[int, ...], label: str) -> Iterator[Effort]:
    with threads() as pool, progress_bar(total, label, "op", scaled=True) as bar:
        yield Effort(config, total, seed, pool, bar)


def threads() -> ThreadPoolExecutor:
    """The compiled model lets go of Python's lock, so threads are enough."""
    return ThreadPoolExecutor(cpu_count())
