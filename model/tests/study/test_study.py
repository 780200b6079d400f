import csv
import html
import json
import math
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from checkout import ROOT

from dopplerfx import Config, DopplerfxError, Model
from dopplerfx.api.engines import float_estimator
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.config import METHODS
from dopplerfx.study import Study, Workers, open_result, run_study
from dopplerfx.study.limits import judge
from dopplerfx.study.probe import Probe, Stimulus
from dopplerfx.study.report import write_report
from dopplerfx.study.signals import BEHIND_TRACKER, Isolation
from dopplerfx.study.summary import estimate

EXAMPLES = ROOT / "docs" / "examples"
HOSTILE = '=cmd|"<script>alert(1)</script>" & $\\frac$ 都市'
TWO_PATHS = [[0, 0], [3200, -3]]


def run(table, folder=Path()):
    with Workers(jobs=1) as workers:
        return run_study(Study.from_dict(table, folder), workers)


def pick(rows, **wanted):
    (row,) = [row for row in rows if all(row[key] == value for key, value in wanted.items())]
    return row


@pytest.fixture(scope="module")
def table():
    return {
        "title": "<b>Mine</b>",
        "config": {"preset": "small", "max_rank": 4, "formats": {"z": "fxp-s12/7"}},
        "draws": 4,
        "signal_draws": 1,
        "scenario": [{"name": HOSTILE, "fd_hz": 400, "snr_db": 20, "profile": TWO_PATHS}],
        "limits": {"deviation_pct": 8, "rank_agreement_pct": 50, "snr_error_db": 3},
        "sweep": [{"datapath": [9, 22]}, {"formats": {"h": [12, "fxp-s12/14"]}}, {"alpha": 0.9}],
    }


@pytest.fixture(scope="module")
def result(table):
    return run(table)


@pytest.mark.parametrize("method", ["refined", "paper"])
def test_figures_are_those_of_the_model_and_float_on_the_same_draws(table, result, method):
    study = Study.from_dict(table)
    config, (case,) = study.setup.config.replace(method=method), study.setup.cases
    fixed, exact, same = [], [], []
    for draw in case.draws(range(4)):
        received, known = draw.pilots()
        stages = Model(config).process(received, known)
        track = float_estimator(method, config).process(received * known.conj())
        fixed.append(stages.values("doppler")[case.settle :])
        exact.append(track.doppler[case.settle :])
        same.append((stages.words("rank") == track.rank)[case.settle :])
    fixed, exact = (100 * (np.array(x) / config.symbol_period / 400 - 1) for x in (fixed, exact))

    def rms(x):
        return np.sqrt(np.mean(x**2))

    row = pick(result["rows"], method=method, variant="base")
    assert row["bias_pct"] == pytest.approx(fixed.mean())
    assert row["rmse_pct"] == pytest.approx(rms(fixed))
    assert row["excess_pct"] == pytest.approx(rms(fixed) - rms(exact))
    assert row["deviation_pct"] == pytest.approx(rms(fixed - exact))
    assert row["rank_agreement_pct"] == pytest.approx(100 * np.mean(same))
    assert row["rmse_pct_low"] < row["rmse_pct"] < row["rmse_pct_high"]


def test_float_is_shared_unless_the_estimator_changes(result):
    rows = {row["variant"]: row for row in result["rows"] if row["method"] == "refined"}
    assert rows["datapath = 9"]["float_rmse_pct"] == rows["base"]["float_rmse_pct"]
    assert rows["alpha = 0.9"]["float_rmse_pct"] != rows["base"]["float_rmse_pct"]


def test_too_few_bits_diverge_and_lose_orthogonality(result):
    short, base, long = (
        pick(result["rows"], method="refined", variant=name)
        for name in ("datapath = 9", "base", "datapath = 22")
    )
    assert (short["diverged"], base["diverged"], long["diverged"]) == (4, 0, 0)
    assert short["orthogonality_loss"] > base["orthogonality_loss"] > long["orthogonality_loss"] > 0
    assert pick(result["variants"], method="refined", variant=short["variant"])["verdict"] == (
        "unstable"
    )


def test_a_range_that_is_too_small_counts_saturations(result):
    assert pick(result["rows"], method="paper", variant="formats.h = 12")["saturations"] == {}
    clipped = pick(result["rows"], method="paper", variant="formats.h = fxp-s12/14")
    assert clipped["saturations"]["h"] > 100


