"""The golden suite of one configuration: the plain stimuli, a settled one, and searched ones."""

from dataclasses import dataclass
from pathlib import Path

from ..config import Config
from ..fixed.framer import frame, input_words
from ..hdl.run_time import LONG_S, about, simulation_seconds
from ..words.streams import streams
from . import suite
from .goals import Trial, all_goals
from .reach import Reach, describe
from .search import search
from .suite import Stimulus
from .writer import write_set

REPORT = "reach.txt"


@dataclass(frozen=True)
class GoldenSuite:
    config: Config
    stimuli: tuple[Stimulus, ...]
    reach: Reach

    @property
    def report(self) -> str:
        if any(stimulus.name == suite.SETTLED for stimulus in self.stimuli):
            return str(self.reach)
        symbols = suite.settled_length(self.config)
        return (
            f"{self.reach}\nNo set shows a settled tracker: that takes {symbols:,} symbols, or "
            f"{about(simulation_seconds(self.config, symbols))} in Icarus.\n"
            "`dopplerfx vectors --settled` adds one."
        )

    def write(self, folder: Path) -> None:
        for stimulus in self.stimuli:
            write_set(folder / stimulus.name, self.config, stimulus.words, stimulus.source)
        (folder / REPORT).write_text(f"{self.report}\n", encoding="utf-8")


def golden_suite(
    config: Config, seed: int = 1, symbols: int | None = None, settled: bool = False
) -> GoldenSuite:
    """`symbols` is of each plain set. Without `settled`, that set is there only if it is quick."""
    stream = streams(config)["input"]
    stimuli = list(suite.suite(config, symbols or suite.usual_length(config), seed))
    if settled or simulation_seconds(config, suite.settled_length(config)) < LONG_S:
        stimuli.append(suite.settled(config, seed))
    inputs = [frame(stream, stimulus.words) for stimulus in stimuli]

    goals = all_goals(config)
    for each in inputs:
        shown = Trial(config, each, goals).shown()
        goals = [goal for goal in goals if goal not in shown]
    for number, (found, met) in enumerate(search(config, goals, seed), 1):
        words = input_words(stream, found.rx, found.pilot, found.time)
        source = {"seed": seed, "about": "found by search", "shows": describe(met)}
        stimuli.append(Stimulus(f"found_{number:02}", words, source))
        inputs.append(found)
    return GoldenSuite(config, tuple(stimuli), Reach.of(config, inputs))
