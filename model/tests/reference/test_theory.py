import numpy as np
import pytest

from dopplerfx.channel import Scenario
from dopplerfx.config import Config
from dopplerfx.errors import DopplerfxError
from dopplerfx.reference.bound import cramer_rao_hz
from dopplerfx.reference.theory import delay_eigenvalues, table_one, xi

CONFIG = Config()


def test_table_one_is_the_papers():
    assert np.round(table_one(CONFIG), 4).tolist() == [
        [0.02, 0.9961, 0.9961, 1.0000],
        [0.04, 0.9843, 0.9843, 1.0000],
        [0.06, 0.9648, 0.9649, 0.9999],
        [0.08, 0.9378, 0.9381, 0.9997],
    ]


def test_xi_is_the_papers():
    assert [round(xi(CONFIG, 600, lag), 4) for lag in (0, 1)] == [0.9938, 0.9476]


def test_a_carrier_offset_leaves_the_power_of_a_dirichlet_kernel():
    assert xi(CONFIG, 0, 0, 0.1) == pytest.approx((np.sinc(0.1) / np.sinc(0.1 / 512)) ** 2)


def test_only_whole_sample_delays_give_the_papers_eigenvalues():
    vehicular = delay_eigenvalues(CONFIG, Scenario())
    np.testing.assert_allclose(vehicular, [34.3, 21.4, 3.92, 3.04, 0.98, 0.31], rtol=0.005)
    whole = Scenario(profile=[(0, 0), (400, -3), (1000, -9)])
    np.testing.assert_allclose(delay_eigenvalues(CONFIG, whole), 64 * whole.tap_powers)


@pytest.mark.parametrize(
    ("fd_hz", "snr_db", "percent"),
    [
        (50, 15, 1.9), (200, 0, 0.95), (200, 5, 0.78), (200, 15, 0.57),
        (400, 5, 0.42), (400, 15, 0.30), (600, 5, 0.29), (600, 15, 0.21),
    ],
)  # fmt: skip
def test_the_bound_matches_an_independent_calculation(fd_hz, snr_db, percent):
    bound = cramer_rao_hz(CONFIG, Scenario(fd_hz=fd_hz, snr_db=snr_db), 194)
    assert float(f"{100 * bound / fd_hz:.2g}") == percent


def test_the_bound_rises_with_interference_and_is_infinite_at_rest():
    clean = Scenario(fd_hz=50, snr_db=np.inf)
    bound = cramer_rao_hz(CONFIG, clean, 100)
    assert 0 < bound < cramer_rao_hz(CONFIG, clean.replace(carrier_offset=0.05), 100)
    assert bound < cramer_rao_hz(CONFIG.replace(fft_size=574, cp_length=2), clean, 100)
    assert cramer_rao_hz(CONFIG, clean.replace(fd_hz=0), 100) == np.inf


@pytest.mark.parametrize(
    ("changes", "symbols", "message"),
    [
        ({"rice_factor": 1}, 50, "line of sight"),
        ({"delay_drift_ppm": 1}, 50, "drift"),
        ({"step_symbol": 9, "step_fd_hz": 9}, 50, "step"),
        ({}, 10**6, "symbols must be"),
    ],
)
def test_the_bound_refuses_what_it_does_not_model(changes, symbols, message):
    with pytest.raises(DopplerfxError, match=message):
        cramer_rao_hz(CONFIG, Scenario(**changes), symbols)
