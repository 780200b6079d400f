import itertools

import numpy as np
import pytest

from dopplerfx.inputs import ReadOptions, capture_from_array, grid, open_capture

TONES = np.r_[-95:0:6, 2:97:6]
PROFILES = {
    "flat": ([0], [0]),
    "two paths": ([0, 5], [0, 0]),
    "vehicular": ([0, 1.55, 3.55, 5.45, 8.65, 12.55], [0, -1, -9, -10, -15, -20]),
}


def fading(symbols, fd_ts, snr_db, profile="vehicular", tones=TONES, seed=0):
    """A sum of 16 sinusoids on each path."""
    rng = np.random.default_rng(seed)
    delays, powers_db = PROFILES[profile]
    gains = 10 ** (np.array(powers_db) / 20)
    angles, phases = rng.uniform(0, 2 * np.pi, (2, len(delays), 16))
    turns = 2 * np.pi * fd_ts * np.cos(angles) * np.arange(symbols)[:, None, None]
    paths = np.exp(1j * (turns + phases)).sum(axis=2) / 4 * gains / np.linalg.norm(gains)
    noise = rng.normal(0, 10 ** (-snr_db / 20) / 2**0.5, (symbols, 2 * len(tones))).view(complex)
    return paths @ np.exp(-2j * np.pi * np.outer(delays, tones) / 512) + noise


def drifting(h, slope, common=0.0):
    return h * np.exp(1j * np.outer(np.arange(len(h)), common + slope * (TONES + 1.5)))


def values_of(capture):
    return np.concatenate([received for received, _ in capture.chunks()])


@pytest.mark.parametrize(("slope", "common"), [(0, 0), (2e-4, 0), (-3e-3, 0.4), (0.3, -3)])
@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_a_static_channel_comes_back(slope, common, scale, monkeypatch):
    monkeypatch.setattr(grid, "BLOCK_VALUES", 37 * len(TONES))
    h = fading(200, 0, 300)
    h[80:100] = 0
    capture = capture_from_array(drifting(h, slope, common) * scale, None, TONES, True)
    assert capture.drift.slope == pytest.approx(slope, abs=1e-8)
    assert capture.drift.common == pytest.approx(common, abs=1e-6)
    assert abs(values_of(capture) / scale - h).max() < 1e-4
    assert capture.peak == abs(values_of(capture).view(float)).max()
    assert capture.warnings == ()


def test_drift_is_found_under_fading_noise_and_known_symbols():
    known = np.random.default_rng(1).choice([-1, 1], (1000, len(TONES)))
    received = drifting(fading(1000, 0.005, 5), 2e-3) * known
    (warning,) = capture_from_array(received, known).warnings
    assert "remove_drift=True" in warning
    drift = capture_from_array(received, known, TONES, remove_drift=True).drift
    assert drift.slope == pytest.approx(2e-3, rel=0.03)


def test_no_ppm_is_claimed_without_the_numerology():
    h = drifting(fading(100, 0, 40), 1e-3)
    for tones, per, slope in ((TONES, "tone", 1e-3), (None, "pilot", 6e-3)):
        drift = capture_from_array(h, tones=tones, remove_drift=True).drift
        assert (drift.ppm(1e-3), drift.per) == (None, per)
        assert drift.slope == pytest.approx(slope, rel=0.02)
        assert f"rad a symbol per {per}" in drift.describe()


@pytest.mark.parametrize("profile", PROFILES)
def test_fading_and_noise_draw_no_warning(profile):
    cases = itertools.product([2, 20, 160], [0, 0.002, 0.02, 0.1], [-100, 0, 40], [8, 32])
    for seed, (symbols, fd_ts, snr_db, pilots) in enumerate(cases):
        h = fading(symbols, fd_ts, snr_db, profile, TONES[:pilots], seed)
        assert capture_from_array(h).warnings == (), (symbols, fd_ts, snr_db, pilots)


def test_nothing_is_removed_from_noise():
    noise = fading(300, 0, -100)
    capture = capture_from_array(noise, remove_drift=True)
    assert capture.drift is None
    assert "no drift was removed" in capture.warnings[0]
    assert np.array_equal(values_of(capture), noise)


@pytest.mark.parametrize("timing_jitter", [0, 0.03])
@pytest.mark.parametrize("remove_drift", [False, True])
def test_a_jumping_phase_draws_a_warning(timing_jitter, remove_drift):
    phase, delay = np.random.default_rng(2).uniform(-np.pi, np.pi, (2, 100, 1))
    h = fading(100, 0.001, 10) * np.exp(1j * (phase + timing_jitter * delay * TONES))
    assert "phase jumps" in capture_from_array(h, remove_drift=remove_drift).warnings[0]


@pytest.mark.parametrize(
    ("name", "spacing", "period", "ppm"),
    [("lte_static", 15e3, 0.5e-3, -7.9), ("drm_fading", 46.875, 0.08, 96)],
)
def test_off_air_clocks(test_data, name, spacing, period, ppm):
    folder = test_data / "captures"
    options = ReadOptions(
        remove_drift=True, tones=folder / f"{name}_tones.npy", tone_spacing=spacing
    )
    assert "--remove-drift" in open_capture(folder / f"{name}_raw.npy").warnings[0]
    capture = open_capture(folder / f"{name}_raw.npy", options)
    assert capture.drift.ppm(period) == pytest.approx(ppm, rel=0.02)
    assert capture.warnings == ()
    assert open_capture(folder / f"{name}_sync.npy").warnings == ()


@pytest.mark.parametrize("name", ["200hz_15db", "400hz_5db", "600hz_15db"])
def test_an_independent_simulator_draws_no_warning(test_data, name):
    assert open_capture(test_data / f"captures/itpp_veh_a_{name}.npy").warnings == ()
