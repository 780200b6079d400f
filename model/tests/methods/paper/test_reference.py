import dataclasses

import numpy as np
import pytest
from scipy.special import j0

from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.config import Config
from dopplerfx.methods.paper.reference import Paper
from dopplerfx.reference.tracker import J0_FIRST_ZERO, Tracker, inverse_j0, mdl
from dopplerfx.words.flags import Flag
from dopplerfx.words.readings import Readings

CONFIG = Config()

# Percent of the true Doppler, from a separate implementation over 100 draws a cell:
# (fd_hz, snr_db): (RMSE at symbol 194, RMSE at symbol 1000, bias at symbol 1000).
EXPECTED = {
    (50, 15): (183, 126, 34),
    (200, 0): (73, 141, 139),
    (200, 5): (58, 60, 58),
    (200, 15): (36, 19, 7),
    (400, 5): (16, 21, 20),
    (400, 15): (12, 8.1, 3),
    (600, 5): (9.1, 9.8, 9),
    (600, 15): (8.8, 5.6, 2),
}


def test_inverse_j0_inverts_the_first_slope_and_clamps():
    x = np.append(np.geomspace(1e-3, 2, 500), J0_FIRST_ZERO)
    np.testing.assert_allclose(inverse_j0(j0(x)), x, atol=2e-8)
    np.testing.assert_allclose(inverse_j0(np.array([1.5, 1, -0.2])), [0, 0, J0_FIRST_ZERO])


def test_mdl_is_wax_and_kailaths_criterion():
    def length(values, k, snapshots):
        rest = values[k:]
        fit = snapshots * len(rest) * (np.log(rest.mean()) - np.log(rest).mean())
        return fit + k * (2 * len(values) - k) * np.log(snapshots) / 2

    rng, ranks = np.random.default_rng(0), set()
    for _ in range(300):
        values = np.sort(np.exp(rng.normal(0, rng.uniform(0, 2), 8)))[::-1]
        snapshots = int(rng.integers(2, 300))
        expected = min(range(8), key=lambda k: length(values, k, snapshots))
        assert mdl(values, snapshots) == mdl(1e-9 * values, snapshots) == expected
        ranks.add(expected)
    assert ranks == set(range(8))


def test_mdl_takes_exact_zeros():
    assert mdl(np.array([4.0, 1, 0, 0]), 100) == 2
    assert mdl(np.zeros(4), 100) == 0


def test_the_tracker_finds_the_eigenvalues_of_the_running_mean():
    pilots = draw_pilots(CONFIG, Scenario(fd_hz=600, snr_db=30), 1500, 0)
    tracker = Tracker(CONFIG.replace(loading_shift=40))
    diagonal = [tracker.update(h, h) for h in pilots][-1]
    weights = 0.005 * 0.995 ** np.arange(1500)[::-1]
    eigenvalues = np.linalg.eigvalsh((weights * pilots.T) @ pilots.conj())[::-1]
    np.testing.assert_allclose(diagonal[:6], eigenvalues[:6], rtol=0.05)


def test_any_chunking_gives_the_same_track():
    config = Config.load("odd")
    pilots = draw_pilots(config, Scenario(fd_hz=400), 120, 1)
    pilots[50:53] = 0
    paper = Paper(config)
    parts = Readings.join([paper.process(part) for part in np.split(pilots, [0, 1, 2, 51, 54, 99])])
    whole = Paper(config).process(pilots)
    np.testing.assert_equal(dataclasses.asdict(parts), dataclasses.asdict(whole))
    assert whole.valid[-1]


def test_warm_up_and_silence_are_flagged():
    pilots = draw_pilots(CONFIG, Scenario(fd_hz=600), 100, 2)
    pilots[80:83] = 0
    flags = Paper(CONFIG).process(pilots).flags
    assert np.flatnonzero(flags & Flag.WARMUP).tolist() == [*range(32), 83]
    assert np.flatnonzero(flags & Flag.HELD).tolist() == [80, 81, 82, 83]
    assert np.flatnonzero(flags & Flag.SILENCE).tolist() == [80, 81, 82]


def check_cell(cell, draws, symbols):
    """Each figure lies within three standard errors, counting the scatter of both sides.

    One wild draw would widen its own limit faster than it moves the mean. So the scatter counts as
    no more than that of normal errors with the expected RMSE.
    """
    fd_hz, snr_db = cell
    scenario = Scenario(fd_hz=fd_hz, snr_db=snr_db)
    blocks = (draw_pilots(CONFIG, scenario, symbols, [*cell, i]) for i in range(draws))
    doppler = np.array([Paper(CONFIG).process(block).doppler[[193, -1]] for block in blocks])
    early, late = 100 * (doppler.T / CONFIG.symbol_period / fd_hz - 1)
    print(cell, np.sqrt(np.mean(early**2)), np.sqrt(np.mean(late**2)), late.mean())
    rmse_early, rmse_late, bias = EXPECTED[cell]
    figures = [
        (early**2, rmse_early**2, np.sqrt(2) * rmse_early**2),
        (late**2, rmse_late**2, np.sqrt(2) * rmse_late**2),
        (late, bias, rmse_late),
    ]
    for values, expected, most_scatter in figures if symbols == 1000 else figures[:1]:
        error = min(values.std(ddof=1), most_scatter) * np.sqrt(1 / draws + 1 / 100)
        assert values.mean() == pytest.approx(expected, abs=3 * error)


@pytest.mark.parametrize(
    ("cell", "draws", "symbols"), [((200, 5), 16, 1000), ((600, 15), 60, 194)], ids=str
)
def test_the_error_is_as_expected(cell, draws, symbols):
    check_cell(cell, draws, symbols)


@pytest.mark.long
@pytest.mark.parametrize("cell", EXPECTED, ids=str)
def test_the_error_is_as_expected_in_every_cell(cell):
    check_cell(cell, 100, 1000)
