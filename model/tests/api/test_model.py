import tracemalloc

import numpy as np
import pytest
from fxpmath import Fxp

from dopplerfx import Config, DopplerfxError, Flag, Model
from dopplerfx.api.engines import float_estimator
from dopplerfx.channel import Scenario, draw_link, draw_pilots
from dopplerfx.config import METHODS, facts_of
from dopplerfx.reference.tracker import Tracker
from dopplerfx.words.flags import INVALID
from dopplerfx.words.quantize import NOMINAL_RMS

EACH_METHOD = pytest.mark.parametrize("config", [Config(method=x) for x in METHODS], ids=METHODS)
# Each method's target for the RMSE at 400 Hz and 30 dB, as a share of the Doppler
MOST_RMSE = {"paper": 0.1, "refined": 0.05, "spectral": 0.01, "envelope": 0.025}


def fading(config, symbols, seed=1, **scenario):
    scenario = Scenario(**{"fd_hz": 400, "snr_db": 20} | scenario)
    return NOMINAL_RMS * draw_pilots(config, scenario, symbols, seed)


def hz(config, stages):
    return stages.values("doppler") / config.symbol_period


def skew(q):
    return np.abs(q.conj().mT @ q - np.eye(q.shape[-1])).max()


@EACH_METHOD
def test_it_follows_the_float_reference_through_a_gap(config):
    pilots = fading(config, 600)
    pilots[300:310] = 0
    stages, exact = (
        Model(config).process(pilots),
        float_estimator(config.method, config).process(pilots),
    )
    assert (stages.words("flags") == exact.flags).mean() > 0.99
    assert (stages.words("rank") == exact.rank).mean() > 0.97
    assert np.abs(hz(config, stages) - exact.doppler / config.symbol_period)[100:].max() < 4
    if config.method == "refined":
        assert np.nanmax(np.abs(stages.values("snr") - exact.snr_db)) < 0.05


def test_the_trace_is_the_papers_recursion():
    config = Config(method="paper")
    stages = Model(config, trace=True).process(fading(config, 80))
    tracker = Tracker(config)
    diag = [tracker.update(h, h) for h in stages.values("h")]
    gain = 2.0**-config.gain_shift / (1 - config.alpha)
    error = np.abs(stages.values("diag") / (gain * np.array(diag)) - 1)[30:]
    assert error[:, :4].max() < 0.005
    assert error.max() < 0.15  # the noise columns are nearly equal, so they trade places freely

    q, scale = stages.values("q"), 2.0 ** stages.words("exponent")[:, :, None]
    assert q.shape == (80, 2, 64, 10)
    assert skew(q[30:]) < 1e-3
    r = stages.values("proj")[:, 0] + np.eye(10) * stages.values("diag")[:, None] / scale[:, 0]
    np.testing.assert_allclose(q[:, 0] @ r, stages.values("a")[:, 0], atol=3e-4)
    np.testing.assert_allclose(stages.values("c")[32:], q[30:-2].conj().mT @ q[31:-1], atol=1e-3)
    z = (q[:-1, 0].conj().mT @ stages.values("h")[1:, :, None])[..., 0]
    np.testing.assert_allclose(stages.values("z")[1:, 0], z, atol=1e-4)


@EACH_METHOD
@pytest.mark.parametrize("trace", [False, True])
def test_any_chunking_gives_the_same_bits(config, trace):
    pilots = fading(config, 120)
    pilots[50] = 0
    whole, model = Model(config).process(pilots), Model(config, trace=trace)
    parts = [model.process(part) for part in np.split(pilots, [1, 2, 2, 35, 50, 51, 90])]
    for name in whole.names:
        np.testing.assert_array_equal(
            np.concatenate([p.words(name) for p in parts]), whole.words(name)
        )


def test_streaming_keeps_nothing():
    model, pilots = Model(), fading(Config(), 200)
    model.process(pilots)
    tracemalloc.start()
    for _ in range(20):
        model.process(pilots)
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < pilots.nbytes / 2


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "phase"])
def test_ls_undoes_any_unit_modulus_pilot(modulation):
    link = draw_link(Config(), Scenario(modulation=modulation), 4, 1)
    stages = Model().process(NOMINAL_RMS * link.received, link.known)
    np.testing.assert_allclose(stages.values("h"), NOMINAL_RMS * link.estimates, atol=2**-14)


def test_fxpmath_arrays_go_in_and_come_out():
    pilots = Fxp(fading(Config(), 70), True, 16, 15, rounding="around")
    stages = Model().process(pilots, Fxp(np.ones(64), True, 16, 14))
    assert stages.fxp("h").dtype == "fxp-s16/15-complex"
    np.testing.assert_array_equal(stages.fxp("h").val, pilots.val)
    by_words = Model().process_words(stages.words("rx"))
    for name in stages.names:
        np.testing.assert_array_equal(stages.words(name), by_words.words(name))
        np.testing.assert_array_equal(stages.fxp(name).get_val(), stages.values(name), name)
    assert stages.fxp("doppler").dtype == stages.format("doppler") == "fxp-u20/20"


