"""Pilots at uneven times: both models, the configuration, and the ways to give the times."""

import json
import subprocess
import warnings

import numpy as np
import pytest
from c_exports import needs_other_builds, require_pass_everywhere

import dopplerfx
from dopplerfx import Config, DopplerfxError, Flag, Model
from dopplerfx.api.engines import fixed_engine, float_estimator
from dopplerfx.channel import Scenario, draw_link, draw_pilots, draw_times
from dopplerfx.channel.fading import complex_normal
from dopplerfx.channel.paths import pilot_tones
from dopplerfx.cli import main
from dopplerfx.config import facts_of
from dopplerfx.config.choose_lags import choose_lags
from dopplerfx.config.timed import FAR, LEAST_PAIRS, ROWS_BACK, STALE_ROWS
from dopplerfx.methods.refined import BURSTS
from dopplerfx.vectors import suite
from dopplerfx.vectors.writer import write_set
from dopplerfx.words.quantize import NOMINAL_RMS

TRS = Config.load("nr_trs").replace(pilots=32, max_rank=6)
SLOTS = Config(
    tone_spacing=30e3, cp_length=36, pilot_spacing=4, pilots=32, max_rank=6, pilot_period=0.5e-3,
    lags=(1, 2, 4, 8, 16, 32),
)  # fmt: skip
TDD = SLOTS.replace(pattern="0,1,2,3/10", lags=(1, 2, 10, 20))


def draw(config, rows, seed=1, **scenario):
    scenario = Scenario(**scenario)
    return NOMINAL_RMS * draw_pilots(config, scenario, rows, seed), draw_times(
        config, scenario, rows, seed
    )


def estimate_file(capsys, path, *arguments):
    assert main(["estimate", str(path), "--json", *map(str, arguments)]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("config", "scenario"),
    [(TRS, {"fd_hz": 300}), (TRS, {"fd_hz": 8, "snr_db": 30}), (SLOTS, {"fd_hz": 70, "keep": 0.6})],
)
def test_the_model_follows_floating_point(config, scenario):
    pilots, times = draw(config, 500, **scenario)
    pilots[200], times[300] = 0, times[299]
    fixed = fixed_engine(config)(pilots, None, times)
    exact = float_estimator("refined", config).process(pilots, times)
    np.testing.assert_array_equal(fixed.valid, exact.valid)
    assert (exact.flags[200], exact.flags[300]) == (
        Flag.HELD | Flag.SILENCE,
        Flag.HELD | Flag.FRAMING,
    )
    assert np.mean(fixed.lag == exact.lag) > 0.98
    alike = exact.valid & (fixed.lag == exact.lag)
    assert alike.sum() > 300
    assert np.sqrt(np.mean((fixed.doppler / exact.doppler.clip(1e-9) - 1)[alike] ** 2)) < 0.01


def test_each_lag_is_probed_on_the_row_exactly_that_far_back():
    rng, config = np.random.default_rng(1), SLOTS.replace(lags=(1, 3, 7, 40, 70))
    pilots = NOMINAL_RMS * complex_normal(rng, 120, config.pilots)
    times = np.cumsum(rng.integers(1, 4, len(pilots)))
    stages = Model(config, trace=True).process(pilots, times=times)
    h, q = stages.values("h"), stages.values("q")[:, 0]
    probes, seen = stages.values("probe"), set()
    for n in range(ROWS_BACK + 1, len(pilots)):
        for i, lag in enumerate(config.lags):
            rows = [row for row in range(n - ROWS_BACK, n) if times[row] == times[n] - lag]
            assert stages.words("paired")[n] >> i & 1 == len(rows)
            for row in rows:
                seen.add(lag)
                np.testing.assert_allclose(
                    probes[n, :, i + 1], h[row] @ q[n - 1].conj(), atol=2**-13
                )
    assert seen == set(config.lags)


def test_a_wrap_around_changes_no_bit():
    pilots, times = draw(TRS, 130)
    plain, wrapped = (
        Model(TRS).process(pilots, times=x) for x in (times, (times - times[110]) % 2**32)
    )
    assert plain.words("doppler").any()
    for name in ("doppler", "flags", "lag", "snr"):
        np.testing.assert_array_equal(plain.words(name), wrapped.words(name))


