"""The optimizer's search and its confirmation."""

import re

import numpy as np
import pytest
from checkout import ROOT
from specs import SPEC, run, spec

from dopplerfx import Config, DopplerfxError
from dopplerfx.cli import main
from dopplerfx.cost import cost
from dopplerfx.optimize import Spec
from dopplerfx.optimize.confirm import confirm
from dopplerfx.optimize.examiner import Examiner
from dopplerfx.optimize.run import _borrowed, _or_the_base
from dopplerfx.optimize.space import Space
from dopplerfx.study import Workers, open_result
from dopplerfx.study.knobs import DATAPATH, changed
from dopplerfx.study.meanings import SIGNAL_MEANINGS


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("optimize")
    (folder / "spec.toml").write_text(SPEC)
    flags = ["--out", folder / "out", "--jobs", 1, "--journal", folder]
    assert main(["optimize", *map(str, [folder / "spec.toml", *flags])]) == 0
    return folder / "out"


def test_the_winner_is_cheaper_and_within_the_limits_on_fresh_draws(out):
    result, config, base = open_result(out), Config.load(out / "config.toml"), Config.load("small")
    best, uniform = result["best"], result["uniform"]
    assert cost(config).memory_bits == best["memory_bits"] < uniform["memory_bits"]
    assert uniform["memory_bits"] < cost(base).memory_bits
    assert (config.formats.rx, config.formats.pilot) == (base.formats.rx, base.formats.pilot)
    (row,) = best["rows"]
    assert row["first_draw"] >= 2
    assert row["deviation_pct_high"] <= 2
    assert row["rank_agreement_pct_low"] >= 80
    assert row["snr_error_db_high"] <= 1


def test_the_uniform_design_is_uniform_and_one_bit_less_fails(out):
    result = open_result(out)
    formats, word = Config.from_dict(result["uniform"]["config"]).formats, result["uniform"]["word"]
    assert {x.word + (not x.signed) for name, x in formats.items() if name in DATAPATH} == {word}
    shorter = [
        row["verdict"]
        for row in result["candidates"]
        if all(row[f"formats.{x}"] == word - 1 - (x in ("alpha", "rsqrt")) for x in DATAPATH)
    ]
    assert shorter
    assert "meets" not in shorter


def test_the_uniform_design_may_use_the_winner_s_tables():
    made = spec(limits={"deviation_pct": 5, "rank_agreement_pct": False, "snr_error_db": False})
    even = changed(made.setup.config, {"datapath": 18})
    small_table = {"tables.log_index_bits": 3}
    winner = changed(even, {"formats.h": 10} | small_table)
    with Workers(jobs=1) as workers:
        examiner = Examiner(made, workers, lambda _: None)
        found = _borrowed(examiner, Space(made.free, uniform=True), even, winner)
    assert found == changed(even, small_table)


def test_the_front_trades_cost_for_error(out):
    front = [row for row in open_result(out)["candidates"] if row["on_front"]]
    prices, loads = (
        [(x["tiles"], x["memory_bits"]) for x in front],
        [x["limit_used_pct"] for x in front],
    )
    assert len(front) > 2
    assert prices == sorted(set(prices))
    assert loads == sorted(set(loads), reverse=True)


@pytest.mark.ci
def test_the_rtl_matches_the_optimized_model(cli, out, tmp_path):
    config, vectors = out / "config.toml", tmp_path / "vectors"
    assert cli("vectors", "--config", config, "--fd", 400, "--out", vectors).status == 0
    done = cli(
        "regress", "--config", config, "--vectors", vectors, "--block", "core",
        "--out", tmp_path / "regress",
    )  # fmt: skip
    assert done.status == 0, done.out + done.err


def test_an_impossible_limit_gets_the_best_that_was_reached(cli, tmp_path):
    (tmp_path / "spec.toml").write_text(SPEC.replace("deviation_pct = 2", "rmse_pct = 0.1"))
    out = tmp_path / "out"
    done = cli("optimize", tmp_path / "spec.toml", "--out", out, "--jobs", 1, "--journal", tmp_path)
    (row,) = open_result(out)["best"]["rows"]
    assert done.status == 1
    assert done.out.startswith("No configuration meets the limits")
    assert f"RMSE is {row['rmse_pct']:.3g} % against a limit of 0.1 %" in done.out
    assert "Floating point itself" in done.out
    assert {path.name for path in out.glob("*.toml")} == {"best_reached.toml"}


