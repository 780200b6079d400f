"""`estimate` and the commands on what a real receiver gives: the guard, its warnings, two combs."""

import json
import warnings

import numpy as np
import pytest

import dopplerfx
from dopplerfx import Config, DopplerfxError
from dopplerfx.channel import Scenario, draw_pilots, draw_times
from dopplerfx.cli import build_parser
from dopplerfx.vectors.vector_set import VectorSet

DMRS, LTE, SLOT = Config.load("nr_dmrs"), Config.load("lte"), 0.5e-3
GUARD = {"method": "spectral", "guard": True}
NAMED = 'method="spectral", guard=True'


def tdd(fd_hz=70, symbols=700, **keys):
    """The rows that came, and their slots."""
    scenario = Scenario(fd_hz=fd_hz, rice_factor=10, **{"pattern": "0,1,2,3/5"} | keys)
    rows = draw_pilots(DMRS, scenario, symbols, 1)
    slots = np.flatnonzero(rows.any(axis=1))
    return rows[slots], slots


def fading(symbols=600, **keys):
    return draw_pilots(Config(), Scenario(**{"fd_hz": 100, "snr_db": 20} | keys), symbols, 1)


def estimate(*arguments, **options):
    """With the text of every warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = dopplerfx.estimate(*arguments, **options)
    return result, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("engine", ["fixed", "float"])
def test_times_are_the_same_as_silent_rows(engine):
    rows, slots = tdd(symbols=1400 if engine == "float" else 5400, keep=0.97)
    padded = np.zeros((slots[-1] + 1, DMRS.pilots), complex)
    padded[slots] = rows
    timed, said = estimate(rows, SLOT / 14, times=2 + 14 * slots, engine=engine, **GUARD)
    silent, _ = estimate(padded, config=DMRS, engine=engine)
    assert said == ""
    assert np.array_equal(timed.flags, silent.flags[slots])
    assert timed.fd_hz == pytest.approx(silent.fd_hz[slots])
    assert np.median(timed.fd_hz[timed.valid]) == pytest.approx(70, rel=0.04)


def test_a_long_pause_takes_no_memory_and_starts_the_window_again():
    rows = fading(400)
    result, _ = estimate(rows, times=np.arange(400) + 2**31 * (np.arange(400) >= 200), **GUARD)
    assert result.valid[199]
    assert result.valid[200:].argmax() == result.config.first_valid_symbol


def test_it_says_when_the_gaps_are_too_long_or_the_channel_too_fast_for_them():
    rows, slots = tdd(pattern="0,1,2,3/10")
    assert "bridges up to 3 missing rows" in estimate(rows, SLOT, times=slots, **GUARD)[1]
    rows, slots = tdd(600)
    result, said = estimate(rows, SLOT, times=slots, **GUARD)
    assert (result.too_fast[-1], result.range_hz) == (True, 500)
    assert "ends near 500 Hz" in said


@pytest.mark.parametrize("method", ["paper", "refined", "spectral", "evd"])
def test_any_method_without_the_guard_warns_of_jumps(method):
    assert "guard" not in estimate(fading(), method=method)[1]
    said = estimate(fading(timing_step=1), method=method)[1]
    assert "jumps 3 times" in said or "jumps 4 times" in said
    assert NAMED in said


def test_with_the_guard_jumps_are_named_only_if_they_cost_the_last_result():
    rows = fading(timing_step=1)
    result, said = estimate(rows[:500], **GUARD)
    assert (result.valid[-1], said) == (True, "")
    assert np.median(result.fd_hz[result.valid]) == pytest.approx(100, abs=25)
    result, said = estimate(rows, **GUARD)
    assert not result.valid[-1]
    assert "the window starts again after each jump" in said


def test_it_names_the_guard_for_gaps_and_for_a_line_of_sight_on_tdd():
    rows, slots = tdd()
    assert NAMED in estimate(rows, SLOT, times=slots)[1]
    with pytest.raises(DopplerfxError, match="spectral with --guard"):
        dopplerfx.estimate(rows, SLOT, "spectral", times=slots)
    rows = fading()
    rows[[200, 300, 301]] = 0
    assert f"{NAMED} would bridge 3 of them" in estimate(rows, method="spectral")[1]


def test_it_names_the_guard_in_too_much_noise():
    result, said = estimate(fading(snr_db=-8, fd_hz=400), method="spectral")
    assert result.valid[-1]
    assert "too much noise" in said


@pytest.mark.parametrize("scale", [1e-6, 2047])
def test_a_recording_that_has_clipped_is_seen_at_any_scale(scale):
    rows = scale * np.clip(fading(fd_hz=400).view(float), -1, 1).view(complex)
    assert "has clipped" in estimate(rows, method="spectral")[1]
    result, said = estimate(rows, **GUARD)
    assert "has clipped" in said
    assert not (result.valid & (np.abs(result.fd_hz - 400) > 100)).any()


@pytest.mark.parametrize("cycles", [0, 1 / 4, 1 / 20, 1 / 50, 0.013])
def test_a_steady_tone_has_not_clipped(cycles):
    rows = np.exp(2j * np.pi * cycles * np.arange(300))[:, None] * np.ones(16)
    result, said = estimate(rows, **GUARD)
    assert (said, result.valid[-1]) == ("", True)


def crs(seed, stagger=3, fd_hz=500, **keys):
    scenario = Scenario(fd_hz=fd_hz, snr_db=20, profile="etu", stagger=stagger, **keys)
    return draw_pilots(LTE, scenario, 1000, seed), draw_times(LTE, scenario, 1000, seed)


@pytest.mark.parametrize(("tones", "direction"), [(3, "up"), (-3, "down")])
def test_two_combs_on_common_tones_read_as_one_comb_does(tones, direction):
    """Within 3 %, which is half of `refined`'s target on uneven pilots."""
    ratios = []
    for seed in range(4):
        rows, times = crs(seed, tones)
        one_comb = estimate(crs(seed, 0)[0], config=LTE, times=times)[0]
        plain, warned = estimate(rows, config=LTE, times=times)
        moved, said = estimate(rows, config=LTE, times=times, stagger=direction)
        assert ("spans LTE's two combs" in warned, said) == (plain.lag[-1] == 3, "")
        ratios.append([x.fd_hz[-1] / one_comb.fd_hz[-1] for x in (plain, moved)])
    assert np.mean(ratios, axis=0)[0] > 1.1
    assert np.mean(ratios, axis=0)[1] == pytest.approx(1, abs=0.03)


