"""What a study's summary tells its reader, and whether that is true."""

import re

import pytest

from dopplerfx import Config
from dopplerfx.cost import cost
from dopplerfx.study import Study, Workers, run_study
from dopplerfx.study.conclusion import explain
from dopplerfx.study.knobs import changed

SCENARIO = {"fd_hz": 400, "snr_db": 20, "profile": [[0, 0]]}
LIMITS = {"deviation_pct": 3, "rank_agreement_pct": False, "snr_error_db": False}


def run(formats=None, **changes):
    table = {"methods": "refined", "draws": 2, "signal_draws": 1, "scenario": SCENARIO, "sweep": []}
    table |= {"config": {"preset": "small", "formats": formats or {}}, "limits": LIMITS}
    with Workers(jobs=1) as workers:
        result = run_study(Study.from_dict(table | changes), workers)
    return result, " ".join(result["conclusion"]["refined"])


def number(text):
    return int(text.replace(",", ""))


def test_a_winner_that_saves_memory_but_takes_more_tiles_says_so_and_that_the_base_missed():
    settings = {"datapath": 20, "tables.rsqrt_index_bits": 4}
    result, text = run({"h": "fxp-s5/4"}, tile="25x18", sweep=settings)
    base, best = result["variants"]
    assert (base["verdict"], best["verdict"]) == ("fails", "meets")
    tiles, bits = best["tiles"] - base["tiles"], base["memory_bits"] - best["memory_bits"]
    assert min(tiles, bits) > 0
    first = result["conclusion"]["refined"][0]
    assert f"the base, which misses them, it saves {bits:,} memory bits" in first
    assert f"but takes {tiles} more tiles" in first
    assert re.search(r"The tiles rise from .*: lanes \+\d+ \(.*q 18 to 20", text)


@pytest.mark.parametrize(
    "settings", [{"datapath": 20, "formats.h": 9}, {"window": 128}, {"decimation": 2}]
)
def test_the_causes_add_up_to_each_change(settings):
    base = Config.load("small").replace(method="spectral")
    other = changed(base, settings)
    lines = {line.split()[1]: line for line in explain(base, other, cost)}
    for word, key in (("tiles", "tiles"), ("memory", "memory_bits")):
        causes = re.findall(r" ([-+][\d,]+)", lines.get(word, ""))
        assert sum(map(number, causes)) == getattr(cost(other), key) - getattr(cost(base), key)
    assert "memory" in lines
    assert ("window 64 to 128" in lines.get("cycles", "")) == ("window" in settings)


@pytest.mark.parametrize(
    ("formats", "changes", "advice"),
    [
        ({"z": "fxp-s7/2"}, {}, "Widen z first: it causes the most error"),
        ({"z": "fxp-s14/15"}, {}, "Widen z by integer bits first: it saturates"),
        ({"q": "fxp-s9/7"}, {}, "Widen q first: the tracker's stability"),
        ({"log": "fxp-u8/2"}, {"limits": LIMITS | {"snr_error_db": 0.1}}, "Widen log first"),
    ],
    ids=["precision", "range", "stability", "snr"],
)
def test_a_base_that_fails_is_told_what_to_widen_and_that_works(formats, changes, advice):
    result, text = run(formats, **changes)
    assert result["variants"][0]["verdict"] in ("fails", "unstable")
    assert advice in text
    (name,) = formats
    wider = result["remedies"]["refined"]["changed"]
    assert list(wider) == [f"formats.{name}"]
    assert f"With formats.{name} = {wider[f'formats.{name}']}, the base meets the limits" in text
    again, text = run({name: wider[f"formats.{name}"]}, **changes)
    assert again["variants"][0]["verdict"] == "meets"
    assert "Widen" not in text


def test_no_signal_is_blamed_for_the_estimators_own_error():
    _, text = run(limits=LIMITS | {"rmse_pct": 0.5})
    assert "Floating point itself has an RMSE of" in text
    assert "Widen" not in text


@pytest.mark.ci
def test_an_input_that_clips_is_blamed_on_its_level():
    assert "only a lower level" in run(scenario=SCENARIO | {"level_db": 18})[1]


def test_a_limit_far_below_the_estimators_error_comes_with_what_a_looser_one_saves():
    sweep = {"formats.h": 7}
    result, text = run(sweep=sweep, limits=LIMITS | {"deviation_pct": 0.1})
    assert [row["verdict"] for row in result["variants"]] == ["meets", "fails"]
    found = re.search(r"With deviation_pct = (\S+), formats.h = 7 would.* saves ([\d,]+) mem", text)
    base, cheap = result["variants"]
    assert number(found[2]) == base["memory_bits"] - cheap["memory_bits"]
    looser, text = run(sweep=sweep, limits=LIMITS | {"deviation_pct": float(found[1])})
    assert looser["variants"][1]["verdict"] == "meets"
    assert "far below" not in text
