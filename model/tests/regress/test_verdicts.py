"""A right design passes, and each kind of wrong one fails with its cause."""

import re
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from dopplerfx.hdl import cocotb_run, messages
from dopplerfx.regress.job import Job, judge
from dopplerfx.regress.report import conclude

DATA = "assign m_axis_tdata = kept;"
COUNT = """integer taken = 0;
  always @(posedge clk) if (s_axis_tvalid && s_axis_tready) taken <= taken + 1;
  """
DRAIN = "else if (full) full <= !m_axis_tready;"


def test_a_right_block_passes_with_junit_and_waves(own):
    run = own.regress("--sources", own.write("mine.v"), "--waves", every_test=True)
    assert (run.status, run.warnings) == (0, [])
    assert run.out.startswith("This takes about 5 s")
    assert re.search(r"ok +paper_p8 +eta +\d+ words of eta\n", run.out)
    assert run.out.endswith("3 passed, 0 failed\n")
    suite = ET.parse("build/regress/results.xml").find("testsuite")
    assert suite.find("properties/property").attrib == {"name": "streams", "value": "eta"}
    assert suite.find("testcase").get("name") == f"golden/vectors={own.vectors.name}"
    assert suite.find("testcase/properties/property").get("value") == "40"
    assert Path("build/regress/paper_p8/eta/waves.fst").stat().st_size > 1000


def test_a_mismatch_gives_its_place_both_values_the_input_word_and_the_time(own):
    word, source = own.vectors.words("eta")[2], own.vectors.words("corr")[2]
    wrong = COUNT + "assign m_axis_tdata = kept ^ (taken == 3 ? 62'h2_0000_0001 : 0);"
    run = own.regress("--sources", own.write("mine.v", {DATA: wrong}))
    eta = word % 2**27
    message = (
        rf"stage eta, symbol 2, element 0: eta expected {eta}, got {eta ^ 1} \([+-]1 LSB\); "
        rf"flags expected warmup\S*, got warmup\+framing\S*; from corr word 2, 0*{source:x}; "
        r"at [\d,]+ ns"
    )
    assert run.status == 1
    assert re.search(message, run.out)
    failure = next(ET.parse("build/regress/results.xml").iter("failure"))
    assert re.fullmatch(message, failure.get("message"))


LATE_WORD = f"""{COUNT}integer idle;
  always @(posedge clk) idle <= rst || s_axis_tvalid ? 0 : idle + 1;
  assign m_axis_tvalid = full || (taken == 40 && idle > 1000);"""
FAULTS = {
    "unknown data": ({DATA: "assign m_axis_tdata = {kept[61:1], 1'bx};"}, "got X or Z bits"),
    "floating valid": ({"m_axis_tvalid = full;": "m_axis_tvalid = full ? 1 : 1'bz;"}, "is Z"),
    "valid out of reset": ({"(rst) full <= 0": "(rst) full <= 1"}, "first clock edge after"),
    "withdrawn": ({DRAIN: "else if (full) full <= 0;"}, "withdrawn before tready"),
    "repeated": ({"!m_axis_tready;": "!m_axis_tready || s_axis_tvalid;"}, "symbol 1, element 0"),
    "late word": ({"assign m_axis_tvalid = full;": LATE_WORD}, "an extra word after the last"),
    "hang": ({"full <= 1;": ""}, "hang: no word has moved"),
    "finish": ({"full <= 1;": "$finish;"}, "the simulation ended prematurely"),
    "null byte": (
        {"input wire rst,": "input wire rst, output wire [7:0] m_axis_tkeep,",
         DATA: f"{DATA} assign m_axis_tkeep = 8'h7f;"},
        "m_axis_tkeep is 01111111, not all ones",
    ),
    "$error": ({"full <= 1;": 'full <= 1; $write("..."); $error("mine");'}, "mine (and 39 more"),
    "assertion": ({"full <= 1;": "full <= 1; assert (full);"}, "assertions: ERROR: "),
    "printed error": ({DATA: f'{DATA} initial #900 $display("ERROR: full");'}, "ERROR: full\n"),
}  # fmt: skip


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_block_fails(own, fault):
    changes, message = FAULTS[fault]
    run = own.regress("--sources", own.write("mine.v", changes))
    assert run.status == 1
    assert message in run.out


def test_a_block_that_is_upset_by_an_early_reset_fails(own):
    spare = f"""{COUNT}reg stale = 0;
  always @(posedge clk) if (rst && taken % 40 != 0) stale <= 1;
  assign m_axis_tdata = kept ^ stale;"""
    run = own.regress("--sources", own.write("mine.v", {DATA: spare}), every_test=True)
    assert run.status == 1
    assert "reset_in_mid_symbol" in run.out
    assert "golden" not in run.out


def test_a_loop_in_zero_time_is_stopped(own, monkeypatch):
    monkeypatch.setattr(cocotb_run, "SILENCE_LIMIT_S", 2.0)
    run = own.regress("--sources", own.write("mine.v", {"full <= 1;": "while (1) kept = ~kept;"}))
    assert run.status == 1
    assert "hang: simulated time stood still" in run.out


@pytest.mark.parametrize(
    ("line", "is_error"),
    [
        ("FATAL: top.sv:3: stop", True),
        ("[1500] %Error: top.sv:9: Assertion failed in top: mine", True),
        ("top.vhd:7:7:@5ns:(report error): mine", True),
        ("top.vhd:7:7:@5ns:(psl assertion error): Assertion violation", True),
        ("top.vhd:7:7:@5ns:(assertion warning): an error may follow", False),
        ("WARNING: top.sv:5: an ERROR may follow", False),
        ("ERRORS: 0", False),
        ("                    AssertionError: stage eta", False),
    ],
)
def test_each_simulators_errors_are_told_from_other_lines(line, is_error):
    assert messages.is_design_error(line) == is_error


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


def test_a_bench_that_runs_no_test_exits_non_zero(own, monkeypatch):
    plain = Job.environment
    monkeypatch.setattr(
        Job, "environment", lambda job: plain(job) | {"COCOTB_TEST_FILTER": "nothing"}
    )
    assert own.regress("--sources", own.write("mine.v"), every_test=True).status == 1
