"""An array's axes, pilots, known symbols and level."""

from itertools import permutations

import numpy as np
import pytest
from arrays import QPSK, SAVERS, H, estimates, read
from fxpmath import Fxp
from scipy.io import savemat

from dopplerfx import DopplerfxError
from dopplerfx.inputs import ReadOptions, capture_from_array, open_capture

pytestmark = pytest.mark.usefixtures("small_blocks")

CUBE = np.stack([H, H * QPSK, 2 * H[::-1]], axis=1)


@pytest.mark.parametrize("name", [x for x in SAVERS if not x.startswith(("one_antenna", "v4"))])
@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_three_axes_in_any_order(name, order):
    SAVERS[name](name, np.ascontiguousarray(CUBE.transpose(order)))
    axes = ",".join(("symbols", "antennas", "pilots")[axis] for axis in order)
    capture = open_capture(name, ReadOptions(axes=axes, offset=1, symbol_step=2))
    assert (capture.symbols, capture.antennas, capture.pilots, capture.warnings) == (15, 3, 12, ())
    assert np.array_equal(np.concatenate([y for y, _ in capture.antenna_chunks()]), CUBE[1::2])
    assert np.array_equal(read(name, axes=axes, antenna=2), CUBE[:, 2])


def test_known_symbols_follow_the_order_of_the_axes():
    received = (CUBE * QPSK[:, None]).transpose(2, 0, 1)
    capture = capture_from_array(received, QPSK.T, axes="pilots,symbols,antennas", antenna=1)
    assert np.allclose(estimates(capture), CUBE[:, 1])


@pytest.mark.parametrize(
    ("array", "options", "message"),
    [
        (CUBE, {}, "3 antennas, and a core takes one; choose it with --antenna"),
        (CUBE, {"antenna": 3}, "3 antennas, counting from 0, so --antenna cannot be 3"),
        (H, {"antenna": 1}, "1 antenna, counting from 0"),
        (H, {"axes": "pilots,symbols,antennas"}, "30 x 12, but 3 axes were named"),
        (CUBE, {"axes": "symbols,pilots"}, "symbols,antennas,pilots in some order"),
        (CUBE, {"symbols_in": "columns"}, "which --axes names"),
        (CUBE.swapaxes(1, 2), {}, "3 pilots a symbol.*--axes names another order"),
        (CUBE.real, {"complex_columns": "pairs"}, "must be saved as complex"),
        (CUBE, {"known": "h.npy"}, "all antennas share known symbols"),
        (np.where(CUBE[4, 1, 5] == CUBE, np.nan, CUBE), {}, "symbol 4, antenna 1, pilot 5"),
        (H, {"raw_pilots": 12}, "--raw-pilots does not apply"),
        (H.ravel(), {"raw_pilots": 16}, "360 values are not a whole number of rows of 16"),
    ],
)
def test_bad_layouts(array, options, message):
    np.save("h.npy", array)
    with pytest.raises(DopplerfxError, match=message):
        read("h.npy", **options)


def test_axes_that_may_be_mixed_up_draw_a_warning():
    assert capture_from_array(CUBE).warnings == ()
    assert "axes names another order" in capture_from_array(CUBE.swapaxes(0, 1)).warnings[0]
    savemat("h.mat", {"h": CUBE})
    assert "--axes names another order" in open_capture("h.mat").warnings[0]


def test_raw_files_and_vectors_may_hold_pilots():
    H.tofile("h.cf64")
    np.save("h.npy", H.reshape(1, -1))
    for name in ("h.cf64", "h.npy"):
        with pytest.raises(DopplerfxError, match="--raw-pilots"):
            read(name)
        assert np.array_equal(read(name, raw_pilots=12, offset=1, symbol_step=2), H[1::2])


@pytest.mark.parametrize(("pilots", "step"), [(512, 1), (513, 2), (819, 2), (1024, 2), (3276, 7)])
def test_too_many_pilots_are_thinned_evenly(pilots, step):
    rng = np.random.default_rng(pilots)
    wide, sent = rng.normal(size=(9, 2 * pilots)).view(complex), rng.choice([1, -1], pilots)
    np.save("y.npy", wide * sent)
    np.save("x.npy", sent)
    from_file = open_capture("y.npy", ReadOptions(known="x.npy"))
    for capture in (from_file, capture_from_array(wide * sent, sent, np.arange(pilots))):
        assert np.array_equal(estimates(capture), wide[:, ::step])
        assert [f"thinned to one in {step}" in x for x in capture.warnings] == [True] * (step > 1)
    assert all("--symbols-in columns" in x and "--pilot-columns" in x for x in from_file.warnings)


@pytest.mark.parametrize("length", [1, 2, 7, 15])
def test_known_symbols_repeat_from_the_first_symbol_used(length):
    received = H * QPSK[np.arange(30) % length]
    assert np.allclose(estimates(capture_from_array(received, QPSK[:length])), H)
    np.save("y.npy", np.repeat(received, 2, axis=0)[np.r_[0, 0, 0, :60]].T)
    np.save("x.npy", QPSK[:length].T)
    options = {"known": "x.npy", "offset": 3, "symbol_step": 2, "symbols_in": "columns"}
    assert np.allclose(read("y.npy", **options), H)


@pytest.mark.parametrize(
    ("column", "oddity"),
    [
        (np.arange(30) % 3, "has no imaginary part"),
        (np.full(30, 2400 - 60j), "never changes"),
        (np.arange(30) - 60j, "outweighs all the others"),
    ],
)
def test_a_column_that_is_no_pilot_is_named(column, oddity):
    (warning,) = capture_from_array(np.c_[H, column]).warnings
    assert f"pilot 12 (counting from 0) {oddity}" in warning


