"""The sets that outlast the core's memory, and how a slow simulator leaves them for later."""

import os
import subprocess
import sysconfig

import numpy as np
import pytest

from dopplerfx import Config, Flag
from dopplerfx.config import METHODS, facts_of
from dopplerfx.config.streams import streams
from dopplerfx.fixed.framer import frame
from dopplerfx.hdl.export import export
from dopplerfx.methods import model_of
from dopplerfx.vectors import long_sets, suite
from dopplerfx.vectors.vector_set import open_sets
from dopplerfx.vectors.writer import write_set
from dopplerfx.words.flags import INVALID

SMALL = Config.load("small").replace(method="paper")
SIZES = {
    "default": Config(method="spectral"),
    "longest window": Config(method="spectral", window=512, pilots=16, max_rank=4),
    "decimated": Config.load("small").replace(method="spectral", window=128, decimation=8),
}


def stage_ends(config, make):
    """The result's words at the end of each of the four stages."""
    result = model_of(config).run(*frame(streams(config)["input"], make(config, 1).words))
    flags = result["result"]["flags"]
    ends = len(flags) * np.arange(1, 5) // 4 - 1
    return {name: words[ends] for name, words in result["result"].items()}, flags


@pytest.mark.parametrize("size", SIZES)
def test_the_core_follows_a_rise_a_fall_and_a_shift(size):
    config = SIZES[size]
    words, _ = stage_ends(config, long_sets.changes)
    one_hz = suite.paper_scenario(config, 1, 0).fd_hz * config.symbol_period
    one_bin = facts_of(config).resolution
    for field, truth in (("doppler", [300, 700, 150, 150]), ("shift", [0, 0, 0, 250])):
        cycles = words[field] * 2.0**-config.formats.doppler.frac
        assert cycles == pytest.approx(one_hz * np.array(truth), abs=one_bin)


@pytest.mark.parametrize("size", SIZES)
def test_the_core_loses_the_signal_meets_a_gap_and_recovers_from_each(size):
    words, flags = stage_ends(SIZES[size], long_sets.outage)
    assert (words["flags"] & INVALID).tolist() == [0, Flag.NO_SIGNAL, 0, 0]
    assert np.count_nonzero(flags & Flag.SILENCE) == 1


@pytest.mark.parametrize("method", METHODS)
def test_each_outlasts_two_of_the_longest_memory(method):
    config = Config.load("small").replace(method=method, alpha=0.999, decimation=2)
    updates = 1024 * (2 if method == "spectral" else 1)
    lengths = [len(each.words) // config.pilots for each in long_sets.long_sets(config, 1)]
    assert len(lengths) == 4
    assert min(lengths) > 2 * updates


def test_only_sets_that_are_slow_in_icarus_are_marked(cli, tmp_path, search_effort):
    search_effort(0)

    def marked(name, settings, *options):
        (tmp_path / "c.toml").write_text(f'preset = "small"\nmethod = "paper"\n{settings}')
        run = cli("vectors", "--config", tmp_path / "c.toml", "--out", tmp_path / name, *options)
        assert run.status == 0
        return {vectors.name for vectors in open_sets(tmp_path / name) if vectors.is_long}

    assert marked("quick", "") == set()
    assert marked("slow", "alpha = 0.9995") == {"settled", "changes", "outage", "click"}
    assert marked("asked", "alpha = 0.9995", "--settled") == {"changes", "outage", "click"}


@pytest.fixture
def sets(tmp_path):
    """Two short sets, of which the first is marked as long."""
    for name, source in (("ages", {"long": True}), ("brief", {})):
        stimulus = suite.fading(SMALL, suite.paper_scenario(SMALL, 400, 15), 5, len(name))
        write_set(tmp_path / "sets" / name, SMALL, stimulus.words, source)
    return tmp_path / "sets"


def test_regress_says_what_it_left_and_runs_it_on_request(cli, sets, tmp_path):
    def regress(*options):
        run = cli("regress", "--block", "eta", "--out", tmp_path / "out", *options)
        assert run.status == 0
        return "vectors=ages" in (tmp_path / "out/results.xml").read_text(), run.out

    ran, said = regress("--vectors", sets)
    assert not ran
    assert "Left out the long sets ages. A sign-off needs them" in said
    for options in (
        ["--vectors", sets, "--long"],
        ["--vectors", sets / "brief", "--vectors", sets / "ages"],
    ):
        ran, said = regress(*options)
        assert ran
        assert "Left out" not in said


def make(folder, *options):
    """As in an activated environment, where another tool has set SIM."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    command = ["make", "--no-print-directory", "-C", folder, *options]
    env = os.environ | {"PATH": path, "SIM": "questa"}
    run = subprocess.run(command, capture_output=True, text=True, env=env, check=False)
    return run.returncode, run.stdout.splitlines() or [run.stderr]


@pytest.fixture
def core(sets, tmp_path):
    folder = tmp_path / "my core"
    export(folder, SMALL, "mine", open_sets(sets))
    return folder


def test_make_says_what_it_left_and_runs_it_on_request(core):
    status, said = make(core)
    assert status == 0
    assert "set 1_ages: left out" in said
    assert said[-1] == "PASS: 5 results in 1 sets, but a sign-off needs the 1 long sets too"
    assert make(core, "LONG=1")[1][-1] == "PASS: 10 results in 2 sets"


def test_make_runs_every_set_in_verilator_and_ends_with_the_verdict(core):
    status, said = make(core, "SIM=verilator")
    assert (status, said[-1]) == (0, "PASS: 10 results in 2 sets")
    path = core / "vectors/1_ages/result.hex"
    path.write_text("".join(reversed(path.read_text().splitlines(keepends=True))))
    status, said = make(core, "SIM=verilator", "--assume-old=build")
    assert status != 0
    assert said[-1].startswith("FAIL: at")
    assert "set 1_ages, symbol 0: wrong result" in said[-1]


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_a_design_that_does_not_build_fails_and_leaves_no_old_verdict(core, simulator):
    assert make(core)[0] == 0
    (core / "rtl/mine_eta.v").write_text("module (")
    status, said = make(core, f"SIM={simulator}")
    assert (status != 0, said[-1]) == (True, "FAIL: the design does not build")
    assert not (core / "sim.log").exists()


def test_a_missing_or_unknown_simulator_is_named(core):
    status, said = make(core, "SIM=verilator", "VERILATOR=")
    assert (status != 0, "Verilator 5 is not on the PATH" in said[-1]) == (True, True)
    status, said = make(core, "SIM=vcs")
    assert (status != 0, "SIM must be icarus or verilator" in said[-1]) == (True, True)