def test_saturations_are_counted_for_each_signal_and_flagged():
    pilots, known = np.full((3, 64), 0.1 + 0j), np.ones(64)
    pilots[1, :5], known[:2] = -1.5, -1
    model = Model()
    flags = model.process(pilots, known).words("flags")
    assert {name: n for name, n in model.saturations.items() if n} == {"rx": 5, "h": 2}
    assert (flags & Flag.SATURATED != 0).tolist() == [False, True, False]
    assert model.peaks["h"] == 1


@EACH_METHOD
def test_warm_up_and_silence_are_never_valid(config):
    flags = Model(config).process(fading(config, 100)).words("flags")
    assert np.flatnonzero(flags & INVALID == 0)[0] == config.first_valid_symbol
    silent = Model(config).process(np.zeros((100, 64), complex))
    assert (silent.words("flags") == Flag.SILENCE | Flag.HELD).all()


def corners(pilots):
    rng, time = np.random.default_rng(4), np.arange(2500)[:, None]
    return {
        "silence": np.zeros((2500, pilots), complex),
        "flat": np.full((2500, pilots), 0.14211 + 0j),
        "constant": np.tile(0.3 * np.exp(2j * np.pi * rng.random(pilots)), (2500, 1)),
        "turning": np.ones(pilots) * 0.6 * np.exp(0.7j * time),
        "most negative": np.full((2500, pilots), -1 - 1j),
        "full scale": rng.choice([-1, 1], (2500, pilots))
        + 1j * rng.choice([-1, 1], (2500, pilots)),
        "one pilot": 0.5j * np.eye(1, pilots) * (-1) ** time,
    }


@EACH_METHOD
@pytest.mark.parametrize("corner", corners(8))
@pytest.mark.parametrize("pilots", [13, 64, 200])
def test_a_corner_neither_diverges_nor_sticks(config, pilots, corner):
    config = config.replace(pilots=pilots)
    model = Model(config)
    model.process(corners(pilots)[corner])
    assert [model.saturations[name] for name in ("diag", "exponent", "mean")] == [0, 0, 0]
    # Full scale is 18 dB over the fading, and takes this long to be forgotten.
    after = fading(config, 3000)
    recovered, fresh = model.process(after), Model(config).process(after)
    assert recovered.words("flags")[-1] == 0
    assert hz(config, recovered)[-1] == pytest.approx(hz(config, fresh)[-1], rel=0.03)


@EACH_METHOD
@pytest.mark.parametrize("level", np.linspace(0.1, 0.9, 5))
def test_q_stays_orthonormal_on_a_flat_constant_channel(config, level):
    """Here every pilot rounds alike, which is the worst case for Gram-Schmidt."""
    model = Model(config, trace=True)
    model._core.run(
        *(
            np.tile(np.array([[x], [0]], np.int32), (4000, 1, 64))
            for x in (int(level * 2**15), 2**14)
        )
    )
    assert skew(model.process(np.full((20, 64), level + 0j)).values("q")) < 2e-3


@pytest.mark.long
@EACH_METHOD
def test_a_million_symbols(config):
    """A guarded core may start again on a false alarm, as long as 98 % of its results are valid."""
    model, errors, flags = Model(config), [], []
    for seed in range(20):
        stages = model.process(fading(config, 50_000, seed, snr_db=30))
        flags.append(stages.words("flags")[2000:])
        readings = hz(config, stages)[2000:][flags[-1] == 0]
        errors.append(np.sqrt(np.mean((readings / 400 - 1) ** 2)))
    flags = np.array(flags)
    print(f"\n{config.method}: {np.count_nonzero(flags)} of {flags.size} results have a flag")
    excused = Flag.HELD | Flag.WARMUP if facts_of(config).longest_gap else 0
    assert not (flags & ~int(excused)).any()
    assert (flags == 0).mean(axis=1).min() >= 0.98
    assert max(errors) < MOST_RMSE[config.method]
    assert not any(model.saturations.values())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.process(np.zeros((3, 63), complex)), r"\[symbols, 64\], not \[3, 63\]"),
        (lambda m: m.process(np.zeros((3, 64), int)), "process_words"),
        (lambda m: m.process(np.full((3, 64), np.nan)), r"NaN or infinity at \[0, 0\]"),
        (lambda m: m.process("pilots"), "array of numbers"),
        (lambda m: m.process(np.zeros((3, 64)), np.ones(5)), "known must be shaped"),
        (lambda m: m.process_words(np.full((1, 64, 2), 40000)), "40000.*outside fxp-s16/15"),
        (lambda m: m.process_words(np.zeros((1, 64, 2))), "must hold integers"),
        (lambda m: m.process(np.zeros((1, 64))).words("dopler"), "did you mean 'doppler'"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(DopplerfxError, match=message):
        call(Model())
