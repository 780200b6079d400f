"""What a run says of its own length."""

import pytest

from dopplerfx import Config
from dopplerfx.cost import timing
from dopplerfx.cost.run_time import about, simulation_seconds

CONFIG = Config()
LONG_RUN = 1000  # symbols
SIMULATORS = pytest.mark.parametrize("simulator", ["icarus", "verilator"])


@SIMULATORS
def test_the_estimate_is_a_build_and_the_same_time_for_each_symbol(simulator):
    build, once, twice = (simulation_seconds(CONFIG, n * LONG_RUN, simulator) for n in range(3))
    assert 0 < build < once
    assert twice - once == pytest.approx(once - build)


@SIMULATORS
def test_the_estimate_grows_with_the_cycles_of_a_symbol(simulator):
    """These cores have the same pilots and lanes, so only their cycles tell them apart."""
    cores = [CONFIG.replace(max_rank=4), CONFIG, CONFIG.replace(method="paper")]
    cycles = [timing.period(core) for core in cores]
    seconds = [simulation_seconds(core, LONG_RUN, simulator) for core in cores]
    assert cycles[0] < cycles[1] < cycles[2]
    assert seconds[0] < seconds[1] < seconds[2]


def test_the_estimate_favours_icarus_for_one_symbol_and_verilator_for_a_long_run():
    assert simulation_seconds(CONFIG, 1, "icarus") < simulation_seconds(CONFIG, 1, "verilator")
    icarus, verilator = (simulation_seconds(CONFIG, LONG_RUN, x) for x in ("icarus", "verilator"))
    assert verilator < icarus


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.1, "5 s"), (42, "40 s"), (170, "3 min"), (5500, "1.5 h")]
)
def test_a_duration_is_rounded(seconds, text):
    assert about(seconds) == f"about {text}"
