import dataclasses

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.special import j0

from dopplerfx.channel import Scenario, draw_link, draw_pilots
from dopplerfx.channel.fading import complex_normal
from dopplerfx.config import Config
from dopplerfx.errors import DopplerfxError
from dopplerfx.reference.bound import cramer_rao_hz
from dopplerfx.reference.cp import CyclicPrefix
from dopplerfx.reference.evd import Evd
from dopplerfx.reference.frobenius import Frobenius
from dopplerfx.reference.ml import MaximumLikelihood, negative_log_likelihood
from dopplerfx.reference.smoothing import Smoother
from dopplerfx.reference.theory import delay_eigenvalues, xi
from dopplerfx.reference.tracker import inverse_j0
from dopplerfx.words.flags import Flag
from dopplerfx.words.readings import Readings

CONFIG = Config()
FAST = Scenario(fd_hz=600, snr_db=35)

every_method = pytest.mark.parametrize("method", [Frobenius, Evd, CyclicPrefix, MaximumLikelihood])


def draw(method, scenario, symbols, seed=0, config=CONFIG):
    if method is CyclicPrefix:
        return draw_link(config, scenario, symbols, seed).samples
    return draw_pilots(config, scenario, symbols, seed)


def last_hz(track):
    assert track.valid[-1]
    return track.doppler[-1] / CONFIG.symbol_period


@every_method
def test_a_clean_frame_reads_near_the_truth_at_any_scale(method):
    block = draw(method, FAST, 500)
    track = method(CONFIG).process(block)
    assert len(track.doppler) == 500
    assert last_hz(track) == pytest.approx(600, rel=0.15)
    for scale in (1, 1e-20, 1e20):
        assert last_hz(method(CONFIG).final(scale * block)) == pytest.approx(last_hz(track), 1e-4)


@pytest.mark.parametrize("method", [Frobenius, Evd, MaximumLikelihood])
def test_a_longer_lag_reads_the_same_doppler(method):
    track = method(CONFIG.replace(beta=3)).final(draw(method, FAST, 400))
    assert (last_hz(track), track.lag[0]) == (pytest.approx(600, rel=0.15), 3)


@every_method
def test_chunking_changes_at_most_the_last_entry_of_a_call(method):
    block = draw(method, FAST, 260)
    block[100:104] = 0
    cuts = np.array([0, 1, 40, 41, 102, 104, 105, 200])
    estimator = method(CONFIG, window=80)
    parts = Readings.join([estimator.process(part) for part in np.split(block, cuts)])
    whole = method(CONFIG, window=80).process(block)
    spared = cuts[1:] - 1 if method in (Evd, MaximumLikelihood) else []
    for name, values in dataclasses.asdict(whole).items():
        np.testing.assert_equal(np.delete(getattr(parts, name), spared), np.delete(values, spared))


@every_method
def test_the_window_forgets_an_old_doppler(method):
    block = draw(method, FAST.replace(fd_hz=100, step_symbol=900, step_fd_hz=800), 1500)
    assert last_hz(method(CONFIG, window=150).process(block)) == pytest.approx(800, rel=0.2)


@every_method
def test_silence_and_warm_up_are_flagged_and_a_gap_is_bridged(method):
    block = draw(method, FAST, 400)
    block[:50] = block[200:250] = 0
    track = method(CONFIG).process(block)
    refill = 0 if method is CyclicPrefix else 1
    assert np.flatnonzero(track.flags & Flag.SILENCE).tolist() == [*range(50), *range(200, 250)]
    warming = [*range(50, 82 + refill), *range(250, 250 + refill)]
    assert np.flatnonzero(track.flags & Flag.WARMUP).tolist() == warming
    assert not track.doppler[track.flags & Flag.HELD != 0].any()
    assert last_hz(track) == pytest.approx(600, rel=0.15)
    assert last_hz(method(CONFIG).final(block)) == pytest.approx(last_hz(track), 1e-4)
    assert method(CONFIG).final(block[:220]).flags[0] == Flag.HELD | Flag.SILENCE
    assert method(CONFIG).final(block[:60]).flags[0] & Flag.WARMUP


@every_method
@pytest.mark.parametrize("preset", ["default", "small", "odd"])
def test_noise_is_never_a_valid_doppler(method, preset):
    config = Config.load(preset)
    for seed in range(3):
        track = method(config).process(draw(method, Scenario(snr_db=-200), 250, seed, config))
        assert not track.valid.any()
        assert track.flags[-1] == Flag.NO_SIGNAL


@every_method
def test_a_constant_noiseless_channel_reads_zero(method):
    track = method(CONFIG).process(draw(method, Scenario(fd_hz=0, snr_db=np.inf), 100))
    assert track.doppler[-1] < 1e-7
    assert track.flags[-1] == (0 if method is MaximumLikelihood else Flag.ETA_RANGE)


@every_method
def test_bad_input_is_named(method):
    block = draw(method, FAST, 4)
    for bad, message in [(block[0], "must be .symbols"), (block * np.nan, "NaN"), ("x", "complex")]:
        with pytest.raises(DopplerfxError, match=message):
            method(CONFIG).process(bad)
    with pytest.raises(DopplerfxError, match="no symbols"):
        method(CONFIG).final(block[:0])
    with pytest.raises(DopplerfxError, match="window must be"):
        method(CONFIG, window=CONFIG.warmup)


