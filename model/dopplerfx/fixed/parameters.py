"""A configuration in the form that compiled code takes: run-time values, so nothing recompiles."""

from collections import namedtuple
from dataclasses import fields
from typing import Any, NamedTuple

from ..config import ROUNDING_MODES, Config
from ..config.formats import Formats
from ..config.widths import operand_width
from .tables import Table, inverse_j0_table, log_table, rsqrt_table

SIGNALS = tuple(signal.name for signal in fields(Formats))
BySignal = namedtuple("BySignal", SIGNALS)  # type: ignore[misc]
ROW: Any = BySignal(*range(len(SIGNALS)))  # a signal's row in the statistics


class Parameters(NamedTuple):
    formats: Any  # a BySignal of Format
    refined: bool
    pilots: int
    rounding: int
    operand_width: int
    alpha: int
    gain_shift: int
    loading_shift: int
    mean_shift: int
    longest_lag: int
    memory: int
    warmup: int
    rsqrt_table: Table
    log_table: Table
    j0_table: Table


def make_parameters(config: Config) -> Parameters:
    return Parameters(
        formats=BySignal(**dict(config.formats.items())),
        refined=config.method == "refined",
        pilots=config.pilots,
        rounding=ROUNDING_MODES.index(config.rounding),
        operand_width=operand_width(config),
        alpha=config.alpha_word,
        gain_shift=config.gain_shift,
        loading_shift=config.loading_shift,
        mean_shift=config.mean_shift,
        longest_lag=config.longest_lag,
        memory=config.memory,
        warmup=config.warmup_updates,
        rsqrt_table=rsqrt_table(config),
        log_table=log_table(config),
        j0_table=inverse_j0_table(config),
    )