@pytest.mark.parametrize("fault", [Flag.SILENCE, Flag.FRAMING])
def test_a_silent_or_repeated_row_is_as_if_it_had_not_come(fault):
    pilots, times = draw(TDD, 130, fd_hz=100)
    extra = 0 if fault == Flag.SILENCE else pilots[3]
    more = np.insert(pilots, 100, extra, axis=0), None, np.insert(times, 100, times[99])
    without, with_it = Model(TDD).process(pilots, times=times), Model(TDD).process(*more)
    assert with_it.words("flags")[100] == fault | Flag.HELD
    for name in ("doppler", "flags", "eta"):
        np.testing.assert_array_equal(np.delete(with_it.words(name), 100), without.words(name))


@pytest.mark.parametrize("pause", [FAR, FAR + 1, 2**31, -20])
def test_no_pair_spans_a_long_pause_and_the_estimate_goes_on(pause):
    pilots, times = draw(TDD, 200, fd_hz=100)
    times[160:] += pause
    stages = Model(TDD).process(pilots, times=times)
    assert stages.words("paired")[160:165].tolist() == [0, 0b1, 0b11, 0b11, 0b100]
    assert not stages.words("flags")[150:].any()


def test_it_is_flagged_once_the_first_lag_has_stopped_coming():
    pilots, times = draw(SLOTS, 300, fd_hz=100)
    times[100:] += np.minimum(np.arange(1, 201), 100)  # every other slot, for 100 rows
    early = Model(SLOTS).process(pilots, times=times).words("flags") & Flag.WARMUP != 0
    assert np.flatnonzero(early[64:])[[0, -1]].tolist() == [
        100 + STALE_ROWS - 1 - 64,
        200 + LEAST_PAIRS - 2 - 64,
    ]


@pytest.mark.parametrize("preset", ["lte", "nr_trs"])
def test_a_preset_has_the_lags_that_its_pattern_chooses_and_is_valid_when_it_says(preset):
    config = Config.load(preset)
    pilots, times = draw(config, config.first_valid_symbol + 3, fd_hz=200)
    assert choose_lags(times.tolist()) == config.lags
    valid = fixed_engine(config)(pilots, None, times).valid
    assert valid.tolist() == [False] * config.first_valid_symbol + [True] * 3


def test_noise_alone_is_never_valid():
    config = Config.load("small").replace(pattern=TRS.pattern, lags=TRS.lags)
    times = draw_times(config, Scenario(), 300, 0)
    for seed in range(100):
        noise = NOMINAL_RMS * complex_normal(np.random.default_rng(seed), 300, config.pilots)
        assert not fixed_engine(config)(noise, None, times).valid.any()


@pytest.mark.parametrize("simulate", [draw_pilots, lambda *x: draw_link(*x).estimates])
def test_the_channel_fades_by_the_time_between_rows(simulate):
    from scipy.special import j0

    h = simulate(TRS, Scenario(fd_hz=600, snr_db=60), 1600, 1).reshape(-1, 4, TRS.pilots)
    for row, symbols in ((1, 4), (2, 14), (3, 18)):
        correlation = np.mean(h[:, 0] * h[:, row].conj()).real / np.mean(np.abs(h) ** 2)
        assert correlation == pytest.approx(j0(2 * np.pi * 600 * symbols * 0.5e-3 / 14), abs=0.1)


