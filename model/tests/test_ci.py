"""What keeps CI and `doctor` from passing on a machine that lacks something, or alters it."""

import os
import subprocess
import sys

import pytest
from checkout import ROOT

from dopplerfx.hdl import cocotb_run, tools
from dopplerfx.hdl.design import rtl_files
from dopplerfx.hdl.export import export
from dopplerfx.hdl.simulator import Design, build_icarus
from dopplerfx.vectors.vector_set import VectorSet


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


@pytest.mark.skipif(sys.platform != "linux", reason="the quicker vvp is only built on Linux")
def test_the_quicker_vvp_gives_every_signal_the_same_wave(tmp_path):
    vectors, rtl = VectorSet(ROOT / "vectors/paper_small_full_scale"), tmp_path / "rtl"
    export(tmp_path, vectors.config, "mine", [vectors])
    design = Design((tmp_path / "tb/mine_tb.v", *rtl_files(rtl)), "mine_tb", (rtl,))
    program, _ = build_icarus(design, tmp_path, waves=True)

    def waves(*before):
        command = [*before, "env", "LD_DEBUG=files", "vvp", "-n", program, "-vcd"]
        said = tools.run(command, tmp_path, "on the bench")
        assert "\nPASS" in said
        return "remember_casts" in said, (tmp_path / "waves.fst").read_text().partition("$end")[2]

    (plain, expected), (quick, found) = waves(), waves(ROOT / "scripts/quick_vvp/run")
    assert (plain, quick) == (False, True)
    assert expected.count("\n") > 100_000
    assert found.splitlines() == expected.splitlines()