def test_a_winner_that_was_widened_beyond_the_base_gives_way_to_it():
    asked = spec(limits={"deviation_pct": 5, "rank_agreement_pct": 80, "snr_error_db": 1})
    base = asked.setup.config
    with Workers(jobs=1) as workers:
        examiner = Examiner(asked, workers, lambda count: None)
        for h, chosen in ((24, base.formats.h.word), (14, 14)):
            winner = confirm(examiner, Space(asked.free), changed(base, {"formats.h": h}))
            assert _or_the_base(examiner, winner).config.formats.h.word == chosen


def test_tiles_come_before_memory():
    base = {"preset": "small", "formats": {"q": "fxp-s22/20", "coef": "fxp-s20/19"}}
    keep = ["rx", "pilot", "h", "z", "c", "alpha", "a", "work", "proj", "rsqrt"]
    result = run(spec(config=base, keep=keep, candidates=12, limits={"deviation_pct": 5}))
    assert result["best"]["tiles"] == cost(Config.load("small")).tiles < result["base"]["tiles"]


def test_a_design_that_fails_is_widened_and_confirmed_on_other_draws():
    loose = spec(limits={"deviation_pct": 1, "rank_agreement_pct": False, "snr_error_db": False})
    coarse = changed(loose.setup.config, {"formats.doppler": 8})  # steps of 8 % at 400 Hz
    with Workers(jobs=1) as workers:
        examiner = Examiner(loose, workers, lambda _: None)
        design = confirm(examiner, Space(["formats.doppler", "formats.log"]), coarse)
    assert design.confirmed
    assert design.stage == len(design.rejections) + 1 > 1
    assert design.config.formats.doppler.word > 8


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"datapath": 11}, "diverges on a constant noiseless channel"),
        ({"formats.exponent": 5}, "exponent saturates"),
    ],
)
def test_stress_finds_what_the_scenarios_may_not(settings, reason):
    with Workers(jobs=1) as workers:
        verdict = Examiner(spec(), workers, lambda _: None).search(
            changed(Config.load("small"), settings)
        )
    assert verdict.word == "unstable"
    assert reason in verdict.reason


@pytest.mark.parametrize("segments", [2, 3, 9, 40])
def test_no_stretch_of_a_capture_serves_twice(segments, tmp_path):
    pilots = np.random.default_rng(1).normal(size=(192 * segments, 16)).view(complex)
    np.save(tmp_path / "mine.npy", pilots)
    made = spec(scenario=[{"capture": str(tmp_path / "mine.npy")}])
    (case,) = made.setup.cases
    stages = [case.draws(made.numbers(case, stage)) for stage in range(5)]
    assert stages[0]
    assert stages[1]
    digests = [draw.digest for draws in stages for draw in draws]
    assert len(set(digests)) == len(digests) == min(segments, 2 + 4 * 4)


def test_a_capture_with_nothing_to_confirm_on_is_refused(tmp_path):
    np.save(tmp_path / "mine.npy", np.ones((200, 8), complex))
    with pytest.raises(DopplerfxError, match="too short"):
        spec(scenario=[{"capture": str(tmp_path / "mine.npy")}])


def test_keep():
    assert "formats.rx" not in spec().free
    assert "formats.rx" in spec(keep=[]).free
    assert "tables.j0_step_bits" not in spec(keep=["j0_step_bits"]).free
    with pytest.raises(DopplerfxError, match="did you mean 'pilot'"):
        spec(keep=["pilots"])


def test_the_examples_are_valid():
    examples = ROOT / "docs/examples"
    asic, fpga = (Spec.load(examples / f"{name}.toml") for name in ("optimize", "optimize_fpga"))
    assert (asic.setup.tile, len(asic.setup.cases)) == ((27, 18), 4)
    assert (fpga.setup.tile, fpga.target.most_cycles, len(fpga.shapes)) == ((25, 18), 5336, 4)


def test_the_page_gives_meanings_and_highlights_only_what_changed(out):
    page, config = (out / "report.html").read_text(), Config.load(out / "config.toml")
    (table,) = re.findall(r'<table class="sortable" id="words">(.*?)</table>', page, re.DOTALL)
    rows = {re.match(r"\w+", row)[0]: row for row in table.split("<tr><td>")[1:]}
    assert SIGNAL_MEANINGS["h"] in rows["h"]
    assert f'class="changed">{config.formats.h}<' in rows["h"]
    assert "changed" not in rows["rx"]
    assert "<table>" not in page
