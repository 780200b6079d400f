"""The model's primitives and blocks, each against arithmetic that shares no code with it."""

import itertools
import math
from fractions import Fraction

import apytypes
import numpy as np
import pytest
from fxpmath import Fxp
from scipy.optimize import brentq
from scipy.special import j0
from sites import new_site

from dopplerfx import Config, Flag, Model
from dopplerfx.config import ROUNDING_MODES
from dopplerfx.fixed import arith
from dopplerfx.fixed.mdl import log2
from dopplerfx.fixed.tables import lookup
from dopplerfx.methods import model_of
from dopplerfx.reference.tracker import J0_FIRST_ZERO, mdl
from dopplerfx.words.format import Format

FXPMATH_NAMES = {
    "half_even": "around",
    "half_up": "nearest_posinf",
    "half_away": "nearest_away",
    "floor": "floor",
    "to_zero": "trunc",
}
EXACT = {
    "half_even": round,
    "half_up": lambda x: math.floor(x + Fraction(1, 2)),
    "half_away": lambda x: int(x + Fraction(1 if x > 0 else -1, 2)),
    "floor": math.floor,
    "to_zero": math.trunc,
}
MODES = pytest.mark.parametrize("mode", ROUNDING_MODES)
# The errors of the inverse of J0 that docs/formats.md states, under 50 Hz and from there up
J0_ERROR_HZ, J0_ERROR_SHARE = 0.01, 0.014e-2


def core(config):
    return model_of(config)


@MODES
@pytest.mark.parametrize("signed", [True, False])
def test_requantize_matches_fxpmath_on_every_small_word(mode, signed):
    words = np.arange(-128, 128)
    for frac, word, to_frac in itertools.product(range(10), range(2, 7), range(4)):
        to, site = Format(signed, word, to_frac), new_site(mode)
        ours = [arith.requantize(x, frac, to, site) for x in words]
        theirs = Fxp(words / 2**frac, *to, rounding=FXPMATH_NAMES[mode], overflow="saturate")
        free = Fxp(words / 2**frac, True, 20, to_frac, rounding=FXPMATH_NAMES[mode])
        assert ours == theirs.val.tolist(), (frac, to)
        assert site.saturations == np.count_nonzero(free.val != theirs.val)


@MODES
def test_rounding_is_exact_at_the_widest_words_and_any_shift(mode):
    for shift in [*range(70), 500]:
        ties = [(2 * k + 1) << min(max(shift - 1, 0), 58) for k in range(3)]
        for size in [2**61 - 1, 1, 0, *(tie + d for tie in ties for d in (-1, 0, 1))]:
            for x in (size, -size):
                ours = arith.round_shift(x, shift, ROUNDING_MODES.index(mode))
                assert ours == EXACT[mode](Fraction(x, 2**shift)), (x, shift)


def test_bit_counting():
    for x in [0, 1, 2, 3, 255, 256, 2**62 - 1, 2**62]:
        assert arith.bit_length(x) == x.bit_length()
        assert arith.magnitude(x) == arith.magnitude(-x - 1) == x


@MODES
def test_ls_matches_fxpmath_on_every_product_of_small_words(mode):
    formats = {"rx": "fxp-s4/3", "pilot": "fxp-s3/1", "h": "fxp-s4/2"}
    words = np.array(
        list(itertools.product(range(-8, 8), range(-8, 8), range(-4, 4), range(-4, 4)))
    )
    words = words.reshape(-1, 64, 4)
    stages = Model(Config(rounding=mode, formats=formats)).process_words(
        words[..., :2], words[..., 2:]
    )
    product = stages.values("rx") * stages.values("pilot").conj()
    theirs = Fxp(product, True, 4, 2, rounding=FXPMATH_NAMES[mode], overflow="saturate")
    np.testing.assert_array_equal(stages.values("h"), theirs.get_val())


def test_ls_matches_apytypes_past_53_bits():
    config = Config(formats={"rx": "fxp-s31/30", "pilot": "fxp-s30/28", "h": "fxp-s24/21"})
    rng = np.random.default_rng(1)
    y, x = rng.integers(-(2**30), 2**30, (4, 64, 2)), rng.integers(-(2**29), 2**29, (4, 64, 2))
    y[0], x[0] = -(2**30), -(2**29)

    def exact(words, bits, frac):
        values = (words[..., 0] + 1j * words[..., 1]) / 2**frac
        return apytypes.APyCFixedArray.from_complex(values, bits=bits + 1, frac_bits=frac)

    theirs = (exact(y, 31, 30) * exact(x, 30, 28).conj()).cast(
        bits=24, frac_bits=21, quantization=apytypes.QuantizationMode.TIES_EVEN,
        overflow=apytypes.OverflowMode.SAT,
    )  # fmt: skip
    ours = Model(config).process_words(y, x).values("h")
    np.testing.assert_array_equal(ours, theirs.to_numpy())
    assert ours[0, 0] == 4 - 2**-21  # two most negative words make +4, which must not wrap


