import numpy as np
import pytest
from scipy.special import iv, j0

from dopplerfx.channel import Scenario, draw_channel, draw_link, draw_pilots
from dopplerfx.channel.arrivals import von_mises, wave_cosines
from dopplerfx.channel.fading import Fading, complex_normal
from dopplerfx.channel.paths import Paths, pilot_tones
from dopplerfx.channel.seeds import generators
from dopplerfx.config import Config
from dopplerfx.reference.theory import xi

CONFIG, SMALL = Config(), Config.load("small")
CLEAN = Scenario(snr_db=np.inf)
FLAT = CLEAN.replace(profile=[(0, 0)])
DIRECT = FLAT.replace(rice_factor=1e6, los_angle_deg=0)


def link_estimates(*args):
    return draw_link(*args).estimates


both_forms = pytest.mark.parametrize("draw", [draw_pilots, link_estimates])


def power(values):
    return np.mean(np.abs(values) ** 2)


def turn_per_symbol(estimates):
    return np.angle(np.vecdot(estimates[:-1], estimates[1:])) / (2 * np.pi)


@pytest.mark.parametrize("span", [0, 0.01, 3, 80, 3000])
def test_the_waves_have_j0_as_their_autocorrelation_over_the_whole_run(span):
    lags = np.linspace(0, span, 301)
    correlation = np.exp(1j * np.outer(lags, wave_cosines(span))).mean(axis=1)
    np.testing.assert_allclose(correlation, j0(lags), atol=1e-9)


def von_mises_correlation(u, kappa, angle_deg):
    """Abdi, Barger and Kaveh's closed form."""
    argument = kappa**2 - u**2 + 2j * kappa * u * np.cos(np.radians(angle_deg))
    return iv(0, np.sqrt(argument)) / iv(0, kappa)


SPECTRA = [
    ({"spectrum": "flat"}, lambda u: np.sinc(u / np.pi)),
    ({"spectrum": "von_mises"}, lambda u: von_mises_correlation(u, 2, 0)),
    (
        {"spectrum": "von_mises", "kappa": 300, "scatter_angle_deg": 110},
        lambda u: von_mises_correlation(u, 300, 110),
    ),
]


@pytest.mark.parametrize("span", [0, 3, 80, 3000])
@pytest.mark.parametrize(("keys", "closed_form"), SPECTRA)
def test_the_other_spectra_have_their_autocorrelation_over_the_whole_run(keys, closed_form, span):
    lags, waves = np.linspace(0, span, 301), Scenario(**keys).waves(span)
    correlation = (np.exp(1j * np.outer(lags, waves.cosines)) * waves.powers).mean(axis=1)
    np.testing.assert_allclose(correlation, closed_form(lags), atol=1e-8)


@pytest.mark.parametrize(("keys", "closed_form"), SPECTRA)
def test_the_pilots_have_the_chosen_spectrum(keys, closed_form):
    h = draw_pilots(SMALL, CLEAN.replace(fd_hz=300, **keys), 50_000, 3)
    for lag in (1, 5, 12):
        measured = np.mean(h[lag:] * h[:-lag].conj()) / power(h)
        u = 2 * np.pi * 300 * SMALL.symbol_period * lag
        assert measured == pytest.approx(closed_form(u), abs=0.04)


@pytest.mark.parametrize("span", [0, 3.3, 900])
def test_fading_is_the_sum_of_its_waves(span):
    cosines, u = wave_cosines(span), np.linspace(0, span, 333)
    amplitudes = complex_normal(np.random.default_rng(1), len(cosines), 2) / np.sqrt(len(cosines))
    direct = np.exp(1j * np.outer(u, cosines)) @ amplitudes
    np.testing.assert_allclose(Fading(cosines, amplitudes, span)(u), direct, atol=1e-5)


def test_taps_are_independent_circular_gaussians():
    fading = Fading.draw(np.random.default_rng(2), von_mises(5), np.ones(20000), 5)
    gains = fading(np.array([1.0]))[0]
    assert power(gains) == pytest.approx(1, abs=0.03)
    assert power(gains**2) == pytest.approx(2, abs=0.12)
    assert abs(np.mean(gains**2)) < 0.03
    assert abs(np.mean(gains[1:] * gains[:-1].conj())) < 0.03