def test_the_conclusion_names_the_cheapest_that_meets_the_limits(result):
    good = [x for x in result["variants"] if x["method"] == "refined" and x["verdict"] == "meets"]
    assert {"base", "formats.h = 12"} <= {row["variant"] for row in good}
    assert "meets the limits is formats.h = 12: " in result["conclusion"]["refined"][0]


def test_a_starved_signal_ranks_first(result):
    rows = [row for row in result["signals"] if row["method"] == "refined"]
    assert rows[0]["signal"] == "z"
    assert pick(rows, signal="log")["error_alone_pct"] == 0  # it reaches only the rank and SNR


def test_sqnr_and_range_agree_with_theory(table, result):
    h = pick(result["signals"], method="refined", signal="h")
    (case,) = Study.from_dict(table).setup.cases
    estimates = [y * x.conj() for y, x in (draw.pilots() for draw in case.draws(range(4)))]
    power = np.mean(np.abs(estimates[0][case.settle :]) ** 2) / 2
    assert h["sqnr_db"] == pytest.approx(10 * math.log10(power / (2.0**-30 / 12)), abs=0.5)
    assert h["peak"] == pytest.approx(np.abs(np.array(estimates).view(float)).max(), abs=1e-3)
    ranged = [row for row in result["signals"] if row["spare_bits"] is not None]
    assert {"h", "z", "q", "diag"} <= {row["signal"] for row in ranged}
    for row in ranged:
        if row["signal"] not in ("coef", "a", "rsqrt", "corr"):
            assert 0.5 <= row["peak"] * 2 ** row["spare_bits"] / row["range"] < 1, row


def test_tracing_only_the_end_changes_no_bit():
    config = Config.load("odd")
    pilots = 0.2 * draw_pilots(config, Scenario(), 80, 1)
    probe, whole = (
        Probe(config, Stimulus(pilots, None), 5),
        Model(config, trace=True).process(pilots),
    )
    assert np.array_equal(probe.output("doppler"), whole.values("doppler"))
    assert np.array_equal(probe.inside("q"), whole.values("q")[-5:])


@pytest.mark.parametrize("method", METHODS)
def test_sharing_the_tracker_changes_no_bit(method):
    isolation = Isolation.of(Config.load("small").replace(method=method))
    stimulus = Stimulus(0.2 * draw_pilots(isolation.config, Scenario(), 150, 1), None)
    wide = Probe(isolation.wide, stimulus, 5)
    shared = [config for name, config in isolation.alone.items() if name in BEHIND_TRACKER]
    assert len(shared) >= 6
    for config in shared:
        whole = Model(config).process(stimulus.received)
        fields = wide.result_with(config)
        assert fields["doppler"].any()
        for field, words in fields.items():
            assert np.array_equal(words, whole.words(field)), field


def test_intervals_cover_the_truth_95_times_in_100():
    rng = np.random.default_rng(1)
    covered = []
    for _ in range(1000):
        found = estimate("x", np.sqrt, rng.chisquare(8, 16) / 8)
        covered.append(found["x_low"] <= 1 <= found["x_high"])
    assert 0.92 < np.mean(covered) < 0.97
    assert estimate("x", np.sqrt, [4.0, 4.0]) == {"x": 2, "x_low": None, "x_high": None}


@pytest.mark.parametrize(
    ("value", "high", "faults", "word"),
    [
        (0.5, 0.9, [], "meets"),
        (0.5, None, [], "meets"),
        (0.9, 1.1, [], "unproven"),
        (1.1, 1.2, [], "fails"),
        (0.1, 0.2, [("stress", "q saturates")], "unstable"),
    ],
)
def test_a_limit_is_met_only_with_its_interval(value, high, faults, word):
    row = {"deviation_pct": value, "deviation_pct_high": high, "diverged": 0}
    row |= {"valid_pct": 100, "float_valid_pct": 100}
    assert judge({"x": row}, {"deviation_pct": 1}, faults).word == word


