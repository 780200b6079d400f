"""`spectral` in fixed point. `-m long -s` prints the tables of docs/accuracy.md."""

from typing import NamedTuple

import numpy as np
import pytest

from dopplerfx import Config, Flag
from dopplerfx.api.engines import fixed_engine
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.channel.fading import complex_normal
from dopplerfx.reference.bound import cramer_rao_hz
from dopplerfx.words.quantize import NOMINAL_RMS

CONFIG = Config(method="spectral")
PERIOD = CONFIG.symbol_period
BIN_HZ = 1 / (CONFIG.window * PERIOD)
EARLY, LATE = 194, 1000  # symbols
DRAWS, QUICK_DRAWS = 200, 16
FEW_DRAWS = 30  # where the worst draw is the figure
FASTEST_HZ = 2604  # fd Ts = 0.3
MOST_WRONG = 1e-3  # the manual's target for the share of the valid results that are wrong
LEAST_VALID = 0.5  # a study's default: a smaller share of valid results proves nothing

SHAPES = {
    **{
        f"line of sight, K 10, {a} deg": {"rice_factor": 10, "los_angle_deg": a}
        for a in (0, 30, 90)
    },
    "line of sight, K 1, 135 deg": {"rice_factor": 1, "los_angle_deg": 135},
    "von Mises, from ahead": {"spectrum": "von_mises"},
    "von Mises, from the side": {"spectrum": "von_mises", "scatter_angle_deg": 90},
    "flat": {"spectrum": "flat"},
    "400 Hz carrier offset": {"carrier_offset": 400 * CONFIG.fft_size / CONFIG.sample_rate},
}
RAYLEIGH_PROFILES = (
    "pedestrian_a", "pedestrian_b", "vehicular_b", "epa", "eva", "etu", "tdl_a", "tdl_b", "tdl_c",
)  # fmt: skip


class Errors(NamedTuple):
    """RMSE in percent, in which a result that is not valid counts as 0 Hz."""

    early: float
    late: float
    wrong: float  # the share of the valid results from symbol 128 that are off by over two bins

    def __str__(self):
        return f"{self.early:.2f} / {self.late:.2f}"


def channels(draws, symbols=LATE, **keys):
    """At the nominal level on average over draws, as behind a slow AGC."""
    scenario = Scenario(**keys)
    gain = NOMINAL_RMS / np.sqrt(1 + scenario.noise_power)
    seeds = ([round(scenario.fd_hz), abs(round(scenario.snr_db)), index] for index in range(draws))
    return (gain * draw_pilots(CONFIG, scenario, symbols, seed) for seed in seeds)


def results(runs, config=CONFIG):
    """The Doppler in Hz, whether it is valid, and the flags; each is [draw, symbol]."""
    tracks = [fixed_engine(config)(pilots, None) for pilots in runs]
    doppler, valid, flags = (
        np.array([getattr(track, name) for track in tracks])
        for name in ("doppler", "valid", "flags")
    )
    return doppler / PERIOD, valid, flags


def measure(draws, config=CONFIG, symbols=LATE, **keys):
    scenario = Scenario(**keys)
    hz, valid, _ = results(channels(draws, symbols, **keys), config)
    error = hz * valid - scenario.fd_hz
    early, late = 100 * np.sqrt(np.mean(error[:, [EARLY - 1, -1]] ** 2, axis=0)) / scenario.fd_hz
    return Errors(early, late, np.mean(np.abs(error[:, 127:][valid[:, 127:]]) > 2 * BIN_HZ))


def clarke_limits(fd_hz, snr_db):
    return (1.5, 1) if fd_hz >= 400 and snr_db >= 5 else (3, 2)


def require(errors, limits, factor=1):
    assert errors.early <= factor * limits[0], errors
    assert errors.late <= factor * limits[1], errors


def cases(every, quick):
    """All of them with every draw among the long tests, and a few with few draws."""
    long = [pytest.param(*case, DRAWS, marks=pytest.mark.long) for case in every]
    return long + [(*case, QUICK_DRAWS) for case in quick]


