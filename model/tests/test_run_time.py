"""What a run says of its own length."""

import re
from pathlib import Path

import pytest

from dopplerfx import Config
from dopplerfx.hdl.run_time import about, simulation_seconds

ROOT = Path(__file__).parents[2]


def test_the_estimate_is_within_a_factor_of_two_of_the_benchmark():
    row = re.search(r"Our RTL in Icarus \| ([\d,]+)", (ROOT / "docs/speed.md").read_text())
    measured_us = int(row[1].replace(",", ""))
    assert 0.5 < simulation_seconds(Config(method="paper"), 10**6) / measured_us < 2


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.1, "5 s"), (42, "40 s"), (170, "3 min"), (5500, "1.5 h")]
)
def test_a_duration_is_rounded(seconds, text):
    assert about(seconds) == f"about {text}"