def test_the_files_hold_the_result_and_keep_text_as_text(result, tmp_path):
    write_report(tmp_path, result)
    assert open_result(tmp_path) == result
    with (tmp_path / "scenarios.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["scenario"] for row in rows} == {f"'{HOSTILE}"}
    assert [float(row["bias_pct"]) for row in rows] == pytest.approx(
        [row["bias_pct"] for row in result["rows"]], rel=1e-5
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<script") == 1  # the one that sorts
    assert "<b>" not in page
    assert HOSTILE in html.unescape(page)
    assert page.index("The cheapest configuration") < page.index("<table")
    assert {url[:5] for url in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"kind": "study", "format_version": 99}', "upgrade dopplerfx"),
        ("[1]", "not the result of a study"),
        ('{"kind": "stu', "not valid JSON"),
    ],
)
def test_other_files_are_not_opened_as_results(content, message, tmp_path):
    (tmp_path / "study.json").write_text(content)
    with pytest.raises(DopplerfxError, match=message):
        open_result(tmp_path)


def test_a_capture_at_any_scale_is_cut_into_draws(cli, tmp_path):
    config = Config.load("small").replace(pilots=12)
    np.save(tmp_path / "mine.npy", 3e4 * draw_pilots(config, Scenario(fd_hz=400), 650, 1))
    (tmp_path / "study.toml").write_text(
        'config = "small"\nmethods = "refined"\nsymbols = 200\nsignal_draws = 1\nsweep = []\n'
        '[[scenario]]\ncapture = "mine.npy"\n'
        '[[scenario]]\ncapture = "mine.npy"\nname = "slow"\nfd_hz = 40\nsymbol_period = 1.152e-3\n'
    )
    out = tmp_path / "out"
    done = cli("study", tmp_path / "study.toml", "--out", out, "--jobs", 1, "--journal", tmp_path)
    assert done.status == 0, done.err
    result = json.loads((out / "study.json").read_text())
    unknown, known = result["rows"]
    assert result["base_config"]["pilots"] == 12
    assert (unknown["draws"], unknown["rmse_pct"], unknown["saturations"]) == (3, None, {})
    assert unknown["scale_hz"] == pytest.approx(400, rel=0.2)
    assert known["rmse_pct"] < 20


def test_a_name_keeps_its_letters_and_loses_its_control_characters():
    study = Study.from_dict({"scenario": {"name": "Zo\u00eb\x1b\n\U0001f468\u200d\U0001f3a8"}})
    assert study.setup.cases[0].name == "Zo\u00eb \U0001f468\u200d\U0001f3a8"


def test_the_examples_are_valid(tmp_path):
    assert len(Study.load(EXAMPLES / "study.toml").variants) == 1 + 3 + 4 + 2 + 3
    np.save(tmp_path / "estimates.npy", draw_pilots(Config(), Scenario(), 400, 1))
    study = Study.load(shutil.copy(EXAMPLES / "capture.toml", tmp_path))
    assert [case.name for case in study.setup.cases] == [
        "estimates.npy, level +0 dB",
        "estimates.npy, level -18 dB",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("draw = 3", "did you mean 'draws'"),
        ("draws = 0", "draws must be a whole number"),
        ("format_version = 2", "upgrade dopplerfx"),
        ('methods = ["ml"]', "methods must be one of"),
        ('config = "smal"', "did you mean 'small'"),
        ('tile = "18"', "tile must read like"),
        ("symbols = 100\nsettle = 100", "leaves none"),
        ("scenario = 3", "[[scenario]] tables"),
        ("scenario = []", "1 to 200 scenarios"),
        ("[[scenario]]\nsnr = 3", "scenario 1: unknown key 'snr'"),
        ("[[scenario]]\nfd_hz = []", "fd_hz lists no value"),
        ("[[scenario]]\nfd_hz = 1e6", "above the symbol rate"),
        ("[[scenario]]\n[[scenario]]", "two scenarios are called"),
        ('[[scenario]]\ncapture = "gone.npy"', "gone.npy"),
        ('[[scenario]]\ncapture = "data\\new.npy"', "Windows path"),
        ("[[sweep]]\nq = [12]", "did you mean 'formats.q'"),
        ("[[sweep]]\nLm = [4]", "did you mean 'max_rank'"),
        ("[[sweep]]\nformats.q = [12, 3]", "sweep 1: formats.q = 3: "),
        ("[[sweep]]\ndatapath = 31", "could overflow"),
        ("[[sweep]]", "names no setting"),
        ("[limits]\nrank_agreement_pct = 0.95", "from 2 to"),
        ("[limits]\ndeviation_pct = false", "needs one of"),
    ],
)
def test_a_bad_file_gets_one_line_and_no_output(cli, tmp_path, content, message):
    (tmp_path / "study.toml").write_text(content)
    done = cli("study", tmp_path / "study.toml", "--out", tmp_path / "out")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err
    assert not (tmp_path / "out").exists()
