"""The regression itself, and proof that it fails when it should."""

import os
import re
import shutil
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from dopplerfx import Config
from dopplerfx.config import METHODS
from dopplerfx.hdl import simulator
from dopplerfx.hdl.design import RTL, rtl_files, wrapper
from dopplerfx.regress.job import Job, judge
from dopplerfx.regress.plan import default_plan
from dopplerfx.regress.report import conclude
from dopplerfx.regress.runner import Runner, make_jobs
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.words.flags import FLAG_BITS, flag_names

ROOT = Path(__file__).parents[2]
VECTORS = ROOT / "vectors/paper_small_full_scale"
REACHES = {
    "deep": [f"rank:{rank}" for rank in range(16)],
    "odd": ["saturation:work"],
    "tight": ["saturation:z", "saturation:c"],
    "exact": ["saturation:diag"],
    "cramped": [
        f"saturation:{name}" for name in ("h", "z", "c", "exponent", "proj", "rsqrt", "diag")
    ]
    + [f"flag:{name}" for name in flag_names(2**FLAG_BITS - 1)],
}


@pytest.mark.parametrize("name", default_plan("paper", 1))
@pytest.mark.parametrize("method", METHODS)
def test_the_default_regression(tmp_path, method, name):
    step = default_plan(method, 1)[name]
    outcomes = Runner(tmp_path).run_all(make_jobs(step.write(tmp_path), lambda c: step.blocks), 1)
    assert [outcome.failures for outcome in outcomes] == [[]] * len(step.blocks)
    reached = set().union(*(outcome.reached for outcome in outcomes))
    if method == "paper":
        assert reached >= {*REACHES.get(name, ()), *["saturation:q"] * (name == "cramped")}
    elif name == "cramped":
        assert "saturation:mean" in reached


@pytest.mark.parametrize("lanes", [1, 5, 16])
def test_the_lane_count_changes_no_bit(tmp_path, lanes):
    vectors = VectorSet(ROOT / "vectors/paper_odd_gaps")  # 13 pilots, made with 3 lanes
    config = vectors.config.replace(lanes=lanes)
    (job,) = make_jobs([vectors], lambda c: ["core"], config, golden_only=True)
    outcome = Runner(tmp_path).run(job)
    assert (outcome.failures, outcome.job.config["lanes"]) == ([], lanes)


@pytest.fixture
def regress(cli, tmp_path):
    """Run the benches on a copy of the RTL, as the user's own, with one piece of text replaced."""

    def run(block, file=None, old="", new="", *options):
        rtl = Path(shutil.copytree(RTL, tmp_path / "my rtl"))
        (rtl / "mine.v").write_text(wrapper(VectorSet(VECTORS).config, "mine", block))
        if file:
            text = (rtl / file).read_text()
            assert old in text
            (rtl / file).write_text(text.replace(old, new))
        own = ["--top", "mine", "--block", block, "--sources", *rtl_files(rtl)]
        return cli("regress", "--vectors", VECTORS, "--out", tmp_path / "out", *own, *options)

    return run


def test_the_users_own_block_passes_with_junit_and_waves(regress, tmp_path):
    run = regress("eta", None, "", "", "--waves")
    assert run.status == 0
    assert run.out.endswith("3 passed, 0 failed\n")
    cases = list(ET.parse(tmp_path / "out/results.xml").iter("testcase"))
    assert cases[0].find("properties/property").get("value") == "40"
    assert (tmp_path / "out/paper_p8/eta/waves.fst").stat().st_size > 1000


def test_one_wrong_bit_names_stage_symbol_element_and_both_values(regress, tmp_path):
    flipped = "{last_column ? final_flags : {`DFX_FLAG_BITS{1'b0}}, reported ^ last_column}"
    run = regress("tracker", "dfx_tracker.v", flipped.replace(" ^ last_column", ""), flipped)
    value = VectorSet(VECTORS).streams["diag"].unpack(VectorSet(VECTORS).words("diag")[1])["diag"]
    message = f"stage diag, symbol 0, element 1: diag expected {value}, got {value ^ 1}"
    assert run.status == 1
    assert message in run.out
    assert message in next(ET.parse(tmp_path / "out/results.xml").iter("failure")).get("message")


