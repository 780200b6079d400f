"""What the simulated receiver does to its rows, against the same draw without it."""

import numpy as np
import pytest

from dopplerfx import Config, DopplerfxError
from dopplerfx.channel import Scenario, draw_link, draw_pilots
from dopplerfx.channel.paths import pilot_tones

CONFIG = Config(method="spectral", guard=True)
STILL = Scenario(fd_hz=0, snr_db=np.inf)
SYMBOLS = 60


@pytest.fixture(params=["pilots", "link"])
def draw(request):
    def of(scenario, config=CONFIG):
        if request.param == "link":
            return draw_link(config, scenario, SYMBOLS, 1).estimates
        return draw_pilots(config, scenario, SYMBOLS, 1)

    return of


def ratio(draw, **keys):
    return draw(STILL.replace(**keys)) / draw(STILL)


def steps_in(ratios):
    """The rows that differ from the one before, and by what factor."""
    steps = ratios[1:] / ratios[:-1]
    rows = np.flatnonzero(np.abs(steps - 1).max(axis=1) > 1e-6)
    return rows + 1, steps[rows]


def test_a_timing_step_turns_each_tone_by_its_own_angle_and_back(draw):
    rows, steps = steps_in(ratio(draw, timing_step=2, event_period=10))
    turn = np.exp(-2j * np.pi * 2 * pilot_tones(CONFIG) / CONFIG.fft_size)
    assert set(np.diff(rows)) == {10}
    assert np.allclose(steps[::2], turn)
    assert np.allclose(steps[1::2], turn.conj())


def test_phase_and_gain_jump_by_their_sizes_at_uneven_times(draw):
    rows, steps = steps_in(
        ratio(draw, phase_jump=1, gain_step_db=6, event_period=4, event_jitter=1)
    )
    assert set(np.diff(rows)) == {3, 4, 5}
    assert np.allclose(np.abs(np.angle(steps)), 1)
    assert np.allclose(np.abs(20 * np.log10(np.abs(steps))), 6)


def test_a_retuned_oscillator_changes_the_frequency_and_keeps_the_phase(draw):
    turns = np.angle(steps_in(ratio(draw, retune_hz=50, event_period=10))[1][:, 0])
    hz = turns / (2 * np.pi * CONFIG.symbol_period)
    assert np.abs(hz).max() <= 50
    assert len(np.unique(hz.round(3))) in (6, 7)


def test_a_new_phase_and_timing_in_every_row_leave_the_magnitudes(draw):
    ratios = ratio(draw, resync_samples=3)
    samples = -np.angle(ratios[:, 1] / ratios[:, 0]) * CONFIG.pilots / (2 * np.pi)
    assert np.allclose(np.abs(ratios), 1)
    assert 0 <= samples.min() < 1 < 2 < samples.max() <= 3
    assert abs(ratios[:, CONFIG.pilots // 2].mean()) < 3 / np.sqrt(SYMBOLS)


def test_a_staggered_comb_is_every_other_tone_of_one_twice_as_dense(draw):
    lte = Config.load("lte")
    dense = draw(STILL, lte.replace(pilots=100, pilot_spacing=3))
    staggered = draw(STILL.replace(stagger=3), lte)
    assert np.allclose(staggered[::2], dense[::2, ::2])
    assert np.allclose(staggered[1::2], dense[1::2, 1::2])


def test_behind_the_guard_a_missing_row_is_silent(draw):
    heard = draw(STILL.replace(pattern="0,1,2,3/5")).any(axis=1)
    assert np.array_equal(heard, np.arange(SYMBOLS) % 5 < 4)
    with pytest.raises(DopplerfxError, match="guard = true"):
        draw(STILL.replace(keep=0.9), Config(method="spectral"))


def test_a_seed_draws_what_it_drew_in_the_last_release(releases, tmp_path):
    script = (
        "import sys, numpy as np\n"
        "from dopplerfx import Config\n"
        "from dopplerfx.channel import Scenario, draw_link, draw_pilots\n"
        "links = [(Config(), Scenario(delay_drift_ppm=5))]\n"
        "links += [(Config.load('lte'), Scenario(keep=0.8))]\n"
        "rows = [[draw_pilots(*x, 20, 3), draw_link(*x, 20, 3).received] for x in links]\n"
        "rows = np.concatenate(rows, axis=2)\n"
    )
    releases[-1].run(script + "np.save(sys.argv[1], rows)", tmp_path / "released.npy")
    exec(script, now := {})
    assert np.array_equal(now["rows"], np.load(tmp_path / "released.npy"))


def test_the_new_keys_are_stored_only_if_they_are_set():
    scenario = Scenario(timing_step=1, event_jitter=5, resync_samples=0, stagger=-3)
    assert Scenario.from_dict(scenario.to_dict()) == scenario
    added = set(scenario.to_dict()) - set(Scenario().to_dict())
    assert added == {"timing_step", "event_jitter", "resync_samples", "stagger"}
    with pytest.raises(DopplerfxError, match="event_period has no effect"):
        Scenario(event_period=100)
