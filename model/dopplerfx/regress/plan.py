"""The vector sets that `dopplerfx regress` makes when it is given none."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..config import Config
from ..hdl.design import blocks_of
from ..methods import BY_NAME, regression
from ..vectors import suite, upsets
from ..vectors.golden import golden_suite
from ..vectors.vector_set import VectorSet
from ..vectors.writer import write_set

_CORNERS = {corner.__name__: corner for corner in (*suite.CORNERS, suite.pauses, *upsets.CORNERS)}
_PAST_WARM_UP, _PAST_LONGEST_LAG = 2, 12  # symbols


@dataclass(frozen=True)
class Step:
    config: Config
    stimuli: Callable[[], Iterable[suite.Stimulus]]
    blocks: Sequence[str]

    def write(self, folder: Path) -> list[VectorSet]:
        sets = []
        for stimulus in self.stimuli():
            write_set(folder / stimulus.name, self.config, stimulus.words, stimulus.source)
            sets.append(VectorSet(folder / stimulus.name))
        return sets


def whole_suite(config: Config, seed: int) -> Step:
    return Step(config, lambda: golden_suite(config, seed).stimuli, blocks_of(config))


def default_plan(method: str, seed: int) -> dict[str, Step]:
    return {
        name: Step(step.config, partial(_stimuli, step, seed), step.blocks)
        for name, step in BY_NAME[method].regression().items()
    }


def _stimuli(step: regression.Step, seed: int) -> Iterator[suite.Stimulus]:
    config = step.config
    symbols = step.symbols or config.first_valid_symbol + _PAST_WARM_UP
    yield suite.fading(config, suite.paper_scenario(config, 400, 15), symbols, seed)
    symbols = step.corner_symbols or config.longest_lag + _PAST_LONGEST_LAG
    yield from (_CORNERS[name](config, symbols, seed) for name in step.corners)