@pytest.mark.parametrize(
    ("fd_hz", "snr_db", "draws"),
    cases(
        [(fd, snr) for fd in (200, 400, 600, FASTEST_HZ) for snr in (0, 5, 15, 30)],
        [(200, 0), (400, 5), (FASTEST_HZ, 0)],
    ),
)
def test_clarke_fading(fd_hz, snr_db, draws):
    errors = measure(draws, fd_hz=fd_hz, snr_db=snr_db)
    bound = 100 * cramer_rao_hz(CONFIG, Scenario(fd_hz=fd_hz, snr_db=snr_db), EARLY) / fd_hz
    print(
        f"\n{fd_hz} Hz, {snr_db} dB: {errors}; {errors.early / bound:.1f} times the bound", end=""
    )
    print(f"; {1000 * errors.wrong:.2f} in 1000 wrong")
    require(errors, clarke_limits(fd_hz, snr_db))
    assert errors.wrong <= MOST_WRONG


@pytest.mark.parametrize(
    ("snr_db", "decimation", "draws"),
    cases([(snr, n) for snr in (5, 15, 30) for n in (1, 4)], [(30, 1), (5, 4)]),
)
def test_slow_fading(snr_db, decimation, draws):
    errors = measure(draws, CONFIG.replace(decimation=decimation), fd_hz=50, snr_db=snr_db)
    print(f"\n50 Hz, {snr_db} dB, decimation {decimation}: {errors}")
    assert errors.late <= (10 if decimation == 1 else 3)


@pytest.mark.parametrize(
    ("shape", "fd_hz", "draws"),
    cases(
        [(shape, fd) for shape in SHAPES for fd in (200, 600)],
        [("line of sight, K 10, 30 deg", 200), ("von Mises, from ahead", 600), ("flat", 200)],
    ),
)
def test_other_spectra(shape, fd_hz, draws):
    errors = measure(draws, fd_hz=fd_hz, snr_db=15, **SHAPES[shape])
    print(f"\n{shape}, {fd_hz} Hz: {errors}")
    require(errors, (7, 6))


@pytest.mark.parametrize(
    ("profile", "fd_hz", "snr_db", "draws"),
    cases(
        [(profile, *point) for profile in RAYLEIGH_PROFILES for point in ((200, 0), (400, 5))]
        + [(profile, 200, 30) for profile in ("pedestrian_a", "etu", "tdl_b")]
        + [(profile, fd, 15) for profile in ("tdl_d", "tdl_e") for fd in (200, 400)],
        [("tdl_c", 400, 5)],
    ),
)
def test_other_profiles(profile, fd_hz, snr_db, draws):
    errors = measure(draws, fd_hz=fd_hz, snr_db=snr_db, profile=profile)
    print(
        f"\n{profile}, {fd_hz} Hz, {snr_db} dB: {errors}; {1000 * errors.wrong:.2f} in 1000 wrong"
    )
    require(errors, clarke_limits(fd_hz, snr_db), factor=1.5)
    assert errors.wrong <= MOST_WRONG


def first_and_last(hz, valid):
    """The valid results at the first symbol that can have one, and at the last."""
    seen = [hz[valid[:, symbol], symbol] for symbol in (CONFIG.first_valid_symbol, -1)]
    return "; ".join(
        f"{each.mean():.1f} +- {each.std():.1f} Hz, {len(each) / len(hz):.0%} valid"
        for each in seen
    )


def symbols_until_never(happens):
    """From the start of [draw, symbol] to the last symbol at which it happens in any draw."""
    return np.flatnonzero(happens.any(axis=0)).max(initial=-1) + 1


