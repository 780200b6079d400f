"""What `spectral` does at its edges, and its arithmetic against code that it does not share."""

import re

import numpy as np
import pytest
from checkout import ROOT
from scipy.signal.windows import kaiser

import dopplerfx
from dopplerfx import Config, Flag, Model
from dopplerfx.api.engines import fixed_engine, float_estimator
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.channel.fading import complex_normal
from dopplerfx.config import facts_of
from dopplerfx.methods import model_of
from dopplerfx.words.flags import INVALID
from dopplerfx.words.quantize import NOMINAL_RMS, quantize, unit_pilots

CONFIG = Config(method="spectral")
SMALL = Config.load("small").replace(method="spectral")
PERIOD, WINDOW = CONFIG.symbol_period, CONFIG.window
BIN_HZ = 1 / (WINDOW * PERIOD)
ENGINES = pytest.mark.parametrize("engine", ["fixed", "float"])


def draw(symbols, seed=1, **scenario):
    scenario = Scenario(**{"fd_hz": 400} | scenario)
    gain = NOMINAL_RMS / np.sqrt(1 + scenario.noise_power)
    return gain * draw_pilots(CONFIG, scenario, symbols, seed)


def run(pilots, config=CONFIG, engine="fixed"):
    if engine == "float":
        return float_estimator("spectral", config).process(pilots)
    return fixed_engine(config)(pilots, None)


def error_in_bins(readings, fd_hz):
    return np.abs(readings.doppler / PERIOD - fd_hz) / BIN_HZ


def test_a_mode_is_the_whole_window_on_one_column_of_the_last_basis():
    stages = Model(CONFIG, trace=True).process(draw(95))
    h, q, n = stages.values("h"), stages.values("q")[:, 0], 93
    assert (stages.words("length")[n], stages.words("column")[n]) == (91, 3)
    expected = h[n : n - 91 : -1] @ q[n - 1, :, 3].conj()
    np.testing.assert_allclose(stages.values("mode")[n, :91], expected, atol=2**-13)
    assert not stages.words("mode")[n, 91:].any()


@pytest.mark.parametrize("n", [65, 190, 299])
def test_the_spectrum_is_scipys_to_45_db_under_its_peak(n):
    stages = Model(CONFIG).process(draw(n + 1, carrier_offset=0.03))
    length = stages.words("length")[n]
    in_time_order = stages.values("mode")[n, :length][::-1]
    tapered = in_time_order * kaiser(2 * length + 1, 4.5)[1::2]
    expected = np.abs(np.fft.fftshift(np.fft.fft(tapered, 2 * WINDOW))) / WINDOW
    error = np.abs(np.sqrt(stages.values("power")[n]) - expected)
    assert error.max() < 10 ** (-45 / 20) * expected.max()


@pytest.mark.parametrize("changes", [{}, {"decimation": 2, "window": 128, "max_rank": 7}])
def test_the_model_follows_floating_point(changes):
    config, pilots = CONFIG.replace(**changes), draw(700, carrier_offset=-0.02)
    pilots[400] = 0
    fixed, exact = run(pilots, config), run(pilots, config, "float")
    np.testing.assert_array_equal(fixed.flags, exact.flags)
    valid = exact.valid
    assert valid.sum() > 300
    for name in ("doppler", "shift"):
        difference = (getattr(fixed, name) - getattr(exact, name))[valid]
        assert np.sqrt(np.mean(difference**2)) / PERIOD < 0.05 * BIN_HZ
    assert np.abs(fixed.snr_db - exact.snr_db)[valid].mean() < 0.5
    assert exact.snr_db[valid].mean() == pytest.approx(15, abs=2)