@pytest.mark.long
@pytest.mark.parametrize("fd_hz", [500, 900])
def test_on_common_tones_etu_meets_the_target_for_lte(fd_hz):
    """It prints the figures of docs/receiver.md."""
    hz = {None: [], "up": []}
    for seed in range(100):
        rows, times = crs(seed, fd_hz=fd_hz)
        for stagger, readings in hz.items():
            result, _ = estimate(rows, config=LTE, times=times, stagger=stagger)
            readings.append(result.fd_hz[-1] * result.valid[-1])
    plain, moved = 100 * (np.array([*hz.values()]) / fd_hz - 1)
    rmse = np.sqrt(np.mean(moved**2))
    print(
        f"\n{fd_hz} Hz: bias {plain.mean():+.1f} %; moved {moved.mean():+.1f} %, RMSE {rmse:.1f} %"
    )
    assert rmse <= 9


def test_a_row_keeps_its_comb_when_others_are_missing():
    rows, times = crs(1, keep=0.9)
    result, _ = estimate(rows, config=LTE, times=times, stagger="down" if times[0] % 7 else "up")
    assert result.fd_hz[-1] == pytest.approx(500, rel=0.09)
    assert estimate(crs(1, fd_hz=70)[0], config=LTE, times="0,4/7")[1] == ""
    with pytest.raises(DopplerfxError, match="two combs that take turns"):
        dopplerfx.estimate(rows, times="0,1,2,3/5", stagger="up")


def test_every_command_that_takes_a_method_takes_the_guard():
    commands = build_parser()._subparsers._group_actions[0].choices
    options = {name: set(parser._option_string_actions) for name, parser in commands.items()}
    with_method = {name for name in options if "--method" in options[name]}
    assert len(with_method) >= 8
    assert {name for name in options if "--guard" in options[name]} == with_method


@pytest.mark.parametrize("command", ["vectors", "export", "regress", "study", "optimize", "synth"])
def test_the_guard_of_another_method_is_refused(cli, tmp_path, command):
    run = cli(command, "--method", "paper", "--guard", "--out", tmp_path / "out")
    assert run.status != 0
    assert "the method paper has no guard; use --method spectral" in run.err


def test_a_recording_with_times_goes_through_estimate_vectors_and_study(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows, slots = tdd(symbols=400)
    np.save("tdd.npy", rows)
    options = ["--times", "0,1,2,3/5", "--method", "spectral", "--guard"]
    told = cli(
        "estimate", "tdd.npy", "--symbol-period", SLOT, *options, "--json", "--plot", "a.png"
    )
    summary = json.loads(told.out)
    assert (summary["guarded"], summary["warnings"]) == (True, [])

    assert cli("vectors", "tdd.npy", *options, "--out", "set").status == 0
    vectors = VectorSet("set")
    word = vectors.streams["result"].unpack(vectors.words("result")[-1])["doppler"]
    assert vectors.symbols == slots[-1] + 1
    assert word / 2**20 / SLOT == pytest.approx(summary["fd_hz"])

    (tmp_path / "study.toml").write_text(
        "draws = 1\nsymbols = 300\nsweep = []\n[config]\npilots = 72\npilot_period = 0.5e-3\n"
        '[[scenario]]\ncapture = "tdd.npy"\nfd_hz = 70\nread.times = "0,1,2,3/5"\n'
        "[[scenario]]\nfd_hz = 70\nkeep = 0.9\ngain_step_db = 6\nevent_period = 400\n"
    )
    study = ["study", "study.toml", *options[2:], "--jobs", 1, "--journal", "journal"]
    run = cli(*study, "--out", "out")
    assert run.status == 0, run.err
    stored = (tmp_path / "out/study.json").read_text()
    assert json.loads(stored)["base_config"]["guard"] is True
    assert "--method=spectral --guard --draw" in stored
    assert "proves nothing" not in run.out
