"""The classes for users' own benches."""

import os
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from checkout import ROOT

from dopplerfx.hdl.cocotb_run import CocotbRun, build_for_cocotb
from dopplerfx.hdl.simulator import Design


def test_our_driver_agrees_with_an_independent_one(own, tmp_path, monkeypatch):
    ready_in_reset = {"s_axis_tready = !full": "s_axis_tready = rst || !full"}
    design = Design((own.write("mine.v", ready_in_reset).resolve(),), "mine", ())
    monkeypatch.syspath_prepend(Path(__file__).parent / "designs")
    simulation = build_for_cocotb("icarus", design, tmp_path)
    CocotbRun(simulation, "axi_peer", {"VECTORS": str(own.vectors.folder)}).wait(lambda line: line)
    results = ET.parse("results.xml")
    assert len(results.findall(".//testcase")) == 3
    for outcome in ("failure", "error", "skipped"):
        assert not results.findall(f".//{outcome}"), Path("sim.log").read_text()


@pytest.mark.ci
def test_the_example_bench(tmp_path):
    example = [sys.executable, ROOT / "docs/examples/own_bench.py"]
    environment = {k: v for k, v in os.environ.items() if k != "PYTEST_CURRENT_TEST"}
    run = subprocess.run(
        example, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "TESTS=2 PASS=2" in run.stdout
