"""What keeps CI and `doctor` from passing on a machine that lacks something."""

import os
import subprocess
import sys

from checkout import ROOT

from dopplerfx.hdl import cocotb_run


def test_ci_fails_when_the_tests_on_recordings_skip():
    environment = {k: v for k, v in os.environ.items() if k != "DOPPLERFX_TEST_DATA"}
    on_recordings = "model/tests/api/test_captures.py"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", on_recordings],
        cwd=ROOT, env=environment | {"DOPPLERFX_NO_SKIPS": "1"}, capture_output=True, text=True,
        check=False,
    )  # fmt: skip
    assert done.returncode == 1
    assert "tests were skipped" in done.stdout
    assert "export DOPPLERFX_NO_SKIPS=1" in (ROOT / ".ci/run").read_text()


def test_a_cocotb_that_cannot_run_the_benches_is_named(cli, own, monkeypatch):
    monkeypatch.setattr(cocotb_run.metadata, "version", lambda package: "1.9.2")
    doctor, regress = cli("doctor"), own.regress("--sources", own.write("mine.v"))
    assert (doctor.status, regress.status) == (1, 2)
    assert "\nghdl " in doctor.out
    assert "need cocotb 2, not 1.9.2" in doctor.out
    assert "need cocotb 2, not 1.9.2" in regress.err
