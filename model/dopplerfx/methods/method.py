"""The parts that make up a method. docs/architecture.md has the recipe for a new one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..config.facts import Facts
from ..fixed.core import Core
from ..hardware.base import Hardware
from ..words.readings import Readings
from .regression import Step

Values = dict[str, NDArray[Any]]  # by signal
Output = Callable[[str], NDArray[Any]]  # from a stream's field to its values at the scored symbols


class StudyAdvice(NamedTuple):
    doppler_limit: dict[str, float]  # unless the study gives its own
    # What its own signals would hold before their rounding, from the end of a run with wider words
    unrounded: Callable[[Any, Output], Values]
    lowest_doppler: float = 0.0  # fd Ts; slower default scenarios are left out
    sweeps: tuple[dict[str, list[int]], ...] = ()  # added to the default study
    rank_agreement_pct: float = 95.0  # unless the study gives its own
    faint_db: float = 30.0  # how far under the nominal level the tracker must stay stable


@dataclass(frozen=True)
class CParts:
    """What a method adds to the shared files and constants of the C model."""

    files: tuple[str, ...]  # in c_model/library
    numbers: dict[str, int]  # among them a 1 for each name that the library asks for with #ifdef
    lists: dict[str, Sequence[int]]

    def __or__(self, other: "CParts") -> "CParts":
        files = self.files + other.files
        return CParts(files, self.numbers | other.numbers, self.lists | other.lists)


@dataclass(frozen=True)
class Method:
    facts: type[Facts]
    model: type[Core]  # the bit-true one
    reference: Callable[[Config], Any]  # its `process` takes LS estimates and gives Readings
    hardware: type[Hardware]
    c_parts: Callable[[Config], CParts]
    study: StudyAdvice
    regression: Callable[[], dict[str, Step]]  # what a bare `dopplerfx regress` runs
    # Whether each result says that there is a signal, but beyond the method's range
    too_fast: Callable[[Readings], NDArray[np.bool_]] | None = None
    # Its front blocks in floating point, for so many pilots. `estimate` asks them what they saw.
    front: Callable[[int], Any] | None = None
