"""The draw on which fixed point strays furthest, and the way from a draw to a vector set."""

import hashlib
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..config import Config
from ..config.streams import streams
from ..config.timed import TIME_BITS
from ..errors import DopplerfxError
from ..fixed.arith import Wide, Words
from ..fixed.framer import input_words
from ..vectors.vector_set import MAX_SYMBOLS, config_digest
from ..vectors.writer import write_set
from .cases import Draw
from .comparison import Measured
from .plan import Study
from .probe import Probe, Stimulus
from .trial import float_readings, scored_symbols, stimulus_of
from .workers import RunTasks

MOST_POINTS = 2000
_CHECK_DIGITS = 8
_DRAW = re.compile(r"(\w+)-([0-9]{1,9})-([0-9]{1,9})(?:-([0-9a-f]+))?")


@dataclass(frozen=True)
class TraceTrial:
    """Both estimates against time. Of a long draw it keeps, from each stretch, the worst symbol."""

    draw: Draw
    symbol_period: float
    config: Config

    def __call__(self) -> dict[str, Any]:
        stimulus = stimulus_of(self.draw, self.config.pilots)
        fixed = Probe(self.config, stimulus).output("doppler") / self.symbol_period
        readings = float_readings(self.draw, self.config)
        exact = readings.doppler / self.symbol_period
        gap, truth = np.abs(fixed - exact), self.draw.truth_hz()
        shown = np.flatnonzero(scored_symbols(readings, settle=0))  # a held symbol has no estimate
        stretches = np.array_split(shown, min(len(shown), MOST_POINTS))
        kept = [int(symbols[gap[symbols].argmax()]) for symbols in stretches]
        return {
            "check": _check(self.config, stimulus),
            "symbols": kept,
            "fixed_hz": fixed[kept].tolist(),
            "float_hz": exact[kept].tolist(),
            "true_hz": None if truth is None else truth[kept].tolist(),
        }


def worst_draw(study: Study, base: Measured, run: RunTasks) -> dict[str, Any]:
    """By its deviation from floating point. Scenarios and draws are numbered from 1."""
    deviation, scenario, number = max(
        (100 * scores["means"]["deviation"] ** 0.5 / base.rows[case.name]["scale_hz"], s, n)
        for s, case in enumerate(study.setup.cases, 1)
        for n, scores in enumerate(base.scores[case.name], 1)
        if scores
    )
    case, method = study.setup.cases[scenario - 1], base.config.method
    (draw,) = case.draws(range(number - 1, number))
    (trace,) = run([TraceTrial(draw, case.symbol_period, base.config)])
    trace = dict(trace)
    name = f"{method}-{scenario}-{number}-{trace.pop('check')}"
    words = ["dopplerfx", "study", *_file(study), *(f"--method={x}" for x in study.chosen)]
    words += [
        *(f"--{key}" for key in study.switches),
        "--draw",
        name,
        "--out",
        f"worst_draw_{method}",
    ]
    about = {"scenario": case.name, "draw": number, "deviation_pct": deviation}
    return about | {"command": shlex.join(words), "settle": case.settle} | trace


def write_draw(folder: Path, study: Study, name: str) -> None:
    """The vector set of one draw, for the base configuration."""
    if (match := _DRAW.fullmatch(name)) is None:
        raise DopplerfxError(
            f"--draw must read like refined-2-7, for a method, a scenario and a draw, not {name!r}"
        )
    method, scenario, number, check = match[1], int(match[2]), int(match[3]), match[4]
    cases = study.setup.cases
    if method not in study.methods:
        raise DopplerfxError(f"the study has no method {method}, only {', '.join(study.methods)}")
    if not 1 <= scenario <= len(cases):
        raise DopplerfxError(f"the study has scenarios 1 to {len(cases)}, and no {scenario}")
    case, config = cases[scenario - 1], study.setup.config.replace(method=method)
    draws = case.draws(range(study.draws))
    if not 1 <= number <= len(draws):
        raise DopplerfxError(f"{case.name} has draws 1 to {len(draws)}, and no {number}")
    if draws[0].symbols > MAX_SYMBOLS:
        raise DopplerfxError(
            f"a draw has {draws[0].symbols:,} symbols, and a vector set holds {MAX_SYMBOLS:,}"
        )
    stimulus = stimulus_of(draws[number - 1], config.pilots)
    if check not in (None, _check(config, stimulus)):
        raise DopplerfxError(
            "this is no longer the draw that the report shows: the study's file, its capture or "
            f"dopplerfx has changed. For the draw as it is now, leave out -{check}"
        )
    source = {
        "study": study.setup.title,
        "scenario": {"name": case.name} | case.description,
        "seed": study.setup.seed,
        "draw": number,
    }
    words = input_words(streams(config)["input"], *_inputs(config, stimulus))
    write_set(folder, config, words, source)


def _inputs(config: Config, stimulus: Stimulus) -> tuple[Words, Words, Wide | None]:
    """What the core's input port carries: received pilots, known ones, and any times."""
    rx, pilot = stimulus.rx_words(config.formats.rx), stimulus.pilot_words(config.formats.pilot)
    return rx[0], pilot[0], None if stimulus.times is None else stimulus.times % 2**TIME_BITS


def _check(config: Config, stimulus: Stimulus) -> str:
    """Of the configuration and the input words, which decide every other word."""
    digest = hashlib.sha256(config_digest(config.to_dict()).encode())
    for words in _inputs(config, stimulus):
        digest.update(b"" if words is None else words.tobytes())
    return digest.hexdigest()[:_CHECK_DIGITS]


def _file(study: Study) -> list[str]:
    """The argument that names the study, in a form that a page and a shell both keep."""
    if study.file is None:
        return []
    if not study.file.isprintable():
        return [Study.UNNAMED]
    return [f"./{study.file}" if study.file.startswith("-") else study.file]
