"""The guard of `spectral`: each rule by itself, in both models, and the setting."""

import numpy as np
import pytest

from dopplerfx import Config, DopplerfxError, Flag, Model
from dopplerfx.api.engines import fixed_engine, float_estimator
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.channel.fading import complex_normal
from dopplerfx.config import facts_of
from dopplerfx.words.quantize import NOMINAL_RMS

GUARDED = Config(method="spectral", guard=True)
PLAIN = GUARDED.replace(guard=False)
BIN = 1 / GUARDED.window  # in cycles a symbol
DELAY = 3  # symbols for which each row waits
FIRMWARE_MASK = 0x5F


@pytest.fixture(params=["fixed", "float"])
def run(request):
    def fixed(pilots, config=GUARDED):
        return fixed_engine(config)(pilots, None)

    def floating(pilots, config=GUARDED):
        return float_estimator(config.method, config).process(pilots)

    return fixed if request.param == "fixed" else floating


def fading(symbols=400, cycles=0.02, seed=1, **keys):
    scenario = Scenario(fd_hz=cycles / GUARDED.symbol_period, **{"snr_db": 25} | keys)
    return NOMINAL_RMS * draw_pilots(GUARDED, scenario, symbols, seed)


def ray(cycles, symbols=400, delay=0):
    return np.exp(2j * np.pi * (cycles * np.arange(symbols)[:, None] + delay * np.arange(64) / 64))


def test_without_events_it_gives_the_same_words_three_symbols_later():
    pilots = fading(600)
    guarded, plain = (Model(config).process(pilots) for config in (GUARDED, PLAIN))
    assert np.array_equal(guarded.words("row")[DELAY:], plain.words("h")[:-DELAY])
    full = GUARDED.window + 2 * GUARDED.max_rank
    for field in ("doppler", "shift", "snr", "rank", "flags"):
        assert np.array_equal(guarded.words(field)[full + DELAY :], plain.words(field)[full:-DELAY])


@pytest.mark.parametrize("changes", [{}, {"window": 64}, {"decimation": 2, "max_rank": 7}], ids=str)
def test_the_first_valid_result_comes_when_the_facts_say(run, changes):
    config = GUARDED.replace(**changes)
    readings, first = run(fading(), config), config.first_valid_symbol
    assert np.flatnonzero(~readings.valid).tolist() == list(range(first))
    assert (readings.flags[:DELAY] == Flag.HELD | Flag.WARMUP).all()


@pytest.mark.parametrize(
    "factor",
    [np.exp(1j), -1, 0.5, 2, ray(0, 1, delay=1)],
    ids=["phase", "sign", "down", "up", "late"],
)
def test_no_window_spans_a_jump(run, factor):
    pilots, at = fading(450), 300
    pilots[at:] *= factor
    readings = run(pilots)
    (noticed,) = np.flatnonzero(readings.flags == Flag.HELD)
    assert at + DELAY <= noticed <= at + DELAY + 7
    again = noticed + 1 + facts_of(GUARDED).first_valid_symbol - DELAY
    assert not readings.valid[noticed:again].any()
    assert readings.valid[again:].all()
    assert np.abs(readings.doppler[readings.valid] - 0.02).max() < 0.25 * 0.02


@pytest.mark.parametrize("period", [5, 9, 20, 60])
def test_frequent_jumps_never_become_usual(run, period):
    pilots = fading(800, 0.01, phase_jump=2, event_period=period)
    assert not run(pilots).valid.any()


def test_some_words_that_flicker_by_one_lsb_are_no_jump():
    words = np.full((200, GUARDED.pilots, 2), 1000)
    words[100::17, ::4] += 1
    assert not (Model(GUARDED).process_words(words).words("flags")[DELAY:] & Flag.HELD).any()


@pytest.mark.parametrize("gap", [1, 2, 3])
def test_a_bridge_is_a_straight_line(gap):
    """Each step rounds by half an LSB, and a third is short by at most another."""
    words = np.random.default_rng(gap).integers(-16000, 16000, (12, GUARDED.pilots, 2))
    line = np.linspace(words[2], words[3 + gap], gap + 2)
    words[3 : 3 + gap] = 0
    rows = Model(GUARDED).process_words(words).words("row")[2 + DELAY :][: gap + 2]
    assert np.array_equal(rows[[0, -1]], line[[0, -1]])
    assert np.abs(rows - line).max() <= 1.5


def test_three_missing_rows_are_bridged_and_the_fourth_is_silence(run):
    pilots = fading()
    pilots[150:153] = pilots[250:255] = 0
    readings = run(pilots)
    assert readings.valid[100:253].all()
    assert (readings.flags[253:255] == Flag.HELD | Flag.SILENCE).all()
    assert readings.valid[255:].argmax() == GUARDED.first_valid_symbol