@ENGINES
@pytest.mark.parametrize("offset_hz", [400, -1500])
def test_estimate_measures_a_carrier_offset_and_gives_its_range(engine, offset_hz):
    pilots = draw(300, carrier_offset=offset_hz * CONFIG.fft_size / CONFIG.sample_rate)
    result = dopplerfx.estimate(pilots, method="spectral", engine=engine)
    assert result.shift_hz[-1] == pytest.approx(offset_hz, abs=BIN_HZ / 2)
    assert result.fd_hz[-1] == pytest.approx(400, abs=BIN_HZ / 2)
    assert (result.range_hz, result.resolution_hz) == pytest.approx((3 / 8 / PERIOD, BIN_HZ))


def test_the_other_methods_give_no_shift():
    result = dopplerfx.estimate(draw(70))
    assert np.isnan(result.shift_hz).all()
    assert result.resolution_hz is None


@ENGINES
@pytest.mark.parametrize("changes", [{"max_rank": 16}, {"decimation": 4}, {"warmup": 100}])
def test_the_first_valid_symbol(engine, changes):
    config = CONFIG.replace(**changes)
    readings = run(draw(config.first_valid_symbol + 5, fd_hz=200), config, engine)
    assert readings.valid.tolist() == [False] * config.first_valid_symbol + [True] * 5
    assert (readings.flags[: config.first_valid_symbol] & Flag.WARMUP).all()


def test_the_manuals_table_of_range_and_resolution():
    page = (ROOT / "docs/spectral.md").read_text()
    rows = re.findall(r"^\| (\d+) \| (\d+) \| ([\d.]+) \| (\d+) \| (\d+) \|$", page, re.MULTILINE)
    assert rows
    for window, decimation, *printed in rows:
        facts = facts_of(CONFIG.replace(window=int(window), decimation=int(decimation)))
        resolution, reach = facts.resolution / PERIOD, facts.doppler_range / PERIOD
        assert printed == [f"{resolution:.1f}", f"{reach:.0f}", str(facts.first_valid_symbol)]


@pytest.mark.parametrize(("cycles", "seen_as"), [(0.1, 0.1), (0.9, -0.1)])
def test_a_single_path_is_all_shift_and_aliases(cycles, seen_as):
    path = np.exp(2j * np.pi * cycles * np.arange(100))[:, None]
    noise = complex_normal(np.random.default_rng(1), 100, CONFIG.pilots)
    readings = run(NOMINAL_RMS * (path + 0.1 * noise))
    assert readings.valid[-1]
    assert error_in_bins(readings, 0)[-1] < 0.5
    assert readings.shift[-1] == pytest.approx(seen_as, abs=0.5 / WINDOW)


def test_it_is_valid_by_symbol_96_with_any_number_of_columns():
    assert max(CONFIG.replace(max_rank=n).first_valid_symbol for n in range(2, 17)) < 96


@pytest.mark.parametrize(("config", "symbols", "draws"), [(CONFIG, 130, 40), (SMALL, 2000, 20)])
def test_noise_alone_is_never_valid(config, symbols, draws):
    """Short windows are where it could be mistaken, so most of these results come from one."""
    for seed in range(draws):
        noise = complex_normal(np.random.default_rng(seed), symbols, config.pilots)
        flags = run(NOMINAL_RMS * noise, config).flags[config.first_valid_symbol :]
        assert (flags & INVALID).all()
        assert np.mean(flags == Flag.NO_SIGNAL) > 0.8


@ENGINES
@pytest.mark.parametrize("snr_db", [0, 30])
@pytest.mark.parametrize(
    "scenario",
    [{"fd_hz": cycles / PERIOD} for cycles in (0.385, 0.5, 0.8)]
    + [{"fd_hz": 300, "carrier_offset": offset} for offset in (0.32, -0.44)],
)
def test_a_band_that_reaches_the_reference_is_out_of_range(scenario, snr_db, engine):
    readings = run(draw(260, snr_db=snr_db, **scenario), engine=engine)
    assert not readings.valid.any()
    assert readings.flags[-1] == Flag.ETA_RANGE


def test_decimation_narrows_the_range():
    assert run(draw(600, fd_hz=1000), CONFIG.replace(decimation=4)).flags[-1] == Flag.ETA_RANGE


