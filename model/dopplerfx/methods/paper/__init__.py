"""`paper`, the method of Zhao, Peng, Yang and Wang: the ratio of two trackers' diagonals."""

from functools import partial

import numpy as np

from ...config.facts.paper import PaperFacts
from ..correlating.regression import steps
from ..method import Method, Output, StudyAdvice, Values
from .c_parts import paper_parts
from .hardware import PaperHardware
from .model import PaperCore
from .reference import Paper


def _unrounded(core: PaperCore, output: Output) -> Values:
    diag = output("diag")
    _, exponent = np.frexp(diag.max(axis=1, keepdims=True))
    return {"corr": np.ldexp(diag, -exponent), "eta": output("eta")}


PAPER = Method(
    facts=PaperFacts,
    model=PaperCore,
    reference=Paper,
    hardware=PaperHardware,
    c_parts=paper_parts,
    study=StudyAdvice(
        # Any rounding sends the lag-beta tracker down another path, as good as floating point's
        # but not close to it. So the method is held to its error, not to floating point's result.
        doppler_limit={"excess_pct": 5.0},
        unrounded=_unrounded,
        lowest_doppler=0.01,  # at half of this it is off by more than 100 % even in floating point
    ),
    regression=partial(steps, PaperFacts.name),
)