def test_a_numerology_sets_the_rate_the_comb_and_the_period():
    config = Config(tone_spacing=15e3, pilot_spacing=6, pilot_period=0.5e-3)
    assert (config.sample_rate, config.symbol_period) == (7.68e6, 0.5e-3)
    assert set(np.diff(pilot_tones(config))) == {6}
    assert config.replace(fft_size=1024).sample_rate == 15.36e6
    assert config.to_dict()["format_version"] == 2
    assert Config.from_dict(config.to_dict()) == config
    pilots = draw_pilots(config, Scenario(fd_hz=150), 600, 1)
    assert dopplerfx.estimate(pilots, config=config).fd_hz[-1] == pytest.approx(150, rel=0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lags": [2, 1]}, "lags must rise"),
        ({"lags": [0]}, "each of lags"),
        ({"lags": list(range(1, 9))}, "up to 7"),
        ({"lags": 4}, "must be a list"),
        ({"lags": [1], "method": "spectral"}, "needs evenly spaced pilots.*use the method refined"),
        ({"pattern": "0,4/7"}, r"add lags = \[3, 7, 14, 28, 56, 112\]"),
        ({"pattern": "0,4/7", "lags": [1]}, "too few rows that are 1 symbols apart"),
        ({"pattern": "0,4/7", "lags": [3, 119]}, "119 symbols apart"),
        ({"pattern": "4,0/7", "lags": [3]}, "rising order"),
        ({"pattern": "0,7/7", "lags": [7]}, "from 0 to 6"),
        ({"pattern": "DDDSU", "lags": [1]}, "must read like"),
        ({"tone_spacing": 15e3, "sample_rate": 1e6}, "either sample_rate or tone_spacing"),
        ({"pilot_spacing": 9}, "64 pilots in 512 tones"),
        ({"pilot_period": 1e-6}, "no shorter than a symbol"),
    ],
)
def test_a_bad_setting_is_named(changes, message):
    with pytest.raises(DopplerfxError, match=message):
        Config().replace(**changes)


@pytest.mark.parametrize("engine", ["fixed", "float"])
def test_estimate_chooses_the_lags_from_the_times(engine):
    pilots, times = draw(TRS, 600, fd_hz=300)
    result = dopplerfx.estimate(pilots, 0.5e-3 / 14, engine=engine, times=times.tolist())
    assert (result.config.lags, result.lag[-1]) == (TRS.lags, 14)
    assert result.fd_hz[-1] == pytest.approx(300, rel=0.1)
    assert result.range_hz == pytest.approx(0.242 / (4 * 0.5e-3 / 14))
    by_pattern = dopplerfx.estimate(pilots, 0.5e-3 / 14, engine=engine, times=TRS.pattern)
    np.testing.assert_array_equal(by_pattern.fd_hz, result.fd_hz)


def test_the_rtl_engine_takes_times():
    config = Config.load("small")
    pilots, times = draw(config.replace(pattern="0,1,3/5", lags=[1, 2]), 50, fd_hz=600, snr_db=30)
    fixed, rtl = (
        dopplerfx.estimate(pilots, config=config, engine=x, times=times) for x in ("fixed", "rtl")
    )
    assert fixed.fd_hz[-1] > 0
    np.testing.assert_array_equal(fixed.fd_hz, rtl.fd_hz)


@pytest.mark.parametrize("method", ["paper", "refined", "spectral", "evd"])
def test_even_times_only_scale_the_period(method):
    pilots = draw_pilots(Config(pilots=16), Scenario(fd_hz=400, snr_db=30), 100, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        plain = dopplerfx.estimate(pilots, 1e-4, method)
        timed = dopplerfx.estimate(pilots, 1e-4 / 4, method, times=7 + 4 * np.arange(100))
    assert plain.valid[-1]
    np.testing.assert_array_equal(plain.fd_hz, timed.fd_hz)
    assert (plain.range_hz, timed.config.lags) == (timed.range_hz, ())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"method": "spectral"}, "needs evenly spaced pilots.*at row 2.*use the method refined"),
        ({"method": "ml"}, "needs evenly spaced pilots"),
        ({"times": np.arange(99)}, "99 numbers, but there are 100 rows"),
        ({"times": np.arange(100) * 1e-4}, "0.0001 at row 1.*not seconds"),
        ({"times": np.arange(100) % 70}, "0 follows 69 at row 70"),
        ({"times": np.arange(100) // 2}, "0 follows 0 at row 1"),
        ({"times": np.full(100, np.nan)}, "nan at row 0"),
        ({"times": np.arange(100).reshape(2, 50)}, "one for each row"),
        ({"times": 5}, "one for each row"),
        ({"times": "times.txt"}, "must read like"),
        ({"times": np.arange(100) ** 3}, "no spacing that recurs"),
    ],
)
def test_bad_times_are_named(keys, message):
    with pytest.raises(DopplerfxError, match=message):
        dopplerfx.estimate(draw(TRS, 100)[0], **{"times": TRS.pattern} | keys)


def test_the_model_needs_times_exactly_when_it_has_lags():
    pilots, times = draw(TRS, 2)
    with pytest.raises(DopplerfxError, match="give times"):
        Model(TRS).process(pilots)
    with pytest.raises(DopplerfxError, match="need a configuration with lags"):
        Model(Config(pilots=TRS.pilots)).process(pilots, times=times)


