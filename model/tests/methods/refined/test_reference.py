import dataclasses

import numpy as np
import pytest

from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.config import Config
from dopplerfx.config.facts.refined import EVEN_LAGS, MIN_WARMUP
from dopplerfx.methods.refined.reference import Refined
from dopplerfx.words.flags import Flag
from dopplerfx.words.readings import Readings

PAPER = Config()
SMALL = Config.load("small")
EQUAL_PATHS = tuple((200 * i, 0) for i in range(24))


def run(pilots, config=PAPER):
    return Refined(config).process(pilots)


def draw(symbols, seed=0, config=PAPER, **scenario):
    return draw_pilots(config, Scenario(**scenario), symbols, seed)


def errors(symbols, draws, truth_hz, **scenario):
    last = [run(draw(symbols, seed, **scenario)).doppler[-1] for seed in range(draws)]
    return np.array(last) / (truth_hz * PAPER.symbol_period) - 1


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def assert_same(one, other):
    for field in dataclasses.fields(Readings):
        np.testing.assert_array_equal(getattr(one, field.name), getattr(other, field.name))


@pytest.mark.parametrize(
    ("fd_hz", "snr_db", "limit"), [(50, 0, 0.22), (50, 30, 0.22), (200, 0, 0.11), (600, 5, 0.11)]
)
def test_one_frame_is_enough(fd_hz, snr_db, limit):
    assert rms(errors(194, 24, fd_hz, fd_hz=fd_hz, snr_db=snr_db)) < limit


@pytest.mark.parametrize(
    "scenario",
    [
        {"fd_hz": 868, "snr_db": 0},
        {"fd_hz": 400, "carrier_offset": 0.02},
        {"fd_hz": 400, "delay_drift_ppm": 10},
        {"fd_hz": 600, "profile": EQUAL_PATHS},
    ],
    ids=["fast", "carrier offset", "drift", "more paths than modes"],
)
def test_other_channels(scenario):
    assert rms(errors(600, 4, scenario["fd_hz"], **scenario)) < 0.08


@pytest.mark.parametrize(("before", "after"), [(200, 600), (600, 200)])
def test_follows_a_step(before, after):
    error = errors(1400, 3, after, fd_hz=before, step_symbol=400, step_fd_hz=after)
    assert np.median(np.abs(error)) < 0.1


@pytest.mark.parametrize(("fd_hz", "lag"), [(50, 32), (100, 16), (200, 8), (400, 4), (800, 2)])
def test_reports_the_lag_and_the_snr(fd_hz, lag):
    pilots = draw(400, fd_hz=fd_hz, snr_db=5)
    noise = 10**-0.5 + (np.pi * fd_hz * PAPER.fft_size / PAPER.sample_rate) ** 2 / 6
    track = run(pilots)
    assert track.lag[-1] == lag
    snr_db = 10 * np.log10(np.mean(np.abs(pilots) ** 2) / noise - 1)
    assert track.snr_db[-1] == pytest.approx(snr_db, abs=1)


def test_a_later_lobe_of_j0_is_not_valid():
    trough_hz = 3.83 / (2 * np.pi * PAPER.symbol_period)
    assert not run(draw(400, fd_hz=trough_hz, snr_db=30)).valid.any()


@pytest.mark.parametrize(
    ("pilots", "max_rank", "alpha"),
    [(8, 2, 0.5), (8, 7, 0.98), (64, 10, 0.995), (512, 2, 0.9999), (512, 16, 0.9)],
)
def test_noise_alone_is_never_valid(pilots, max_rank, alpha):
    config = Config(pilots=pilots, max_rank=max_rank, alpha=alpha, warmup=0)
    noise = np.random.default_rng(pilots).standard_normal((400, 2 * pilots)).view(complex)
    track = run(noise, config)
    assert not track.valid.any()
    assert (track.flags[EVEN_LAGS[-1] + MIN_WARMUP :] == Flag.NO_SIGNAL).all()


@pytest.mark.parametrize(("warmup", "first"), [(0, 64), (32, 64), (50, 82)])
def test_first_valid_symbol(warmup, first):
    track = run(draw(100), PAPER.replace(warmup=warmup))
    assert np.flatnonzero(track.valid).tolist() == list(range(first, 100))
    assert np.flatnonzero(track.flags & Flag.HELD).tolist() == list(range(EVEN_LAGS[-1]))


def test_silence_holds_until_the_history_is_free_of_it():
    pilots = draw(200, config=SMALL)
    short, long = (run(np.insert(pilots, [100] * gap, 0, axis=0), SMALL) for gap in (1, 300))
    assert short.flags[100] == Flag.HELD | Flag.SILENCE
    assert (short.flags[101 : 101 + EVEN_LAGS[-1]] == Flag.HELD | Flag.WARMUP).all()
    assert short.valid[101 + EVEN_LAGS[-1] :].all()
    np.testing.assert_array_equal(short.doppler[101:], long.doppler[400:])


def test_a_constant_channel_reads_zero_and_does_not_stick():
    fading = draw(900, fd_hz=400)
    with np.errstate(divide="raise", invalid="raise"):
        track = run(np.vstack([np.tile(fading[0], (200, 1)), fading]))
    assert track.doppler[:200].max() < 1e-8
    assert track.lag[199] == EVEN_LAGS[-1]
    assert np.isfinite(track.snr_db[EVEN_LAGS[-1] :]).all()
    assert track.valid[-1]
    assert track.doppler[-1] / PAPER.symbol_period == pytest.approx(400, rel=0.12)


def test_neither_chunks_nor_the_level_matter():
    pilots = draw(150)
    whole, estimator = run(pilots), Refined(PAPER)
    parts = [estimator.process(part) for part in np.split(pilots, [0, 1, 40, 41, 120])]
    assert whole.valid[-1]
    assert_same(Readings.join(parts), whole)
    for gain in (1.2, 0.03):
        np.testing.assert_allclose(run(gain * pilots).doppler, whole.doppler, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "period", "low_hz", "high_hz"),
    [
        ("itpp_veh_a_200hz_15db", 115.2e-6, 176, 224),
        ("itpp_veh_a_400hz_5db", 115.2e-6, 352, 448),
        ("itpp_veh_a_600hz_15db", 115.2e-6, 528, 672),
        ("lte_static_sync", 0.5e-3, 0, 5),
        ("drm_fading_sync", 80e-3, 0.05, 0.15),
    ],
)
def test_captures(test_data, name, period, low_hz, high_hz):
    pilots = np.load(test_data / "captures" / f"{name}.npy")
    track = run(pilots, Config(pilots=pilots.shape[1]))
    assert track.valid[-1]
    assert low_hz <= track.doppler[-1] / period <= high_hz
