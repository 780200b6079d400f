"""The optimizer's choices on an FPGA: lanes, shape and time."""

import numpy as np
import pytest
from shortcuts import count_hard_cells
from specs import SCENARIO, SPEC, all_but, line_with, run, spec

from dopplerfx import Config, DopplerfxError
from dopplerfx.cost import device_cost
from dopplerfx.cost.timing import period
from dopplerfx.optimize import Spec
from dopplerfx.optimize.confirm import confirm
from dopplerfx.optimize.examiner import Examiner
from dopplerfx.optimize.report import write_report
from dopplerfx.optimize.run import _start
from dopplerfx.optimize.space import Space
from dopplerfx.study import Workers
from dopplerfx.study.knobs import changed


def test_an_fpga_gets_the_fewest_lanes_that_keep_up():
    def lanes(**keys):
        return Spec.from_dict({"target": "ecp5"} | keys).target.built(Config()).lanes

    assert [period(Config(lanes=n)) for n in (2, 3, 4)] == [16_173, 11_464, 8_620]
    assert lanes() == 3
    assert lanes(symbol_time=114.64e-6) == 3
    assert lanes(symbol_time=114.63e-6) == 4
    assert lanes(clock_mhz=141) == 2
    assert lanes(choose={"lanes": [16, 2, 8]}) == 8


@pytest.mark.parametrize(
    ("method", "target"), [("paper", "ecp5"), ("refined", "ecp5"), ("spectral", "xc7")]
)
def test_an_fpga_saves_multipliers_by_lanes_and_blocks_by_words(method, target, tmp_path):
    keep = all_but("rsqrt_index_bits")
    limits = {"deviation_pct": 50, "rank_agreement_pct": False}
    keys = {"method": method, "target": target, "keep": keep, "limits": limits}
    result = run(spec(**keys, candidates=10, confirm_draws=2))
    write_report(tmp_path, result)
    config = Config.load(tmp_path / "config.toml")
    base, lanes, words = ((x["tiles"], x["ram_blocks"]) for x in result["steps"])
    assert config.lanes == 1
    assert (lanes[0], words[1]) == (base[0] - 4, lanes[1] - 1)
    assert words == (device_cost(config, target).tiles, device_cost(config, target).ram_blocks)
    assert "lanes saves 4 multipliers" in line_with(result, "Taken in turn")
    assert "rsqrt table -1 (rsqrt_index_bits 8 to" in line_with(result, "The RAM blocks")
    assert f"--family {target}" in (tmp_path / "report.html").read_text()


@pytest.mark.ci
def test_the_cheapest_window_that_meets_the_rmse_is_chosen():
    def allowing(rmse_pct):
        return spec(
            config={"preset": "small", "method": "spectral", "window": 128},
            target="ecp5",
            keep=all_but("log_index_bits"),
            choose={"window": [64, 128]},
            scenario=[SCENARIO | {"fd_hz": 200}],
            symbols=256,
            settle=160,
            limits={"rmse_pct": rmse_pct, "rank_agreement_pct": False},
        )

    result = run(allowing(100))
    short = Config.from_dict(result["best"]["config"])
    assert short.window == 64
    line_with(result, "With window 128 to 64 it is another estimator")

    strict = allowing((result["best"]["rows"][0]["rmse_pct"] + result["base"]["rmse_pct"]) / 2)
    with Workers(jobs=1) as workers:
        examiner = Examiner(strict, workers, lambda _: None)
        assert _start(examiner).window == 128
        repaired = confirm(examiner, Space(strict.free), short)  # as if it had been lucky
    assert (repaired.config.window, repaired.stage) == (128, 2)


@pytest.mark.ci
def test_the_paper_s_link_on_an_ecp5_saves_35_percent_of_multipliers_and_ram_blocks(tmp_path):
    result = run(Spec.from_dict({"target": "ecp5"}))
    winner = Config.from_dict(result["best"]["config"])
    ours, default = (count_hard_cells(config, tmp_path, "ecp5") for config in (winner, Config()))
    assert result["outcome"] == "confirmed"
    assert period(winner) <= 11_520  # 115.2 us at 100 MHz
    assert ours["multipliers"] <= 0.65 * default["multipliers"]
    assert ours["rams"] <= 0.65 * default["rams"]


def test_words_that_meet_the_limit_but_miss_the_time_are_not_a_result(cli, tmp_path):
    base = changed(Config.load("small"), {"formats.corr": 8})  # the period grows with `corr`
    (tmp_path / "base.toml").write_text(base.to_toml())
    head = f'config = "base.toml"\nsymbol_time = {period(base)}e-8\nkeep = {all_but("corr")}'
    text = SPEC.replace('config = "small"', head).replace(
        "deviation_pct = 2", "deviation_pct = 0.3"
    )
    (tmp_path / "spec.toml").write_text(text)
    flags = ["--target", "ecp5", "--out", tmp_path / "out", "--jobs", 1, "--journal", tmp_path]
    done = cli("optimize", tmp_path / "spec.toml", *flags)
    assert done.status == 1
    assert "both meets the limits and keeps up" in done.out
    assert {path.name for path in (tmp_path / "out").glob("*.toml")} == {"best_reached.toml"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"target": "ice40"}, "target must be one of asic, ecp5, xc7"),
        ({"target": "asic", "clock_mhz": 100}, "clock_mhz is for an FPGA"),
        ({"tile": "18x18"}, "leave out tile"),
        ({"clock_mhz": 100e6}, "clock_mhz must be a number"),
        ({"clock_mhz": 1}, "a symbol may take 115 cycles"),
        ({"choose": {"rank": [2]}}, "did you mean 'max_rank'"),
        ({"choose": {"lanes": 2}}, "choose.lanes must be a list"),
        ({"choose": {"lanes": [0]}}, "lanes must be a whole number"),
        ({"choose": {"max_rank": [8]}}, "must be less than pilots"),
        ({"choose": {"window": [64]}}, "refined has no window"),
        ({"choose": {"max_rank": [2, 3]}}, "needs limits.rmse_pct"),
    ],
)
def test_a_bad_target_is_refused(keys, message):
    with pytest.raises(DopplerfxError, match=message):
        spec(**{"target": "ecp5"} | keys)


def test_a_shape_is_not_chosen_on_a_capture_without_a_true_doppler(tmp_path):
    np.save(tmp_path / "mine.npy", np.random.default_rng(1).normal(size=(400, 16)).view(complex))
    keys = {"choose": {"max_rank": [2, 3]}, "limits": {"rmse_pct": 10, "deviation_pct": 1}}
    with pytest.raises(DopplerfxError, match="each scenario's fd_hz"):
        spec(**keys, target="ecp5", scenario=[{"capture": str(tmp_path / "mine.npy")}])


def test_every_shape_has_warmed_up_before_it_is_scored():
    keys = {"method": "spectral", "target": "xc7", "limits": {"rmse_pct": 10}}
    usual = spec(**keys).setup.settle
    made = spec(**keys, choose={"max_rank": [2, 6]})
    assert made.setup.settle == made.setup.config.replace(max_rank=6).first_valid_symbol > usual
    with pytest.raises(DopplerfxError, match="the longest warm-up"):
        spec(**keys, choose={"max_rank": [2, 6]}, settle=usual)