def test_a_long_run_has_the_correlation_of_the_closed_form():
    h = draw_pilots(SMALL, CLEAN.replace(fd_hz=600), 100_000, 3)
    assert power(h) == pytest.approx(1, abs=0.04)
    for lag in (1, 3, 6, 9, 40):
        measured = np.mean(h[lag:] * h[:-lag].conj()) / power(h)
        assert measured == pytest.approx(xi(SMALL, 600, lag), abs=0.03)


def test_the_pilots_are_the_true_channel_and_noise():
    draw = Config(), Scenario(fd_hz=10, snr_db=10), 1000, 1
    channel = draw_channel(*draw)
    assert np.mean(np.abs(draw_pilots(*draw) - channel) ** 2) == pytest.approx(0.1, rel=0.02)
    assert np.linalg.matrix_rank(channel) == 6  # the taps of Vehicular A


def test_low_doppler_moves_the_channel_by_the_right_amount():
    draws = np.array([draw_pilots(SMALL, FLAT.replace(fd_hz=1), 101, s) for s in range(400)])
    expected = 2 * (1 - j0(2 * np.pi * 100 * SMALL.symbol_period))
    assert power(draws[:, 100] - draws[:, 0]) == pytest.approx(expected, rel=0.15)


@both_forms
def test_at_zero_doppler_only_the_noise_changes(draw):
    still = draw(CONFIG, CLEAN.replace(fd_hz=0), 100, 4)
    noisy = draw(CONFIG, Scenario(fd_hz=0, snr_db=10), 100, 4)
    assert np.abs(still - still[0]).max() < 1e-12 < np.abs(still).min()
    assert power(noisy - still) == pytest.approx(0.1, rel=0.05)


@both_forms
def test_the_seed_alone_decides_the_draw(draw):
    seeds = [7, [7], np.int64(7), 8, (7, 0), np.array([7, 1]), [1, 7]]
    draws = [draw(SMALL, Scenario(), 3, seed).tobytes() for seed in seeds]
    assert draws[0] == draws[1] == draws[2]
    assert len(set(draws)) == 5


@pytest.mark.parametrize(
    "changes",
    [
        {"fd_hz": 600},
        {"fd_hz": 0, "carrier_offset": 0.05},
        {"profile": "etu", "rice_factor": 3, "snr_db": 25},
        {"delay_drift_ppm": [0, 20, -5, 10, 30, 0]},
        {"step_symbol": 70, "step_fd_hz": 800},
        {"fd_hz": 20, "profile": "vehicular_b"},
        {"fd_hz": 20, "profile": [(0, 0), (30_000, 0)]},
        {"fd_hz": 20, "delay_drift_ppm": -300},
    ],
    ids=str,
)
def test_both_forms_have_the_same_channel_and_the_same_interference(changes):
    scenario = CLEAN.replace(**changes)
    link, fast = (draw(CONFIG, scenario, 200, 5) for draw in (link_estimates, draw_pilots))
    # Out of the span of the paths' responses, each symbol has only interference and noise.
    paths = Paths(CONFIG, scenario, 200, generators(5)[0])
    delays = paths.delays(np.arange(200))[:, None, :]
    basis = np.linalg.qr(np.exp(-2j * np.pi * pilot_tones(CONFIG)[:, None] * delays / 512)).Q
    outside = np.eye(64) - basis @ basis.conj().mT
    rest = [power(outside @ h[..., None]) * 64 / (64 - basis.shape[2]) for h in (link, fast)]
    assert rest[0] == pytest.approx(rest[1], rel=0.12)
    assert power(link - fast) == pytest.approx(sum(rest), rel=0.12)


@both_forms
@pytest.mark.parametrize("cp_length", [3, 5, 8, 10, 20, 40])
def test_isi_starts_just_past_the_prefix(draw, cp_length):
    def change(delay_ns):
        still = CLEAN.replace(fd_hz=0, profile=[(delay_ns, 0)])
        return draw(SMALL.replace(cp_length=cp_length), still, 9, 6).std(axis=0).max()

    assert change(1600 * cp_length) < 1e-12 < 1e-3 < change(1600 * cp_length + 1)


def test_ici_has_the_power_of_the_closed_form():
    h = link_estimates(SMALL, FLAT.replace(fd_hz=600), 8000, 6)
    assert h.var(axis=1, ddof=1).mean() == pytest.approx(1 - xi(SMALL, 600, 0), rel=0.1)


