"""A configuration in the form that compiled code takes: run-time values, so nothing recompiles."""

from collections import namedtuple
from dataclasses import fields
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..config import Config, facts_of
from ..config.facts import Formats
from ..config.widths import operand_width
from .arith import Wide
from .decisions import Slipped, Slips
from .state import new_records
from .tables import Table, log_table, rsqrt_table

SIGNALS = tuple(signal.name for signal in fields(Formats))
BySignal = namedtuple("BySignal", SIGNALS)  # type: ignore[misc]


class Parameters(NamedTuple):
    formats: Any  # a BySignal of Format
    pilots: int
    operand_width: int
    alpha: int
    gain_shift: int
    loading_shift: int
    mean_shift: int
    lags: Wide
    time_constant: int
    warmup: int
    rsqrt_table: Table
    log_table: Table
    slips: Slips


def make_parameters(config: Config, decisions: int) -> Parameters:
    """Each core has slips of its own. Nothing else in them ever changes."""
    return _shared_parameters(config)._replace(slips=new_records(Slipped, decisions))


@lru_cache(maxsize=64)
def _shared_parameters(config: Config) -> Parameters:
    facts = facts_of(config)
    return Parameters(
        formats=BySignal(**dict(config.formats.items())),
        pilots=config.pilots,
        operand_width=operand_width(config),
        alpha=config.alpha_word,
        gain_shift=config.gain_shift,
        loading_shift=config.loading_shift,
        mean_shift=config.mean_shift,
        lags=np.array(facts.lags, np.int64),
        time_constant=config.memory,
        warmup=facts.warmup,
        rsqrt_table=rsqrt_table(config),
        log_table=log_table(config),
        slips=new_records(Slipped, 0),
    )
