import numpy as np
import pytest

import dopplerfx
from dopplerfx import Config, DopplerfxError, Flag, Model
from dopplerfx.api.engines import open_engine
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.channel.fading import complex_normal
from dopplerfx.config import facts_of
from dopplerfx.words.quantize import NOMINAL_RMS

CONFIG = Config(method="envelope")
PERIOD = CONFIG.symbol_period
BIN_HZ = 1 / (2 * CONFIG.window * PERIOD)
FIRST = CONFIG.first_valid_symbol
RNG = np.random.default_rng

ENGINES = pytest.mark.parametrize("engine", ["fixed", "float"])


def fading(fd_hz=200, snr_db=20, symbols=500, **keys):
    scenario = Scenario(fd_hz=fd_hz, snr_db=snr_db, **keys)
    return NOMINAL_RMS * draw_pilots(CONFIG, scenario, symbols, 1)


def read(pilots, engine="fixed", config=CONFIG):
    """Without the gain that `estimate` would choose."""
    with open_engine(config, config.method, engine) as process:
        return process(pilots, None)


def test_the_block_gives_each_power_rounded_to_the_nearest():
    pilots = 0.2 * complex_normal(RNG(1), 20, CONFIG.pilots)
    stages = Model(CONFIG).process(pilots)
    h, one = stages.values("h"), 2**CONFIG.formats.h.frac
    expected = np.rint((h.real**2 + h.imag**2) * one) / one
    np.testing.assert_array_equal(stages.values("envelope"), expected)


def test_turning_each_pilot_by_quarter_cycles_changes_no_bit():
    pilots = fading(symbols=150)
    plain, turned = read(pilots), read(pilots * 1j ** RNG(1).integers(4, size=pilots.shape))
    assert plain.valid[-1]
    for field in ("doppler", "flags", "snr_db", "rank"):
        np.testing.assert_array_equal(getattr(turned, field), getattr(plain, field))


@ENGINES
@pytest.mark.parametrize("shifts_hz", [(-300, 300), (100, 700)])
def test_two_waves_read_as_half_the_distance_between_them(engine, shifts_hz):
    """Their power beats at that distance. An edge lies within a bin of a line."""
    turns = np.exp(2j * np.pi * np.outer(np.arange(600) * PERIOD, shifts_hz))
    pilots = 0.1 * turns @ np.exp(2j * np.pi * RNG(1).random((2, CONFIG.pilots)))
    result = read(pilots + 0.003 * complex_normal(RNG(2), *pilots.shape), engine)
    assert result.valid[-1]
    assert result.doppler[-1] / PERIOD == pytest.approx(300, abs=BIN_HZ)


def test_fixed_and_floating_point_agree():
    pilots = fading(resync_samples=2)
    pilots[[150, 200, 201]] = 0
    pilots[300:] *= 0.4
    fixed, exact = (read(pilots, engine) for engine in ("fixed", "float"))
    np.testing.assert_array_equal(fixed.flags, exact.flags)
    assert fixed.valid.sum() > 250
    assert np.abs(fixed.doppler - exact.doppler).max() / PERIOD < BIN_HZ / 2


@ENGINES
def test_what_the_result_holds(engine):
    result = dopplerfx.estimate(fading(snr_db=15), method="envelope", engine=engine)
    assert result.valid.argmax() == FIRST == 92
    assert (result.range_hz, result.resolution_hz) == pytest.approx((3 / 16 / PERIOD, BIN_HZ))
    assert np.isnan(result.shift_hz).all()
    assert result.snr_db[-1] == pytest.approx(15, abs=3)


def test_the_word_for_the_shift_is_zero():
    stages = Model(CONFIG).process(fading(symbols=150, carrier_offset=0.02))
    assert stages.words("doppler").any()
    assert not stages.words("shift").any()


@ENGINES
@pytest.mark.parametrize("pilots", [8, 30, 64, 200])
@pytest.mark.parametrize("decimation", [1, 8])
def test_noise_alone_is_never_valid(engine, pilots, decimation):
    config = CONFIG.replace(pilots=pilots, max_rank=4, decimation=decimation, window=64)
    result = read(NOMINAL_RMS * complex_normal(RNG(pilots), 3000, pilots), engine, config)
    assert not result.valid.any()
    assert np.mean(result.flags & Flag.NO_SIGNAL != 0) > 0.5


@ENGINES
def test_a_signal_that_gives_way_to_noise_as_loud_is_flagged_within_32_symbols(engine):
    pilots = fading(fd_hz=20, symbols=600)
    pilots[300:400] = np.sqrt(np.mean(np.abs(pilots[299]) ** 2)) * complex_normal(RNG(1), 100, 64)
    result = read(pilots, engine)
    assert result.valid[299]
    assert not result.valid[340:400].any()
    assert result.valid[-1]


@ENGINES
@pytest.mark.parametrize("snr_db", [5, 15, 40])
def test_a_static_channel_reads_under_half_a_bin(engine, snr_db):
    result = read(fading(0, snr_db, resync_samples=2) / 2, engine)
    assert result.valid[256:].all()
    assert result.doppler[256:].max() / PERIOD < BIN_HZ / 2


@ENGINES
@pytest.mark.parametrize("gain", [0.5, 2])
@pytest.mark.parametrize("gap", [0, 3])
def test_no_window_spans_a_step_in_gain(engine, gain, gap):
    pilots = fading(100) / 2
    pilots[300:] *= gain
    pilots[300 - gap : 300] = 0
    result = read(pilots, engine)
    assert result.flags[300] == Flag.HELD
    assert np.flatnonzero(~result.valid[FIRST:]).tolist() == list(range(300 - FIRST, 301))


def test_estimate_says_why_a_step_leaves_no_last_result():
    pilots = fading(100)
    pilots[450:] /= 2
    with pytest.warns(UserWarning, match="the rows jump once, shortly before symbol 450"):
        assert not dopplerfx.estimate(pilots, method="envelope").valid[-1]


@ENGINES
def test_three_missing_rows_are_bridged_and_four_are_not(engine):
    pilots = fading(100)
    pilots[200:203] = pilots[400:404] = 0
    result = read(pilots, engine)
    assert result.valid[FIRST:403].all()
    assert result.flags[403] == Flag.HELD | Flag.SILENCE


def test_gaps_halve_the_range_that_they_leave_the_guard():
    times = np.flatnonzero(np.arange(700) % 10 < 7)
    with pytest.warns(UserWarning, match="too fast.*here; the gaps between the rows set"):
        result = dopplerfx.estimate(fading(700, symbols=700)[times], method="envelope", times=times)
    assert result.range_hz == pytest.approx(1 / 16 / PERIOD)
    assert result.too_fast[-1]


@ENGINES
def test_a_power_beyond_full_scale_is_flagged_though_neither_part_is(engine):
    pilots = fading(symbols=120)
    pilots[100, 5] = 0.75 + 0.75j
    assert read(pilots, engine).flags[100] == Flag.HELD | Flag.SATURATED


def test_it_has_the_settings_of_spectral_but_no_switch_for_its_guard():
    stored = CONFIG.replace(window=128).to_dict()
    assert (stored["format_version"], stored["window"], "guard" in stored) == (3, 128, False)
    assert Config.from_dict(stored) == CONFIG.replace(window=128)
    assert facts_of(Config.load("nr_dmrs").replace(method="envelope")).longest_gap == 3
    with pytest.raises(DopplerfxError, match="the method envelope has no guard"):
        CONFIG.replace(guard=True)
