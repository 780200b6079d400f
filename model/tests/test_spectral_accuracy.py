"""`spectral` in fixed point. `-m long -s` prints the tables of docs/spectral-accuracy.md."""

from typing import NamedTuple

import numpy as np
import pytest

from dopplerfx import Config
from dopplerfx.api.engines import fixed_engine
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.reference.bound import cramer_rao_hz
from dopplerfx.words.quantize import NOMINAL_RMS

CONFIG = Config(method="spectral")
PERIOD = CONFIG.symbol_period
BIN_HZ = 1 / (CONFIG.window * PERIOD)
EARLY, LATE = 194, 1000  # symbols
DRAWS, QUICK_DRAWS = 200, 16
FASTEST_HZ = 2604  # fd Ts = 0.3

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


def measure(draws, config=CONFIG, symbols=LATE, **keys):
    """At the nominal level on average over draws, as behind a slow AGC."""
    scenario = Scenario(**keys)
    gain = NOMINAL_RMS / np.sqrt(1 + scenario.noise_power)
    seeds = ([round(scenario.fd_hz), round(scenario.snr_db), index] for index in range(draws))
    pilots = (gain * draw_pilots(config, scenario, symbols, seed) for seed in seeds)
    tracks = [fixed_engine(config)(each, None) for each in pilots]
    valid = np.array([track.valid for track in tracks])
    error = np.array([track.doppler for track in tracks]) * valid / PERIOD - scenario.fd_hz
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
    assert errors.wrong <= 1e-3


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