@pytest.mark.parametrize("gap", [1, 2, 3])
@pytest.mark.parametrize("way", [-1, 1])
def test_an_edge_may_turn_by_half_a_cycle_across_a_gap_while_that_is_in_the_window(run, gap, way):
    """In less noise, a line that misses the fast wave by so much would be taken for a jump."""

    def flags(cycles):
        pilots = 0.1 * ray(0, 600) + 0.03 * ray(way * cycles, 600, delay=3)
        pilots += 0.06 * complex_normal(np.random.default_rng(1), 600, 64)
        pilots[300 : 300 + gap] = 0
        return run(pilots).flags

    limit = 0.5 / (gap + 1)
    assert not flags(limit - BIN)[100:].any()
    too_fast = np.flatnonzero(flags(limit + BIN) == Flag.ETA_RANGE)
    assert 300 + DELAY <= too_fast[0] <= 300 + DELAY + GUARDED.max_rank
    assert abs(len(too_fast) - GUARDED.window) <= GUARDED.max_rank


def test_a_faint_cluster_is_kept_and_as_faint_a_tone_is_not(run):
    noise = 0.01 * complex_normal(np.random.default_rng(1), 400, 64)
    cluster = sum(ray(0.08 + bins * BIN, delay=5) for bins in (-3.2, -1.5, 0)) / np.sqrt(3)

    def doppler(faint, config=GUARDED):
        return run(0.2 * (ray(0) + faint / 10 + noise), config).doppler[-1]

    assert doppler(cluster) == pytest.approx(0.04, abs=BIN)
    assert doppler(cluster, PLAIN) < BIN
    assert doppler(ray(0.08, delay=5)) < BIN


@pytest.mark.parametrize("word", [1, -1, 1j, 0.99])
def test_a_word_at_full_scale_starts_the_window_again(run, word):
    pilots = fading(300)
    pilots[150, 7] = word
    readings = run(pilots)
    assert readings.flags[150] == Flag.HELD | Flag.SATURATED
    assert readings.valid[151:].argmax() == GUARDED.first_valid_symbol


def test_a_diverged_tracker_gives_no_valid_result():
    short = {"q": "fxp-s8/6"}
    guarded, plain = (
        Model(config.replace(formats=short)).process(fading(800)).words("flags")[400:]
        for config in (GUARDED, PLAIN)
    )
    assert (plain == Flag.SATURATED).all()
    assert (guarded & FIRMWARE_MASK).all()


def test_a_spectrum_that_clips_costs_its_round_the_band():
    config = GUARDED.replace(formats={"power": "fxp-u36/40"})
    flags = Model(config).process(NOMINAL_RMS * ray(0.01, 600)).words("flags")[400:]
    assert 0 < np.count_nonzero(flags & Flag.SATURATED) < len(flags) / 2
    assert (flags & Flag.NO_SIGNAL).all()


def test_too_much_noise_is_no_signal(run):
    pilots = fading(500, snr_db=-9) / 3
    assert run(pilots, PLAIN).valid[300:].any()
    assert (run(pilots).flags[300:] == Flag.NO_SIGNAL).all()


def test_both_models_agree_on_a_receivers_events_in_any_chunks():
    pilots = fading(1500, 0.01, timing_step=1, event_period=250, keep=0.95)
    reference = float_estimator("spectral", GUARDED)
    pieces = [reference.process(part) for part in np.split(pilots, [1, 2, 9, 700])]
    flags, doppler = (np.concatenate([getattr(x, n) for x in pieces]) for n in ("flags", "doppler"))
    fixed = fixed_engine(GUARDED)(pilots, None)
    assert np.count_nonzero(flags == Flag.HELD) >= 5
    assert np.array_equal(flags, fixed.flags)
    assert np.sqrt(np.mean((doppler - fixed.doppler) ** 2)) < 0.01 * 0.01  # a study's limit


def test_the_setting_is_stored_only_if_it_is_on():
    assert "guard" not in PLAIN.to_dict()
    assert (PLAIN.to_dict()["format_version"], GUARDED.to_dict()["format_version"]) == (2, 3)
    assert Config.from_dict(GUARDED.to_dict()) == GUARDED != PLAIN
    assert GUARDED.replace(method="refined") == Config()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"guard": True}, 'refined has no guard; set method = "spectral"'),
        ({"method": "spectral", "guard": "yes"}, "guard must be true or false"),
        ({"method": "spectral", "guard": 1}, "guard must be true or false"),
    ],
)
def test_a_guard_that_would_do_nothing_is_refused(keys, message):
    with pytest.raises(DopplerfxError, match=message):
        Config.from_dict(keys)
