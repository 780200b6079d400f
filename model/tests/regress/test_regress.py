"""The regression itself, and proof that it fails when it should."""

import re
import shutil
from pathlib import Path

import pytest
from checkout import ROOT

from dopplerfx import Config
from dopplerfx.config import METHODS
from dopplerfx.config.facts import BLOCKS
from dopplerfx.cost import timing
from dopplerfx.hardware.rtl import RTL
from dopplerfx.regress import schedule
from dopplerfx.regress.job import Job
from dopplerfx.regress.plan import default_plan
from dopplerfx.regress.runner import Runner, make_jobs
from dopplerfx.vectors import suite
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.vectors.writer import write_set
from dopplerfx.words.flags import FLAG_BITS, flag_names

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


# Between them these have every block's bench. CI runs the others too.
QUICK_STEPS = {
    "paper": ("odd",),
    "refined": ("deep",),
    "spectral": ("exact", "guarded_small"),
    "envelope": ("exact",),
}


@pytest.mark.parametrize(
    ("method", "name"),
    [
        pytest.param(method, name, marks=[pytest.mark.ci] * (name not in QUICK_STEPS[method]))
        for method in METHODS
        for name in default_plan(method, 1)
    ],
)
def test_the_default_regression(tmp_path, method, name):
    step = default_plan(method, 1)[name]
    outcomes = Runner(tmp_path).run_all(make_jobs(step.write(tmp_path), lambda c: step.blocks), 1)
    assert [outcome.failures for outcome in outcomes] == [[]] * len(step.blocks)
    reached = set().union(*(outcome.reached for outcome in outcomes))
    if method == "paper":
        assert reached >= {*REACHES.get(name, ()), *["saturation:q"] * (name == "cramped")}
    elif name == "cramped":
        own = {"refined": "mean", "spectral": "power", "envelope": "h"}
        assert f"saturation:{own[method]}" in reached
    if (method, name) == ("spectral", "exact"):  # the only step whose words are fine enough
        assert "ties" in [verdict.test for outcome in outcomes for verdict in outcome.verdicts]


def test_the_quick_steps_have_every_bench():
    steps = [default_plan(method, 1)[x] for method in METHODS for x in QUICK_STEPS[method]]
    assert {block for step in steps for block in step.blocks} == set(BLOCKS)


@pytest.mark.parametrize("lanes", [5, *(pytest.param(n, marks=pytest.mark.ci) for n in (1, 16))])
def test_the_lane_count_changes_no_bit(tmp_path, lanes):
    vectors = VectorSet(ROOT / "vectors/paper_odd_gaps")  # 13 pilots, made with 3 lanes
    config = vectors.config.replace(lanes=lanes)
    (job,) = make_jobs([vectors], lambda c: ["core"], config, golden_only=True)
    outcome = Runner(tmp_path).run(job)
    assert (outcome.failures, outcome.job.config["lanes"]) == ([], lanes)


@pytest.mark.parametrize("lanes", [pytest.param(1, marks=pytest.mark.ci), 16])
def test_the_lane_count_changes_no_bit_of_a_window(tmp_path, lanes):
    config = Config.load("odd").replace(method="spectral")
    stimulus = suite.fading(
        config, suite.paper_scenario(config, 400, 15), 67 if lanes == 1 else 7, 1
    )
    write_set(tmp_path / "set", config, stimulus.words, stimulus.source)
    sets, config = [VectorSet(tmp_path / "set")], config.replace(lanes=lanes)
    (job,) = make_jobs(sets, lambda c: ["core"], config, golden_only=True)
    outcome = Runner(tmp_path).run(job)
    assert (outcome.failures, outcome.job.config["lanes"]) == ([], lanes)