def test_a_matlab_matrix_that_fits_either_way_draws_a_warning():
    savemat("h.mat", {"h": H})
    (warning,) = open_capture("h.mat").warnings
    assert "read as 30 symbols; --symbols-in columns" in warning
    savemat("h.mat", {"h": np.ones((819, 28), complex)})
    assert "--symbols-in columns reads it as 28" in open_capture("h.mat").warnings[0]


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (H.real, "real-valued.*--complex-columns"),
        (H[:1], "at least 2 symbols"),
        (H[:0], "empty"),
        (H[:, :7], "7 pilots a symbol, outside the range of 8 to 512"),
        (np.ones((8, 32769), np.complex64), "32,769 tones a symbol.*--symbols-in"),
        (H.reshape(2, 3, 5, 12), "2 x 3 x 5 x 12"),
        (np.ones((4, 100, 8), complex), "100 antennas, over the limit.*axes names another order"),
        (np.c_[np.full(30, 2400), H], r"pilot 0 \(counting from 0\) has no imaginary part"),
        (np.array([[print]]), "never unpickled"),
        (np.array([["1+2j"]]), "not numbers"),
        (np.where(H[21, 3] == H, np.nan, H), "NaN at symbol 21, pilot 3"),
        (np.where(H[29, 0] == H, complex(0, np.inf), H), "infinity at symbol 29, pilot 0"),
    ],
)
def test_bad_arrays(array, message):
    np.save("bad.npy", array)
    with pytest.raises(DopplerfxError, match=message):
        open_capture("bad.npy")
    with pytest.raises(DopplerfxError, match=r"^pilots\b(?!.*--)"):
        capture_from_array(array)


def test_pilots_of_a_full_grid():
    full = np.full((61, 40), np.nan, complex)
    full[1::2, 2:38:3] = H
    np.save("grid.npy", full)
    assert np.array_equal(read("grid.npy", pilot_columns="2,5:38:3", offset=1, symbol_step=2), H)
    with pytest.raises(DopplerfxError, match="NaN at symbol 2, column 2"):
        read("grid.npy", pilot_columns="2:38:3", offset=1)
    with pytest.raises(DopplerfxError, match="past the last column, 39"):
        read("grid.npy", pilot_columns="2:41")
    with pytest.raises(DopplerfxError, match="names a column twice"):
        read("grid.npy", pilot_columns="0:20,19:30")


@pytest.mark.parametrize("listed", [np.arange(12), np.arange(1, 11)])
def test_null_tones_go_whether_or_not_the_known_symbols_list_them(listed):
    received = H * QPSK
    received[:, 0], received[:, 11] = 0, np.nan
    np.save("y.npy", received)
    np.save("x.npy", QPSK[:, listed])
    assert np.allclose(read("y.npy", known="x.npy", drop_null_tones=True), H[:, 1:11])


def test_a_tone_on_which_nothing_was_sent_is_null():
    np.save("y.npy", H)
    np.save("x.npy", [0] + [1] * 11)
    assert np.array_equal(read("y.npy", known="x.npy", drop_null_tones=True), H[:, 1:])
    with pytest.raises(DopplerfxError, match="modulus 0, not 1, at symbol 0, pilot 0"):
        read("y.npy", known="x.npy")


@pytest.mark.parametrize("known", [QPSK, QPSK[0], QPSK[:1], np.sign(QPSK.real)])
@pytest.mark.parametrize("scale", [1e-300, 23170, 1e300])
def test_known_symbols_lose_their_common_scale(known, scale):
    assert np.allclose(estimates(capture_from_array(H * known, known * scale)), H)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"known": QPSK[:29]}, "known is 29 x 12"),
        ({"known": np.r_[QPSK[:20], 3 * QPSK[20:]]}, "modulus 3, not 1, at symbol 20"),
        ({"known": np.zeros(12)}, "modulus 0"),
        ({"known": [[1, 1], [1]]}, "rectangular"),
        ({"tones": range(11)}, "each of the 12 pilots"),
        ({"tones": [5] * 12}, "tone 5 twice"),
        ({"tones": np.arange(12) / 2}, "holds 0.5"),
        ({"tones": np.arange(12) * 15e3}, "FFT bin numbers"),
    ],
)
def test_bad_known_symbols_and_tones(arguments, message):
    with pytest.raises(DopplerfxError, match=message):
        capture_from_array(H, **arguments)


@pytest.mark.parametrize("scale", [0, 1e-300, 1, 1e300])
def test_level_at_any_scale_and_through_silence(scale):
    rising = H * np.arange(1, 31)[:, None]
    capture = capture_from_array(np.r_[np.zeros((20, 12)), rising] * scale)
    assert capture.rms == pytest.approx(np.sqrt(np.mean(abs(rising) ** 2)) * scale, 1e-12, 0)
    assert capture.peak == abs(rising.view(float)).max() * scale


def test_the_callers_array_is_left_alone():
    pilots, known = H.copy(), 2 * QPSK
    for received, sent in capture_from_array(pilots, known, remove_drift=True).chunks():
        received[:] = sent[:] = 0
    assert np.array_equal(pilots, H)
    assert np.array_equal(known, 2 * QPSK)


def test_lists_and_fxpmath_arrays():
    exact = np.round(H * 16) / 16
    for pilots in (exact.tolist(), Fxp(exact, signed=True, n_word=12, n_frac=4)):
        assert np.array_equal(estimates(capture_from_array(pilots)), exact)