@pytest.mark.long
@pytest.mark.parametrize("fd_hz", [0, 20, 50, 100, 1200, 3000, 3200])
def test_a_valid_result_is_right_at_0_db_outside_the_table_too(fd_hz):
    hz, valid, _ = results(channels(DRAWS // 2, 500, fd_hz=fd_hz, snr_db=0))
    wrong = valid & (np.abs(hz - fd_hz) > 2 * BIN_HZ)
    valid, wrong = valid[:, 127:], wrong[:, 127:]
    print(f"\n{fd_hz} Hz: {valid.mean():.1%} valid, {wrong.sum()} of those {valid.sum()} wrong")
    assert valid.mean() >= LEAST_VALID
    assert wrong.sum() <= MOST_WRONG * valid.sum()


@pytest.mark.long
@pytest.mark.parametrize("snr_db", [0, 30])
@pytest.mark.parametrize(("before", "after"), [(200, 600), (600, 200), (50, 2000), (2000, 50)])
def test_a_step_is_followed_within_two_windows(before, after, snr_db):
    at, step = 400, {"fd_hz": before, "step_fd_hz": after, "snr_db": snr_db}
    hz, valid, _ = results(channels(FEW_DRAWS, step_symbol=at, **step))
    wrong = symbols_until_never((valid & (np.abs(hz - after) > 2 * BIN_HZ))[:, at:])
    print(f"\n{before} to {after} Hz, {snr_db} dB: right or flagged after {wrong} symbols")
    assert valid[:, at - 1].all()
    assert wrong <= 2 * CONFIG.window
    assert valid[:, -1].all()


@pytest.mark.long
@pytest.mark.parametrize("snr_db", [0, 30])
def test_a_lost_signal_is_flagged_within_two_windows(snr_db):
    at, rng = 400, np.random.default_rng(snr_db)
    noise_rms = NOMINAL_RMS / np.sqrt(1 + 10 ** (snr_db / 10))
    _, valid, _ = results(
        np.concatenate([pilots, noise_rms * complex_normal(rng, LATE - at, CONFIG.pilots)])
        for pilots in channels(FEW_DRAWS, at, fd_hz=400, snr_db=snr_db)
    )
    outlives = symbols_until_never(valid[:, at:])
    print(f"\nlost at {snr_db} dB: flagged after {outlives} symbols")
    assert valid[:, at - 1].all()
    assert outlives <= 2 * CONFIG.window


@pytest.mark.long
def test_noise_alone_is_never_valid_at_any_level():
    rng, levels = np.random.default_rng(1), NOMINAL_RMS * np.logspace(0, -2, DRAWS)
    _, valid, _ = results(level * complex_normal(rng, 400, CONFIG.pilots) for level in levels)
    print(f"\nnoise alone: {valid.sum()} of {valid.size} valid")
    assert not valid.any()


@pytest.mark.long
@pytest.mark.parametrize("snr_db", [0, 30])
@pytest.mark.parametrize("fd_hz", [3300, 4000, 6000])
def test_a_band_in_the_reference_is_out_of_range(fd_hz, snr_db):
    _, valid, flags = results(channels(FEW_DRAWS, 400, fd_hz=fd_hz, snr_db=snr_db))
    out_of_range = flags[:, 127:] & Flag.ETA_RANGE != 0
    print(f"\n{fd_hz} Hz, {snr_db} dB: {valid.sum()} valid, {out_of_range.mean():.1%} out of range")
    assert not valid.any()
    assert out_of_range[:, -1].all()
    # The manual's one exception: a band that is barely out of range may be taken for noise.
    excused = Flag.NO_SIGNAL if (fd_hz, snr_db) == (3300, 0) else 0
    assert (flags[:, 127:] & (Flag.ETA_RANGE | excused)).all()


@pytest.mark.long
@pytest.mark.parametrize(
    "keys",
    [
        {"fd_hz": 200, "snr_db": 15},
        {"fd_hz": 0, "snr_db": 15},
        {"fd_hz": 20, "snr_db": 15},
        {"fd_hz": 200, "snr_db": 0, "rice_factor": 10},
        {"fd_hz": 200, "snr_db": 15, "rice_factor": 100},
        {"fd_hz": 200, "snr_db": 15, "spectrum": "von_mises", "kappa": 10},
        {"fd_hz": 200, "snr_db": 15, "delay_drift_ppm": 10},
    ],
    ids=str,
)
def test_near_its_limits_no_valid_result_is_two_bins_high(keys):
    """What is too faint to see can only narrow the band."""
    hz, valid, _ = results(channels(DRAWS // 4, 500, **keys))
    print(f"\n{keys}: {first_and_last(hz, valid)}")
    assert valid[:, CONFIG.window :].mean() >= LEAST_VALID
    assert valid[:, -1].all()  # as the manual's table of limits says
    assert not (valid & (hz > keys["fd_hz"] + 2 * BIN_HZ))[:, CONFIG.window :].any()


@pytest.mark.long
@pytest.mark.parametrize("snr_db", [-5, -10])
def test_below_0_db_noise_can_set_an_edge_but_the_median_is_right(snr_db):
    hz, valid, _ = results(channels(DRAWS // 4, 500, fd_hz=200, snr_db=snr_db))
    print(f"\n{snr_db} dB: {first_and_last(hz, valid)}")
    assert valid[:, CONFIG.first_valid_symbol :].mean() >= LEAST_VALID
    assert np.median(np.abs(hz[valid] - 200)) < 2 * BIN_HZ
