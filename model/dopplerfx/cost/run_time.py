"""How long our core takes to simulate, so that a command can say so before it starts.

The rates are CPU time under cocotb on one core of an AMD EPYC, with Icarus 11 and Verilator 5.48,
fitted to runs of the core's bench with 2 to 32 lanes. They are good to about a factor of two.
"""

from typing import NamedTuple

from ..config import Config
from . import timing

LONG_S = 60.0  # from here on, it is worth pointing to a faster way


class _Rate(NamedTuple):
    build_s: float
    cycle_us: float
    lane_us: float  # more in each cycle, for each lane
    pilot_us: float = 100.0  # Python drives each pilot and compares its LS estimate


PLAIN_VERILATOR = "plain verilator"  # under an export's Verilog bench, without cocotb
_RATES = {
    "icarus": _Rate(0.5, 25.0, 3.0),
    "verilator": _Rate(16.0, 2.0, 0.1),
    PLAIN_VERILATOR: _Rate(20.0, 0.7, 0.1, 0.0),
}


def simulation_seconds(config: Config, symbols: int, simulator: str = "icarus") -> float:
    """To build the core and run it on this many symbols, in one of the simulators above."""
    rate = _RATES[simulator]
    cycles = timing.period(config)
    symbol_us = (
        cycles * (rate.cycle_us + rate.lane_us * config.lanes) + config.pilots * rate.pilot_us
    )
    return rate.build_s + symbols * symbol_us / 1e6


def about(seconds: float) -> str:
    """A duration as roughly as it is known: "about 40 s", "about 3 min" or "about 1.5 h"."""
    if seconds < 90:
        return f"about {max(5, 5 * round(seconds / 5))} s"
    if seconds < 90 * 60:
        return f"about {round(seconds / 60)} min"
    return f"about {round(seconds / 1800) / 2:g} h"