@pytest.mark.parametrize("late", ["latency", "period"])
def test_one_cycle_more_fails_where_the_tracker_is_not_the_slowest(tmp_path, monkeypatch, late):
    """The bench is shown a formula that is one cycle out, through a module that it starts with."""
    vectors = VectorSet(ROOT / "vectors/refined_small_full_scale")
    assert timing.period(vectors.config) > timing.tracker_cycles(vectors.config)
    (tmp_path / "shifted.py").write_text(
        "from dopplerfx.cost import timing\nexact = timing.result_cycle\n"
        f"timing.result_cycle = lambda c, n: exact(c, n) - {1 if late == 'latency' else 'n'}\n"
        "from cocotb_tests.test_core import cycle_counts\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    plain = Job.environment
    shifted = {"COCOTB_TEST_MODULES": "shifted"}
    monkeypatch.setattr(Job, "environment", lambda job: plain(job) | shifted)
    (job,) = make_jobs([vectors], lambda c: ["core"], only=[])
    (verdict,) = Runner(tmp_path).run(job).verdicts
    assert "results came at cycles" in verdict.failure


def test_an_assertion_in_our_own_rtl_fails_the_run(tmp_path):
    eta = Path(shutil.copytree(RTL, tmp_path / "rtl")) / "dfx_eta.v"
    before, end, after = eta.read_text().rpartition("endmodule")
    eta.write_text(f'{before}initial #100 $display("ERROR: broken");\n{end}{after}')
    (job,) = make_jobs([VectorSet(VECTORS)], lambda c: ["eta"], golden_only=True)
    (failure,) = Runner(tmp_path, rtl=eta.parent).run(job).failures
    assert (failure.test, failure.failure) == ("assertions", "ERROR: broken")


def test_the_tracker_runs_a_set_once():
    def sets_run(blocks):
        jobs = make_jobs([VectorSet(VECTORS)], lambda c: blocks)
        return {job.block: len(job.turns) for job in jobs}

    assert sets_run(["tracker", "mdl", "core"]) == {"tracker": 0, "mdl": 1, "core": 1}
    assert sets_run(["tracker", "mdl"]) == {"tracker": 1, "mdl": 1}


def test_a_split_job_compares_the_same_words(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(schedule, "_SHORTEST_PART_S", 0.01)
    sets = [part for _ in range(3) for part in ("--vectors", VECTORS)]
    whole, split = (
        cli("regress", *sets, "--block", "paper", "--out", tmp_path, "--jobs", jobs).out
        for jobs in (1, 2)
    )
    assert "paper_2" in split
    assert "paper_2" not in whole
    assert whole.splitlines()[-2:] == split.splitlines()[-2:]
    assert whole.endswith("5 passed, 0 failed\n")


def test_a_long_run_points_to_verilator():
    full = [VectorSet(ROOT / "vectors/refined_default_fd400_snr15")]
    assert "verilator" not in schedule.forecast(make_jobs(full, lambda c: ["mdl"]), "icarus", 1)
    jobs = make_jobs(full * 20, lambda c: ["core"])
    assert re.search(r"about \d+ min.*--sim verilator", schedule.forecast(jobs, "icarus", 1))


@pytest.mark.ci
def test_the_same_benches_pass_in_verilator(cli, tmp_path):
    options = ["--vectors", ROOT / "vectors/refined_odd_gaps", "--block", "core"]
    run = cli("regress", "--sim", "verilator", "--out", tmp_path, *options)
    assert run.status == 0, run.out


def test_the_demo_prints_the_truth_the_estimate_and_the_words(cli, monkeypatch):
    small = Config.load("small")
    monkeypatch.setattr("dopplerfx.cli.demo.Config", small.replace)
    run = cli("demo")
    estimate = re.search(r"True Doppler 400.0 Hz, estimate ([\d.]+) Hz", run.out)
    assert run.status == 0
    assert 300 < float(estimate[1]) < 500
    in_the_model = dict(re.findall(r"^  (\w+) +(.*)", run.out, re.MULTILINE))
    assert (*in_the_model,) == METHODS
    assert in_the_model["refined"] == f"{estimate[1]} Hz"
    assert run.out.splitlines()[-3].startswith("True Doppler")
    assert f"{128 * (8 + 2 + 14 + 4):,} words compared" in run.out