def test_zeroed_uplink_slots_are_taken_as_gaps():
    pilots, _ = draw(SLOTS, 900, fd_hz=70)
    pilots[4::5] = 0
    with pytest.warns(UserWarning, match="180 of the 900 symbols are all zero"):
        result = dopplerfx.estimate(pilots, 0.5e-3)
    assert result.valid[-2]
    assert result.fd_hz[-2] == pytest.approx(70, rel=0.1)


def test_drift_is_measured_and_removed_by_the_times():
    pilots, times = draw(TDD, 600, fd_hz=20, snr_db=25)
    slope = 0.02  # radians a slot for each pilot
    drifting = pilots * np.exp(1j * slope * np.outer(times, np.arange(TDD.pilots)))
    with pytest.warns(UserWarning, match="sampling clock"):
        assert dopplerfx.estimate(drifting, 0.5e-3, times=times).fd_hz[-1] > 40
    result = dopplerfx.estimate(drifting, 0.5e-3, times=times, remove_drift=True)
    assert result.drift.slope == pytest.approx(slope, rel=0.05)
    assert result.fd_hz[-1] == pytest.approx(20, rel=0.15)


def test_a_file_a_pattern_a_preset_and_a_column_give_the_same_times(tmp_path, capsys):
    config = Config.load("nr_trs").replace(pilots=16)
    pilots, times = draw(config, 120, fd_hz=300)
    np.save(tmp_path / "h.npy", pilots)
    (tmp_path / "times.csv").write_text("symbol\n" + "\n".join(map(str, times)))
    rows = [[*divmod(time, 14), *row] for time, row in zip(times, pilots.tolist(), strict=True)]
    header = ["slot", "symbol", *(f"h{i}" for i in range(config.pilots))]
    (tmp_path / "h.csv").write_text("\n".join(",".join(map(str, x)) for x in [header, *rows]))
    period = ("--symbol-period", config.symbol_period)
    results = [
        estimate_file(capsys, tmp_path / "h.npy", *period, "--times", tmp_path / "times.csv"),
        estimate_file(capsys, tmp_path / "h.npy", *period, "--times", config.pattern),
        estimate_file(capsys, tmp_path / "h.npy", "--config", "nr_trs"),
        estimate_file(capsys, tmp_path / "h.csv", *period, "--csv", tmp_path / "out.csv"),
    ]
    assert results[0]["valid"]
    assert {(x["fd_hz"], tuple(x["lags"])) for x in results} == {(results[0]["fd_hz"], config.lags)}
    assert "taken to follow 4,8,18,22/560" in results[2]["warnings"][0]
    assert "one count of 'symbol'" in results[3]["warnings"][0]
    written = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1, usecols=0)
    np.testing.assert_array_equal(written, times - times[0])


def test_vectors_of_a_recording_carry_its_times(tmp_path, capsys):
    from dopplerfx.testbench import VectorSet

    pilots, times = draw(TDD, 70)
    np.save(tmp_path / "h.npy", pilots)
    arguments = [tmp_path / "h.npy", "--times", TDD.pattern, "--out", tmp_path / "set"]
    assert main(["vectors", *map(str, arguments)]) == 0
    vectors = VectorSet(tmp_path / "set")
    last_words = vectors.words("input")[TDD.pilots - 1 :: TDD.pilots]
    assert [vectors.streams["input"].unpack(x)["time"] for x in last_words] == times.tolist()
    with pytest.raises(DopplerfxError, match=r"made for lags = \[1, 2, 10.*has none"):
        vectors.require(vectors.config.replace(lags=()))


@pytest.mark.parametrize("method", ["refined", "spectral"])
def test_a_channel_beyond_the_range_is_called_too_fast(method, tmp_path, capsys):
    config = Config(tone_spacing=15e3, pilot_period=0.5e-3)
    fd_hz, range_hz = {"refined": (750, 484), "spectral": (900, 750)}[method]
    np.save(tmp_path / "h.npy", draw_pilots(config, Scenario(fd_hz=fd_hz), 300, 1))
    assert (
        main(["estimate", str(tmp_path / "h.npy"), "--symbol-period=0.5e-3", f"--method={method}"])
        == 0
    )
    said = capsys.readouterr()
    assert "too fast for this pilot spacing" in said.out
    assert f"ends near {range_hz} Hz" in said.err
    assert "WiFi" not in said.err


