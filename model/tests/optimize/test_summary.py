"""What the optimizer's summary tells its reader, and whether that is true."""

import re
from pathlib import Path

import pytest
from specs import all_but, line_with, run, spec

from dopplerfx import Config
from dopplerfx.cost import cost
from dopplerfx.optimize import Spec
from dopplerfx.optimize.report import write_report
from dopplerfx.optimize.target import Asic
from dopplerfx.study import open_result
from dopplerfx.study.accounts import changes
from dopplerfx.study.knobs import changed

RELEASED = Path(__file__).parent / "optimized"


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


@pytest.mark.ci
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
    found = changes(base, best, Asic((18, 18)).cost)
    assert found["tiles"] == [{"item": "lanes", "change": 3 * 32, "causes": ["formats.work"]}]
    memory = {x["item"]: (x["change"], x["causes"]) for x in found["memory_bits"]}
    assert memory["a"] == (-6 * 2 * 2 * 640, ["formats.a"])
    assert memory["work"] == (2 * 2 * 640, ["formats.work"])
    assert "history" not in memory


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
