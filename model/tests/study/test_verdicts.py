"""A study judges the method that it was given, and only on results that are valid."""

import csv
import json
import shlex

import numpy as np
import pytest

from dopplerfx import Config
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.config import METHODS
from dopplerfx.optimize import Spec
from dopplerfx.study import Study, Workers, run_study
from dopplerfx.study.report import write_report

QUICK = {"draws": 4, "signal_draws": 1, "symbols": 140, "settle": 70, "sweep": []}
SPECTRAL = {"preset": "small", "method": "spectral"}


def studied(**table):
    with Workers(1) as workers:
        return run_study(Study.from_dict(QUICK | table), workers)


def verdicts(result):
    return {(row["method"], row["variant"]): row["verdict"] for row in result["variants"]}


def test_a_configuration_that_names_its_method_decides_the_studys(tmp_path):
    (tmp_path / "named.toml").write_text(Config(method="refined").to_toml())
    (tmp_path / "plain.toml").write_text("pilots = 32")
    for config, methods in (
        (SPECTRAL, ("spectral",)),
        ("named.toml", ("refined",)),
        ("plain.toml", ("refined", "paper")),
        ("small", ("refined", "paper")),
        ("lte", ("refined",)),
    ):
        study = Study.from_dict({"config": config}, tmp_path)
        assert (study.methods, study.warnings) == (methods, ())


@pytest.mark.ci
def test_the_default_core_of_envelope_meets_its_default_limits_and_wider_words_stay_stable():
    table = {"methods": ["envelope"], "signal_draws": 1, "sweep": [{"datapath": [20]}]}
    with Workers(1) as workers:
        found = verdicts(run_study(Study.from_dict(table), workers))
    assert found == {("envelope", "base"): "meets", ("envelope", "datapath = 20"): "meets"}


def test_methods_that_leave_out_the_configurations_get_a_warning():
    study = Study.from_dict({"config": SPECTRAL, "methods": ["paper"]})
    assert study.methods == ("paper",)
    assert study.warnings == ("the configuration is for spectral, which methods leaves out",)


def test_the_default_study_of_spectral_sweeps_its_own_signals():
    study = Study.from_dict({}, methods=["spectral"])
    assert {"formats.fft", "formats.twiddle", "formats.pool"} < {x.sweep for x in study.variants}