SEND = "SEND: state <= m_axis_tready ? LOAD : SEND;"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("no_result ? 0 :", "no_result ? 'bx :", "got X or Z bits"),
        ("{state == SEND, 1'b1,", "{state == SEND ? 1'b1 : 1'bz, 1'b1,", "m_axis_tvalid is Z"),
        ("if (rst) state <= LOAD;", "if (rst && state === 'bx) state <= LOAD;", "reset_in_mid"),
        (SEND, "SEND: state <= SEND + 1'b1;", "withdrawn before tready"),
        (
            SEND,
            "SEND: state <= m_axis_tready && !s_axis_tvalid ? FLAG : m_axis_tready ? LOAD : SEND;",
            "golden",
        ),
        ("INEXACT: inexact", "INEXACT: state <= INEXACT; 15: inexact", "hang: no word has moved"),
        ("default: ;", "default: if (state == ROUND_1) $finish;", "golden"),
    ],
    ids=["unknown data", "floating valid", "no reset", "withdrawn", "repeated", "hang", "finish"],
)
def test_a_faulty_block_fails(regress, old, new, message):
    run = regress("eta", "dfx_eta.v", old, new)
    assert run.status == 1
    assert message in run.out


def test_a_word_after_the_last_fails(regress):
    late = """reg [9:0] idle = 0;
  always @(posedge clk) idle <= rst || s_axis_tvalid ? 0 : idle + 1;
  assign {m_axis_tvalid, m_axis_tlast, m_axis_tdata} = {state == SEND || idle > 900,"""
    old = "assign {m_axis_tvalid, m_axis_tlast, m_axis_tdata} = {state == SEND,"
    run = regress("eta", "dfx_eta.v", old, late)
    assert run.status == 1
    assert "an extra word after the last" in run.out


def test_a_loop_in_zero_time_is_stopped(regress, monkeypatch):
    monkeypatch.setattr(simulator, "SILENCE_LIMIT_S", 3.0)
    run = regress("eta", "dfx_eta.v", "default: ;", "default: while (1) inexact = !inexact;")
    assert run.status == 1
    assert "hang: simulated time stood still" in run.out


def test_wrong_ports_are_named(regress):
    run = regress("eta", "mine.v", "m_axis_tlast,\n", "m_axis_last,\n")
    assert run.status == 2
    assert "iverilog failed on mine" in run.err


def test_vectors_for_other_widths_are_refused_by_the_bench(cli, tmp_path):
    (tmp_path / "mine.v").write_text(wrapper(Config.load("odd"), "mine", "eta"))
    own = ["--top", "mine", "--block", "eta", "--sources", tmp_path / "mine.v", *rtl_files()]
    run = cli("regress", "--vectors", VECTORS, "--out", tmp_path / "out", *own)
    assert run.status == 1
    assert "s_axis_tdata has 115 bits, but the vectors are for 139" in run.out


@pytest.mark.parametrize(
    ("cases", "compared", "status", "message"),
    [
        (None, [], 0, "no results"),
        ("", [], 0, "0 of 1 vector sets"),
        ('<testcase name="other"/>', [5], 0, "0 of 1 vector sets"),
        ('<testcase name="golden"><skipped/></testcase>', [], 0, "skipped"),
        ('<testcase name="golden"/>', [], 0, "without comparing a word"),
        ('<testcase name="golden"/>', [0], 0, "without comparing a word"),
        ('<testcase name="golden"/>', [5], -11, "status -11"),
    ],
)
def test_no_tests_or_no_comparisons_is_a_failure(tmp_path, cases, compared, status, message):
    if cases is not None:
        (tmp_path / "results.xml").write_text(f"<testsuite>{cases}</testsuite>")
    outcome = judge(Job("label", "eta", {}, ["set"]), tmp_path / "results.xml", compared, status)
    assert message in outcome.failures[0].failure
    assert conclude([outcome], None) == conclude([], None) == 1


def test_a_bench_that_runs_no_test_exits_non_zero(regress, monkeypatch):
    plain = Job.environment
    monkeypatch.setattr(
        Job, "environment", lambda job: plain(job) | {"COCOTB_TEST_FILTER": "nothing"}
    )
    assert regress("eta").status == 1


def test_the_same_benches_pass_in_verilator(cli, tmp_path):
    options = ["--vectors", ROOT / "vectors/refined_odd_gaps", "--block", "core"]
    run = cli("regress", "--sim", "verilator", "--out", tmp_path, *options)
    assert run.status == 0, run.out


def test_the_example_bench(tmp_path):
    example = [sys.executable, ROOT / "docs/examples/own_bench.py"]
    environment = {k: v for k, v in os.environ.items() if k != "PYTEST_CURRENT_TEST"}
    run = subprocess.run(
        example, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "TESTS=2 PASS=2" in run.stdout


def test_the_demo_prints_the_truth_the_estimate_and_the_words(cli, monkeypatch):
    small = Config.load("small")
    monkeypatch.setattr("dopplerfx.cli.demo.Config", small.replace)
    run = cli("demo")
    estimate = re.search(r"True Doppler 400.0 Hz, estimate ([\d.]+) Hz", run.out)
    assert run.status == 0
    assert 300 < float(estimate[1]) < 500
    assert f"{128 * (8 + 2 + 14 + 4):,} words compared" in run.out
