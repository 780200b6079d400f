"""The golden suite of one configuration: the plain stimuli, the long ones, and searched ones."""

from dataclasses import dataclass, replace
from pathlib import Path

from ..config import Config, facts_of
from ..config.streams import streams
from ..cost.run_time import LONG_S, simulation_seconds
from ..fixed.framer import frame, input_words
from . import powers, suite, upsets
from .goals import Slip
from .long_sets import SETTLED, long_sets
from .reach import Reach, describe
from .search import search
from .suite import Stimulus
from .tally import Tally
from .vector_set import LONG
from .writer import write_set

REPORT = "reach.txt"


@dataclass(frozen=True)
class GoldenSuite:
    config: Config
    stimuli: tuple[Stimulus, ...]
    reach: Reach

    @property
    def report(self) -> str:
        return str(self.reach)

    def write(self, folder: Path) -> None:
        for stimulus in self.stimuli:
            write_set(folder / stimulus.name, self.config, stimulus.words, stimulus.source)
        (folder / REPORT).write_text(f"{self.report}\n", encoding="utf-8")


def golden_suite(
    config: Config, seed: int = 1, symbols: int | None = None, settled: bool = False
) -> GoldenSuite:
    """`symbols` is of each plain set. With `settled`, that set is never marked as long."""
    stream, tally = streams(config)["input"], Tally(config)
    symbols = symbols or suite.usual_length(config)
    plain, others = list(suite.suite(config, symbols, seed)), list(long_sets(config, seed))
    if facts_of(config).longest_gap:
        plain += [corner(config, symbols, seed) for corner in upsets.CORNERS]
        others.append(upsets.fast_gaps(config, seed))
    if not facts_of(config).needs_phase:
        plain += [corner(config, symbols, seed) for corner in powers.CORNERS]
    for stimulus in (*plain, *others):
        tally.add(frame(stream, stimulus.words))

    for number, (found, met) in enumerate(search(tally, seed), 1):
        words = input_words(stream, found.rx, found.pilot, found.time)
        source = {"seed": seed, "about": "found by search", "shows": describe(met)}
        others.append(Stimulus(f"found_{number:02}", words, source))
        for goal in met:
            if isinstance(goal, Slip):
                tally.note(goal)
        tally.add(found)
    tally.retry_unshown()

    longest_plain = max(len(stimulus.words) for stimulus in plain)

    def marked(stimulus: Stimulus) -> Stimulus:
        slow = simulation_seconds(config, len(stimulus.words) // config.pilots) > LONG_S
        asked_for = settled and stimulus.name == SETTLED
        if slow and len(stimulus.words) > longest_plain and not asked_for:
            return replace(stimulus, source=stimulus.source | {LONG: True})
        return stimulus

    return GoldenSuite(config, (*plain, *map(marked, others)), Reach.of(tally))
