import re
from pathlib import Path

import numpy as np
import pytest

from dopplerfx import Config, DopplerfxError
from dopplerfx.cli import main
from dopplerfx.cost import cost, device_cost
from dopplerfx.hdl.synth import count_hard_cells
from dopplerfx.hdl.timing import period
from dopplerfx.optimize import Spec, optimize
from dopplerfx.optimize.accounts import changes
from dopplerfx.optimize.confirm import confirm
from dopplerfx.optimize.examiner import Examiner
from dopplerfx.optimize.report import write_report
from dopplerfx.optimize.run import _borrowed, _start
from dopplerfx.optimize.space import Space
from dopplerfx.optimize.target import Asic
from dopplerfx.study import Workers, open_result
from dopplerfx.study.knobs import DATAPATH, TABLE_SIZES, WORDS, changed
from dopplerfx.study.meanings import SIGNAL_MEANINGS

RELEASED = Path(__file__).parent / "optimized"
SCENARIO = {"fd_hz": 400, "snr_db": 20, "profile": [[0, 0]]}
SPEC = """
config = "small"
draws = 2
confirm_draws = 4
candidates = 200
[[scenario]]
fd_hz = 400
snr_db = 20
profile = [[0, 0]]
[limits]
deviation_pct = 2
rank_agreement_pct = 80
snr_error_db = 1
"""


def spec(**changes):
    table = {"config": "small", "draws": 2, "confirm_draws": 4, "scenario": [SCENARIO]}
    return Spec.from_dict(table | changes)


def run(spec):
    with Workers(jobs=1) as workers:
        return optimize(spec, workers)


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
    examples = Path(__file__).parents[2] / "docs/examples"
    asic, fpga = (Spec.load(examples / f"{name}.toml") for name in ("optimize", "optimize_fpga"))
    assert (asic.setup.tile, len(asic.setup.cases)) == ((27, 18), 4)
    assert (fpga.setup.tile, fpga.target.most_cycles, len(fpga.shapes)) == ((25, 18), 5336, 4)


def all_but(*names):
    """A `keep` that leaves a search only these, so that it is short."""
    return [knob for knob in (*WORDS, *TABLE_SIZES) if knob.split(".")[1] not in names]


def line_with(result, words):
    (line,) = [line for line in result["conclusion"] if words in line]
    return line


@pytest.fixture(scope="module")
def widened():
    """`small` on 25x18 tiles, where the base misses the limit."""
    return run(Spec.load(RELEASED / "spec.toml"))


def assert_the_summary_admits_more_tiles(result):
    base, best = result["base"], result["best"]
    assert (result["outcome"], base["tiles"]) == ("confirmed", 19)
    assert best["tiles"] > 19
    assert f"takes {best['tiles'] - 19} more tiles" in line_with(result, "Against the base")
    assert "against a limit of 1 %" in line_with(result, "the base misses the limits: deviation")
    rise = line_with(result, f"The tiles rise from 19 to {best['tiles']}: ")
    assert sum(map(int, re.findall(r" ([-+]\d+) \(", rise))) == best["tiles"] - 19
    assert re.search(r"lanes \+\d+ \(\w+ \d+ to \d+", rise)
    line_with(result, f" from {base['memory_bits']:,} to {best['memory_bits']:,}")
    line_with(result, "Wider than in the base")


def test_the_summary_says_that_tiles_rose_and_that_the_base_missed(widened):
    assert_the_summary_admits_more_tiles(widened)


@pytest.mark.long
def test_the_summary_of_a_whole_search_of_small_on_25x18_tiles():
    result = run(Spec.from_dict({"config": "small", "tile": "25x18"}))
    assert_the_summary_admits_more_tiles(result)
    assert result["looser"]["design"]["tiles"] <= 19  # the base itself meets a looser limit
    assert re.search(
        r"saves [\d,]+ memory bits .*, but takes", line_with(result, "Against the base")
    )


def test_asic_finds_what_the_release_found(widened):
    released = open_result(RELEASED)
    assert widened["best"]["config"] == released["best"]["config"]
    assert widened["uniform"]["config"] == released["uniform"]["config"]
    for ours, theirs in zip(widened["candidates"], released["candidates"], strict=True):
        assert ours == pytest.approx(theirs)


def test_a_result_of_the_release_still_makes_a_page(tmp_path):
    write_report(tmp_path, open_result(RELEASED))
    assert "Memory bits" in (tmp_path / "report.html").read_text()


def test_a_cause_is_a_setting_that_moves_the_item():
    base = Config()
    best = changed(base, {"formats.work": 20, "formats.q": 15, "formats.a": 12, "formats.log": 9})
    found = changes(base, best, Asic((18, 18)))
    assert found["tiles"] == [{"item": "lanes", "change": 3 * 32, "causes": ["formats.work"]}]
    memory = {x["item"]: (x["change"], x["causes"]) for x in found["memory_bits"]}
    assert memory["a"] == (-6 * 2 * 2 * 640, ["formats.a"])
    assert memory["work"] == (2 * 2 * 640, ["formats.work"])
    assert "history" not in memory


def test_the_page_gives_meanings_and_highlights_only_what_changed(out):
    page, config = (out / "report.html").read_text(), Config.load(out / "config.toml")
    (table,) = re.findall(r'<table class="sortable" id="words">(.*?)</table>', page, re.DOTALL)
    rows = {re.match(r"\w+", row)[0]: row for row in table.split("<tr><td>")[1:]}
    assert SIGNAL_MEANINGS["h"] in rows["h"]
    assert f'class="changed">{config.formats.h}<' in rows["h"]
    assert "changed" not in rows["rx"]
    assert "<table>" not in page


def test_a_limit_far_below_the_estimator_s_error_gets_a_looser_one():
    def with_limit(limit):
        limits = {"deviation_pct": limit}
        return run(spec(keep=all_but("h", "doppler"), candidates=40, limits=limits))

    result = with_limit(0.2)
    looser, best = result["looser"], result["best"]
    assert looser["limit"] == pytest.approx(best["rows"][0]["float_rmse_pct"] / 3, rel=0.05)
    saved = best["memory_bits"] - cost(Config.from_dict(looser["design"]["config"])).memory_bits
    assert f"saves {saved:,} memory bits" in line_with(result, "far below floating point's own")
    assert with_limit(looser["limit"])["looser"] is None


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


@pytest.mark.long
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


@pytest.mark.long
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