@pytest.mark.parametrize(("method", "modes"), [(Frobenius, 64), (Evd, 5)])
def test_noise_biases_the_norms_as_the_closed_form_says(method, modes):
    scenario = Scenario(fd_hz=400, snr_db=0)
    signal = np.pad(delay_eigenvalues(CONFIG, scenario), (0, 58))[:modes]
    eta = np.linalg.norm(xi(CONFIG, 400, 1) * signal) / np.linalg.norm(signal + 1)
    expected = inverse_j0(eta) / (2 * np.pi * CONFIG.symbol_period)
    track = method(CONFIG).final(draw(method, scenario, 30_000))
    assert last_hz(track) == pytest.approx(expected, rel=0.03)


def test_the_prefix_method_reads_noise_and_echoes_as_doppler_but_not_an_offset():
    def read(scenario, **options):
        return CyclicPrefix(CONFIG, **options).final(draw(CyclicPrefix, scenario, 300))

    direct = Scenario(fd_hz=0, snr_db=10, profile=[(0, 0)], rice_factor=1e6, carrier_offset=0.2)
    assert read(direct).eta[0] == pytest.approx(1 / 1.1, abs=0.005)
    echoes = Scenario(snr_db=40, profile="etu")
    assert last_hz(read(echoes, skip=0)) > 2 * last_hz(read(echoes))
    with pytest.raises(DopplerfxError, match="cp_length is 0"):
        CyclicPrefix(CONFIG.replace(cp_length=0))


@pytest.mark.parametrize("symbols", [1, 2, 75])
def test_the_likelihood_is_the_gaussian_one(symbols):
    correlation, snr = j0(0.2 * np.arange(symbols)), np.array([1e6, 30, 0.1])
    modes = complex_normal(np.random.default_rng(0), 3, symbols)
    expected = 0
    for z, level in zip(modes, snr, strict=True):
        covariance = level * toeplitz(correlation) + np.eye(symbols)
        expected += np.linalg.slogdet(covariance)[1] + np.vdot(z, np.linalg.solve(covariance, z))
    run = np.stack([modes.real, modes.imag], axis=1)
    assert negative_log_likelihood(correlation, snr, run) == pytest.approx(expected.real)


def test_ml_reports_rank_and_snr():
    block = draw(MaximumLikelihood, Scenario(fd_hz=100), 500)
    track = MaximumLikelihood(CONFIG).final(block)
    assert track.rank[0] == 6
    assert track.snr_db[0] == pytest.approx(15 + 10 * np.log10(np.mean(abs(block) ** 2)), abs=0.3)


@pytest.mark.parametrize("radians", [0.02, 0.06, 0.2])
def test_ml_does_not_read_phase_jitter_as_doppler(radians):
    jitter = np.exp(1j * np.random.default_rng(0).normal(0, radians, (194, 1)))
    block = jitter * draw(MaximumLikelihood, Scenario(snr_db=25), 194)
    assert last_hz(MaximumLikelihood(CONFIG).final(block)) == pytest.approx(200, rel=0.05)


def test_ml_reads_a_static_off_air_channel_as_slow(test_data):
    pilots = np.load(test_data / "captures" / "lte_static_sync.npy")
    track = MaximumLikelihood(CONFIG.replace(pilots=200)).final(pilots)
    assert track.valid[0]
    assert track.doppler[0] / 0.5e-3 < 25


def ml_over_bound(fd_hz, snr_db, draws):
    scenario, ml = Scenario(fd_hz=fd_hz, snr_db=snr_db), MaximumLikelihood(CONFIG)
    blocks = (draw_pilots(CONFIG, scenario, 194, [fd_hz, snr_db, i]) for i in range(draws))
    rmse = np.sqrt(np.mean([(last_hz(ml.final(block)) - fd_hz) ** 2 for block in blocks]))
    bound = cramer_rao_hz(CONFIG, scenario, 194)
    print(f"{fd_hz} Hz, {snr_db} dB: RMSE {rmse:.2f} Hz, {rmse / bound:.2f} times the bound")
    return rmse / bound


@pytest.mark.parametrize(("fd_hz", "snr_db"), [(200, 0), (200, 15), (600, 5)])
def test_ml_is_within_twice_the_bound(fd_hz, snr_db):
    assert 0.8 < ml_over_bound(fd_hz, snr_db, 60) < 2


@pytest.mark.long
@pytest.mark.parametrize("snr_db", [0, 5, 15])
@pytest.mark.parametrize("fd_hz", [200, 400, 600])
def test_ml_is_within_twice_the_bound_in_every_cell(fd_hz, snr_db):
    assert 0.9 < ml_over_bound(fd_hz, snr_db, 300) < 2


def test_ml_reads_an_independent_simulators_fading(test_data):
    paths = sorted((test_data / "captures").glob("itpp_veh_a_*db.npy"))
    assert paths
    for path in paths:
        truth = int(path.stem.split("_")[3].removesuffix("hz"))
        assert last_hz(MaximumLikelihood(CONFIG).final(np.load(path))) == pytest.approx(truth, 0.02)


def test_smoothing_averages_valid_results_only_in_any_chunking():
    def track(doppler, flags):
        blank = Readings.zeros(len(doppler))
        return dataclasses.replace(blank, doppler=np.array(doppler, float), flags=np.array(flags))

    first = track([9, 2, 4], [Flag.WARMUP, 0, 0])
    second = track([0, 7, 9], [Flag.ETA_RANGE, Flag.SATURATED, 0])
    smoother = Smoother(2)
    parts = Readings.join([smoother.process(first), smoother.process(second)])
    whole = Smoother(2).process(Readings.join([first, second]))
    assert parts.doppler.tolist() == whole.doppler.tolist() == [9, 2, 3, 0, 5, 7]
    assert first.doppler.tolist() == [9, 2, 4]
    with pytest.raises(DopplerfxError, match="smoothing length"):
        Smoother(0)