@MODES
def test_eta_is_the_correctly_rounded_root(mode):
    config, rng = Config(rounding=mode), np.random.default_rng(2)
    frac = config.formats.eta.frac
    den = np.concatenate([rng.integers(1, 2**52, 300), [2**54] * 300])
    odd = 2 * rng.integers(1, 2**26, 300) + 1
    num = np.concatenate([rng.integers(0, den[:300]), odd**2 + rng.integers(-1, 2, 300)])
    ours = core(config).eta({"corr": {"num": num, "den": den, "flags": 0 * num}})["eta"]["eta"]
    for n, d, word in zip(num.tolist(), den.tolist(), ours.tolist(), strict=True):
        root = Fraction(math.isqrt((n << 2 * (frac + 80)) // d), 2**80)
        assert word == EXACT[mode](root), (n, d)


def test_eta_at_its_ends_is_clamped_and_flagged():
    corr = {
        "num": np.array([5, 9, 0, 0, 1]),
        "den": np.array([5, 5, 5, 0, 4]),
        "flags": np.zeros(5, int),
    }
    out = core(Config()).eta({"corr": corr})["eta"]
    assert (out["eta"] / 2**26).tolist() == [1, 1, 0, 1, 0.5]
    assert out["flags"].tolist() == [Flag.ETA_RANGE] * 4 + [0]


@pytest.mark.parametrize("beta", [1, 2, 3])
def test_inverse_j0_is_within_its_limit_from_5_hz_to_the_first_zero(beta):
    config = Config(method="paper", beta=beta)
    to_x, f = 2 * np.pi * beta * config.symbol_period, config.formats
    fd_hz = np.geomspace(5, J0_FIRST_ZERO / to_x, 50_000)
    eta = np.rint(j0(fd_hz * to_x) * 2**f.eta.frac).astype(int)
    wires = {"eta": {"eta": eta, "lag": 0 * eta + beta, "flags": 0 * eta}}
    read = core(config).inverse_j0(wires)["result"]["doppler"] / 2**f.doppler.frac
    error = np.abs(read / config.symbol_period - fd_hz)
    low, high = error[fd_hz < 50].max(), (error / fd_hz)[fd_hz >= 50].max()
    print(f"\nbeta {beta}: worst {low:.3f} Hz under 50 Hz, {high:.3%} above")
    assert (error <= np.maximum(0.002 * fd_hz, 0.1)).all()
    if beta == Config().beta:
        assert low <= J0_ERROR_HZ
        assert high <= J0_ERROR_SHARE


def test_refined_divides_by_its_lag():
    lag, eta = np.array([1, 2, 4, 8, 16, 32]), np.full(6, 3 << 24)
    ours = core(Config()).inverse_j0({"eta": {"eta": eta, "lag": lag, "flags": 0 * lag}})
    x = brentq(lambda x: j0(x) - 0.75, 0, 2)
    wanted = x / (2 * np.pi) * (1 / lag + 1 / 512)
    np.testing.assert_allclose(ours["result"]["doppler"] / 2**20, wanted, rtol=3e-4)


def test_reciprocal_root_and_logarithm_are_within_an_lsb_or_so():
    params, site = core(Config()).params, new_site("half_even")
    x = np.unique(np.geomspace(1, 2**42, 4000).astype(np.int64))
    logs = np.array([log2(params, value, site) for value in x])
    assert np.abs(logs - np.log2(x) * 2**12).max() < 1.5
    roots = np.array([lookup(params.rsqrt_table, value, site) for value in x])
    error = roots - 2**17 / np.sqrt(x / 4.0 ** (np.log2(x).astype(int) // 2))
    assert np.abs(error).max() < 0.9
    assert abs(error.mean()) < 0.03


def test_mdl_picks_the_rank_that_floating_point_does():
    config, rng = Config(method="paper"), np.random.default_rng(3)
    ranks = np.resize(np.arange(10), 400)[:, None]
    diag = 1e6 * rng.uniform(0.9, 1.1, (400, 10)) * np.where(np.arange(10) < ranks, 50, 1)
    ours = core(config).mdl({"diag": {"diag": diag.astype(int), "flags": np.zeros(400, int)}})
    theirs = [mdl(row, min(n, config.memory)) for n, row in enumerate(diag, 1)]
    assert ours["rank"]["rank"][1:].tolist() == theirs[1:]
    assert theirs[200:] == ranks[200:, 0].tolist()