def test_the_link_is_a_time_varying_convolution_even_past_the_prefix():
    delays = [0, 3, 20]
    scenario = CLEAN.replace(fd_hz=500, profile=[(1600 * delay, 0) for delay in delays])

    def gains(scenario):
        return Paths(SMALL, scenario, 1000, generators(7)[0]).gains(np.arange(72_000.0))

    sent = draw_link(SMALL, FLAT, 1000, 7).samples.ravel() / gains(FLAT)[:, 0]
    expected = sum(g * np.roll(sent, d) for g, d in zip(gains(scenario).T, delays, strict=True))
    received = draw_link(SMALL, scenario, 1000, 7).samples.ravel()
    np.testing.assert_allclose(received[20:], expected[20:], atol=1e-9)
    symbols = sent.reshape(1000, 72)
    np.testing.assert_allclose(symbols[:, :8], symbols[:, 64:], atol=1e-9)
    np.testing.assert_allclose(np.abs(np.fft.fft(symbols[:, 8:], norm="ortho")), 1)


@both_forms
@pytest.mark.parametrize("pilots", [8, 13, 33, 200, 257, 511, 512])
def test_any_comb_sees_a_fractional_delay_as_an_even_phase_slope(draw, pilots):
    config = Config(pilots=pilots, max_rank=4)
    h = draw(config, CLEAN.replace(fd_hz=0, profile=[(310, 0)]), 2, 8)
    assert h.shape == (2, pilots)
    step = np.exp(-2j * np.pi * 1.55 * (512 // pilots) / 512)
    np.testing.assert_allclose(h[:, 1:] / h[:, :-1], step)


@both_forms
def test_drift_is_in_microseconds_per_second(draw):
    h = draw(CONFIG, FLAT.replace(fd_hz=0, delay_drift_ppm=50), 101, 9)
    delay = -np.angle(h[:, 1] / h[:, 0]) / (2 * np.pi * 8 * 5e6 / 512)
    assert delay[100] - delay[0] == pytest.approx(50e-6 * 100 * CONFIG.symbol_period)


@both_forms
def test_a_carrier_offset_and_a_line_of_sight_turn_the_channel(draw):
    offset = draw(CONFIG, CLEAN.replace(fd_hz=0, carrier_offset=-0.02), 20, 10)
    np.testing.assert_allclose(turn_per_symbol(offset), -0.02 * 576 / 512, atol=0.003)
    direct = draw(CONFIG, DIRECT.replace(los_angle_deg=60), 20, 10)
    np.testing.assert_allclose(turn_per_symbol(direct), 100 * CONFIG.symbol_period, atol=0.002)


def test_the_rice_factor_splits_a_unit_power():
    h = draw_pilots(SMALL, FLAT.replace(fd_hz=600, rice_factor=3, los_angle_deg=90), 20_000, 11)
    assert (abs(h.mean()) ** 2, h.var()) == pytest.approx((0.75, 0.25), abs=0.03)


@both_forms
def test_a_step_changes_the_doppler_at_its_symbol(draw):
    h = draw(CONFIG, DIRECT.replace(fd_hz=50, step_symbol=10, step_fd_hz=150), 20, 12)
    hz = turn_per_symbol(h) / CONFIG.symbol_period
    np.testing.assert_allclose(hz, [50] * 9 + [105.6] + [150] * 9, atol=12)


def test_fading_is_continuous_through_a_step():
    paths = Paths(CONFIG, CLEAN.replace(step_symbol=10, step_fd_hz=600), 20, generators(13)[0])
    before, at, after = paths.gains(np.array([5759.0, 5760.0, 5761.0]))
    np.testing.assert_allclose(after - at, 3 * (at - before), rtol=0.02)


@pytest.mark.parametrize(("modulation", "points"), [("bpsk", 2), ("qpsk", 4), ("phase", 160)])
def test_pilots_have_unit_modulus(modulation, points):
    link = draw_link(SMALL, Scenario(modulation=modulation), 20, 14)
    assert len(np.unique(link.known)) == points
    np.testing.assert_allclose(np.abs(link.known), 1)
    np.testing.assert_allclose(link.estimates, link.received / link.known)