@pytest.mark.parametrize(("share", "too_fast"), [(0.85, False), (1.1, True), (2.5, True)])
def test_the_range_is_where_it_says(share, too_fast):
    config = Config(pilots=32, max_rank=8, tone_spacing=60e3, pilot_period=0.5e-3, cp_length=128)
    fd_hz = share * facts_of(config).doppler_range / config.symbol_period
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = dopplerfx.estimate(
            draw_pilots(config, Scenario(fd_hz=fd_hz), 500, 1), config=config
        )
        noise = dopplerfx.estimate(complex_normal(np.random.default_rng(1), 300, 32))
    assert (result.too_fast[300:] == too_fast).all()
    assert (result.valid[300:] != too_fast).all()
    assert not noise.too_fast.any()


def test_a_study_runs_on_simulated_and_recorded_bursts(tmp_path):
    from dopplerfx.study import Study, Workers, run_study

    config = Config.load("small").replace(max_rank=6, pattern="0,1,2,3/10", lags=(1, 2, 10))
    np.save(tmp_path / "h.npy", draw(config, 400, fd_hz=300, snr_db=30)[0])
    recorded = {"capture": "h.npy", "fd_hz": 300, "read": {"times": config.pattern}}
    table = {
        "config": config.to_dict(),
        "sweep": [],
        "draws": 2,
        "signal_draws": 1,
        "symbols": 200,
        "settle": 120,
    }
    table["scenario"] = [{"fd_hz": 300, "snr_db": 30, "pattern": "0/1", "keep": 0.6}, recorded]
    with Workers(1) as workers:
        rows = run_study(Study.from_dict(table, tmp_path), workers)["rows"]
    assert [(row["method"], row["valid_pct"]) for row in rows] == [("refined", 100)] * 2
    assert all(row["deviation_pct"] < 1 and row["rmse_pct"] < 20 for row in rows)
    with pytest.raises(DopplerfxError, match=r"needs lags = \[1, 2, 10"):
        Study.from_dict({"config": "small", "scenario": [recorded]}, tmp_path)
    with pytest.raises(DopplerfxError, match="the configuration needs lags"):
        Study.from_dict({"config": "small", "scenario": [{"keep": 0.5}]}, tmp_path)


@pytest.mark.parametrize("bus", [[], ["--bus", "axi"]])
def test_the_export_takes_the_times_on_tuser(tmp_path, cli, slang, bus):
    config = BURSTS.replace(lags=(2, 3))
    fading = suite.fading(config, suite.paper_scenario(config, 400, 15), ROWS_BACK + 4, 1)
    write_set(tmp_path / "set", config, fading.words, fading.source)
    core = tmp_path / "core"
    assert (
        cli("export", "--vectors", tmp_path / "set", "--name", "x", "--out", core, *bus).status == 0
    )
    assert "`s_axis_tuser`" in (core / "README.md").read_text()
    slang(core)
    assert subprocess.run(["make", "-C", core], capture_output=True, check=False).returncode == 0
    if not bus:
        own = ["regress", "--vectors", tmp_path / "set", "--out", tmp_path / "out", "--top", "x"]
        top = core / "rtl/x.v"
        top.write_text(top.read_text().replace("{s_axis_tuser,", "{s_axis_tuser + s_axis_tuser,"))
        assert cli(*own, "-f", core / "files.f").status == 1
        top.write_text(top.read_text().replace("s_axis_tuser", "number"))
        assert "no input s_axis_tuser" in cli(*own, "-f", core / "files.f").err


@pytest.mark.ci
@needs_other_builds
@pytest.mark.parametrize("preset", ["lte", "nr_trs"])
def test_the_rtl_and_the_c_model_pass_a_presets_whole_suite(tmp_path, cli, preset):
    run = cli(
        "regress", "--config", preset, "--sim", "verilator", "--block", "core", "--out", tmp_path
    )
    assert run.status == 0, run.out
    assert cli("export", "--config", preset, "--out", tmp_path / "core").status == 0
    require_pass_everywhere(tmp_path / "core")