def test_the_option_overrides_the_file_and_stays_in_the_worst_draws_command(
    cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    text = 'config = "small"\nmethods = ["paper"]\ndraws = 2\nsweep = []\n[[scenario]]\nfd_hz = 300'
    (tmp_path / "s.toml").write_text(text)
    assert cli("study", "s.toml", "--method", "spectral", "--jobs", 1, "--out", "o").status == 0
    result = json.loads((tmp_path / "o/study.json").read_text())
    assert result["methods"] == ["spectral"]
    assert cli(*shlex.split(result["worst_draws"]["spectral"]["command"])[1:]).status == 0


def test_the_optimizer_takes_the_option_too(cli, tmp_path, monkeypatch):
    specs = []

    def carry_out(args, spec, *_):
        specs.append(spec)
        return {"conclusion": [], "outcome": "confirmed"}

    monkeypatch.setattr("dopplerfx.cli.study.carry_out", carry_out)
    assert cli("optimize", "--method", "spectral", "--out", tmp_path).status == 0
    assert specs == [Spec.from_dict({"method": "spectral"})]
    assert "formats.fft" in specs[0].free


@pytest.mark.parametrize(
    ("method", "sweep"),
    [
        ("paper", {"formats.fft": 8}),
        ("paper", {"formats.mean": 20}),
        ("refined", {"window": 128}),
        ("refined", {"beta": 2}),
        ("refined", {"formats.h": 14, "formats.pool": 4}),
        ("spectral", {"formats.eta": 9}),
        ("spectral", {"tables.j0_index_bits": 1}),
    ],
)
def test_a_sweep_of_what_the_method_lacks_is_named(method, sweep):
    study = Study.from_dict({"config": "small", "methods": [method], "sweep": [sweep]})
    assert study.warnings == (
        f"{method} has no {[*sweep][-1]}, so that sweep gets no verdict for it",
    )


def test_such_a_sweep_gets_a_verdict_only_from_the_method_that_has_it(tmp_path):
    sweep = [{"formats.fft": [8]}]
    result = studied(config="small", methods=["paper", "spectral"], scenario=[{}], sweep=sweep)
    assert verdicts(result)["paper", "formats.fft = 8"] == "not applicable"
    assert verdicts(result)["spectral", "formats.fft = 8"] == "fails"
    assert "paper has no formats.fft" in result["conclusion"]["paper"][-1]
    write_report(tmp_path, result)
    rows = list(csv.DictReader((tmp_path / "variants.csv").read_text("utf-8-sig").splitlines()))
    assert (rows[1]["reason"], rows[1]["tiles"]) == ("paper has no formats.fft", "")


@pytest.mark.parametrize(
    ("method", "scenario", "flag", "cure"),
    [
        ("refined", {"fd_hz": 3000}, "no_signal", "out of range, which ends near 2100 Hz"),
        ("spectral", {"fd_hz": 4000}, "eta_range", "out of range, which ends near 3260 Hz"),
        ("spectral", {"snr_db": -20}, "no_signal", "raise snr_db"),
        ("refined", {"snr_db": -20}, "no_signal", "raise snr_db"),
    ],
)
def test_a_scenario_without_valid_results_proves_nothing(method, scenario, flag, cure):
    scenarios = [{"name": "fine", "fd_hz": 300}, {"name": "void", **scenario}]
    config, sweep = {"preset": "small", "method": method}, [{"formats.rx": [15]}]
    result = studied(config=config, scenario=scenarios, sweep=sweep, limits={"deviation_pct": 50})
    assert set(verdicts(result).values()) == {"inconclusive"}
    first, second = result["conclusion"][method]
    assert first == "No configuration in this study is shown to meet the limits."
    assert "valid at void, so it proves nothing (valid_pct asks for 50 %)" in second
    assert f"The commonest flag is {flag}" in second
    assert cure in second


def test_a_sweep_that_outlasts_the_draws_in_its_warm_up_is_inconclusive():
    result = studied(config=SPECTRAL, scenario=[{}], sweep=[{"decimation": [4]}])
    assert verdicts(result)["spectral", "decimation = 4"] == "inconclusive"
    assert "warmup: the core is still warming up; raise settle" in result["variants"][1]["reason"]


def test_the_least_share_of_valid_results_can_be_lifted():
    result = studied(config=SPECTRAL, scenario=[{"fd_hz": 4000}], limits={"valid_pct": False})
    assert verdicts(result) == {("spectral", "base"): "meets"}


def test_fixed_point_must_agree_on_what_is_valid():
    """A short eta rounds to 1 on a slow channel, and only the flag shows it under these limits."""
    limits = {"deviation_pct": 1e3}
    table = {"config": "small", "methods": ["refined"], "sweep": [{"formats.eta": [9]}]}
    table |= {"scenario": [{"fd_hz": 1, "snr_db": 60}], "symbols": 400, "settle": 300}
    result = studied(**table, limits=limits)
    assert list(verdicts(result).values()) == ["meets", "fails"]
    assert result["variants"][1]["reason"].startswith("agreement with float on what is valid is")
    lifted = studied(**table, limits=limits | {"valid_agreement_pct": False})
    assert list(verdicts(lifted).values()) == ["meets", "inconclusive"]


def test_the_optimizer_recommends_nothing_from_such_a_scenario(cli, tmp_path):
    text = 'config = "small"\ndraws = 2\nsymbols = 120\nsettle = 64\n[[scenario]]\nfd_hz = 2900'
    (tmp_path / "spec.toml").write_text(text)
    run = cli("optimize", tmp_path / "spec.toml", "--jobs", 1, "--out", tmp_path / "o")
    assert run.status == 1
    assert run.out.startswith("No configuration can be recommended: no result is valid at")
    assert "out of range" in run.out
    assert list((tmp_path / "o").glob("*.toml")) == []
    assert "--config" not in (tmp_path / "o/report.html").read_text()


def test_a_signal_that_spans_octaves_has_a_bar_for_each():
    result = studied(config=SPECTRAL, scenario=[{"fd_hz": 300, "modulation": "phase"}])
    bars = {row["signal"]: row["bits"] for row in result["histograms"]}
    within_an_octave = {"alpha", "rsqrt", "doppler", "log"}
    assert {name for name, bits in bars.items() if len(bits) == 1} <= within_an_octave
    # A mode's mean is under 1, so its band lies above that, and its floor 15 dB and more below.
    assert min(map(int, bars["pool"])) < -5 < 0 < max(map(int, bars["pool"]))
    (pool,) = (row for row in result["signals"] if row["signal"] == "pool")
    assert pool["overflow_pct"] == 0


def has_no_nan(result):
    return bool(json.dumps(result, allow_nan=False))


def test_the_wait_after_a_jump_lowers_the_valid_share_and_is_no_error():
    """Of each 300 symbols, the guard leaves about 70 without a band."""
    jumps = {"fd_hz": 800, "snr_db": 20, "phase_jump": 3, "event_period": 300}
    result = studied(config=SPECTRAL | {"guard": True}, scenario=[jumps], symbols=670)
    (row,) = result["rows"]
    assert has_no_nan(result)
    assert 70 < row["valid_pct"] < 85
    assert row["rmse_pct"] < 25  # which would be a wrong result; the waits as 0 Hz would give 48


@pytest.mark.parametrize("silent", [[150], range(0, 300, 40)], ids=["once", "too often"])
@pytest.mark.parametrize("method", METHODS)
def test_silent_symbols_in_a_recording_leave_every_figure_a_number(tmp_path, method, silent):
    config = Config.load("small").replace(method=method)
    rows = draw_pilots(config, Scenario(fd_hz=800), 300, 1)
    rows[silent] = 0
    np.save(tmp_path / "rows.npy", rows)
    recording = {"capture": str(tmp_path / "rows.npy"), "fd_hz": 800}
    result = studied(config=config.to_dict(), scenario=[recording], symbols=300, draws=1)
    assert has_no_nan(result)