@pytest.mark.parametrize(("before", "after"), [(200, 900), (900, 200), (400, 425), (425, 400)])
def test_it_is_right_two_windows_after_a_step(before, after):
    readings = run(draw(1300, fd_hz=before, step_symbol=600, step_fd_hz=after))
    assert readings.valid[600 + 2 * WINDOW :].all()
    assert error_in_bins(readings, after)[600 + 2 * WINDOW :].max() < 0.3


@pytest.mark.parametrize("snr_db", [0, 30])
def test_it_is_flagged_two_windows_after_the_signal_is_lost(snr_db):
    pilots = draw(1100, snr_db=snr_db)
    noise = complex_normal(np.random.default_rng(1), 700, CONFIG.pilots)
    pilots[400:] = NOMINAL_RMS * noise / np.sqrt(1 + 10 ** (snr_db / 10))
    flags = run(pilots).flags
    assert flags[399] == 0
    assert (flags[400 + 2 * WINDOW :] == Flag.NO_SIGNAL).all()


@ENGINES
@pytest.mark.parametrize("spur_hz", [900, -2000])
@pytest.mark.parametrize("own_direction", [False, True])
def test_a_weak_spur_sets_no_edge(engine, spur_hz, own_direction):
    """In a direction of its own, a spur is a whole mode, with as much weight as any other."""
    turns = spur_hz * PERIOD * np.arange(300)[:, None]
    turns = turns + own_direction * np.random.default_rng(1).random(CONFIG.pilots)
    spur = NOMINAL_RMS * 10 ** (-22 / 20) * np.exp(2j * np.pi * turns)
    readings = run(draw(300, snr_db=30) + spur, engine=engine)
    assert readings.valid[128:].all()
    assert error_in_bins(readings, 400)[128:].max() < 0.5


@pytest.mark.parametrize("fault", [Flag.SILENCE, Flag.FRAMING])
def test_an_unusable_symbol_starts_the_window_again(fault):
    facts, at = facts_of(CONFIG), 303
    rx = quantize(draw(at + WINDOW), CONFIG.formats.rx)[0]
    rx[at] = 0 if fault == Flag.SILENCE else 9999
    misframed = (np.arange(len(rx)) == at) & (fault == Flag.FRAMING)
    known = unit_pilots(len(rx), CONFIG.pilots, CONFIG.formats.pilot)
    result = model_of(CONFIG).run(rx, known, misframed)["result"]
    expected = [0, fault | Flag.HELD] + [Flag.WARMUP] * facts.recovery
    assert result["flags"][at - 1 :].tolist() == expected + [0] * (WINDOW - 1 - facts.recovery)
    assert not result["doppler"][at : at + 1 + facts.recovery].any()
    hz = result["doppler"][at + 1 + facts.recovery :] / 2**CONFIG.formats.doppler.frac / PERIOD
    assert np.abs(hz - 400).max() < 2 * BIN_HZ


@pytest.mark.parametrize("snr_db", [10, 30])
def test_a_gaussian_spectrum_reads_as_two_to_three_and_a_half_of_its_deviations(snr_db):
    """It has no edge. 1/256 of it lies beyond 2.66 deviations, which is where the search starts."""
    rng, deviation_hz = np.random.default_rng(3), 200
    shape = np.exp(-((np.fft.fftfreq(1000, PERIOD) / deviation_hz) ** 2) / 4)
    taps = np.fft.ifft(shape[:, None] * complex_normal(rng, 1000, 5), axis=0)
    pilots = taps @ np.exp(2j * np.pi * rng.random((5, CONFIG.pilots)))
    pilots /= np.sqrt(np.mean(np.abs(pilots) ** 2))
    pilots += 10 ** (-snr_db / 20) * complex_normal(rng, 1000, CONFIG.pilots)
    readings = run(NOMINAL_RMS * pilots)
    assert readings.valid[WINDOW:].all()
    assert 2 < readings.doppler[WINDOW:].mean() / PERIOD / deviation_hz < 3.5
