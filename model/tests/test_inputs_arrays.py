import io
import struct
import subprocess
import sys
import tracemalloc
import zlib
from argparse import ArgumentParser
from dataclasses import fields
from itertools import permutations
from pathlib import Path

import h5py
import numpy as np
import pytest
from fxpmath import Fxp
from scipy.io import savemat

from dopplerfx import DopplerfxError
from dopplerfx.cli.input_options import add_input_options, open_input
from dopplerfx.inputs import ReadOptions, capture_from_array, grid, matrix, open_capture

H = np.random.default_rng(1).normal(size=(30, 24)).view(complex)
QPSK = np.exp(0.5j * np.pi * (np.random.default_rng(2).integers(4, size=H.shape) + 0.5))


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch, tmp_path):
    monkeypatch.setattr(grid, "BLOCK_VALUES", 100)
    monkeypatch.chdir(tmp_path)


def estimates(capture):
    return np.concatenate([y if x is None else y * x.conj() for y, x in capture.chunks()])


def read(path, **options):
    return estimates(open_capture(path, ReadOptions(**options)))


def save_v73(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            if np.iscomplexobj(value):
                value = np.rec.fromarrays([value.real, value.imag], names="real,imag")
            file.create_dataset(name, data=value.T).attrs["MATLAB_class"] = np.bytes_("double")
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


SAVERS = {
    "c.npy": np.save,
    "fortran.npy": lambda path, a: np.save(path, np.asfortranarray(a)),
    "swapped.npy": lambda path, a: np.save(path, a.astype(a.dtype.newbyteorder())),
    "one_antenna.npy": lambda path, a: np.save(path, a[:, None, :]),
    "plain.npz": lambda path, a: np.savez(path, h=a, rate=5e6),
    "packed.npz": lambda path, a: np.savez_compressed(path, h=np.asfortranarray(a)),
    "v4.mat": lambda path, a: savemat(path, {"h": a}, format="4"),
    "v5.mat": lambda path, a: savemat(path, {"rate": 5e6, "s": "x", "h": a}, do_compression=True),
    "v6.mat": lambda path, a: savemat(path, {"n": np.uint8(3), "s": "x", "channel": a}),
    "v73.mat": lambda path, a: save_v73(path, h=a, rate=np.ones((1, 1))),
    "one_antenna.mat": lambda path, a: save_v73(path, h=a[:, None, :]),
}


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize("symbols_in", ["rows", "columns"])
@pytest.mark.parametrize("layout", [None, "pairs", "halves"])
def test_every_container_and_layout_gives_the_same_values(name, symbols_in, layout):
    a = np.ascontiguousarray(H if symbols_in == "rows" else H.T)
    SAVERS[name](name, {None: a, "pairs": a.view(float), "halves": np.c_[a.real, a.imag]}[layout])
    capture = open_capture(name, ReadOptions(symbols_in=symbols_in, complex_columns=layout))
    assert (capture.symbols, capture.pilots, capture.warnings) == (30, 12, ())
    assert np.array_equal(estimates(capture), H)
    assert np.array_equal(estimates(capture), H)


@pytest.mark.parametrize("name", SAVERS)
def test_a_file_cut_anywhere_is_refused_in_one_line(name):
    SAVERS[name](name, H)
    data = Path(name).read_bytes()
    for length in (0, 3, 40, 130, len(data) // 2, len(data) - 1):
        Path(name).write_bytes(data[:length])
        with pytest.raises(DopplerfxError, match=r"\A.*(cut off|empty).*\Z"):
            open_capture(name)


@pytest.mark.parametrize(
    ("name", "save"),
    [("a.npz", np.savez), ("a.mat", lambda p, **v: savemat(p, v)), ("a.mat", save_v73)],
)
def test_variables(name, save):
    save(name, grid=H, times=np.arange(30.0)[None])
    assert np.array_equal(read(name), H)
    save(name, received=H * QPSK, sent=QPSK)
    with pytest.raises(DopplerfxError, match=r"'received' \(30 x 12 complex\).*--variable"):
        read(name)
    with pytest.raises(DopplerfxError, match="did you mean 'received'"):
        read(name, variable="recieved")
    assert np.allclose(read(name, variable="received", known_variable="sent"), H)


@pytest.mark.parametrize("part", [0, 1])
def test_a_damaged_type_code_does_not_reach_scipy(part):
    savemat("h.mat", {"h": H})
    data = bytearray(Path("h.mat").read_bytes())
    data[176 + part * (8 + H.real.nbytes)] = 99
    Path("h.mat").write_bytes(data)
    with pytest.raises(DopplerfxError, match="unknown type code"):
        open_capture("h.mat")


@pytest.mark.parametrize(("at", "message"), [(-8, "unknown type code"), (-30, "broken dimensions")])
def test_damage_in_a_struct_does_not_reach_scipy(at, message):
    savemat("h.mat", {"rx": {"h": H.real}})
    data = bytearray(Path("h.mat").read_bytes())
    data[at - H.real.nbytes] = 99
    Path("h.mat").write_bytes(data)
    with pytest.raises(DopplerfxError, match=message):
        open_capture("h.mat")


def element(code, body):
    return struct.pack("<II", code, len(body)) + body + bytes(-len(body) % 8)


def matlab_array(array_class, *parts):
    return element(14, element(6, struct.pack("<II", array_class, 0)) + b"".join(parts))


@pytest.mark.parametrize("compressed", [False, True])
def test_objects_in_a_workspace_are_listed_and_passed_over(compressed):
    """An object is a reference into a nameless array of bytes at the end of the file."""
    column = element(5, struct.pack("<ii", 6, 1)), element(1, b"")
    reference = matlab_array(13, *column, element(6, bytes(24)))
    names = element(1, b"carrier"), struct.pack("<HH4s", 1, 1, b"s")
    parts = [
        matlab_array(17, name, element(1, b"MCOS"), element(1, b"string"), reference)
        for name in names
    ] + [matlab_array(9, *column, element(2, bytes(6)))]
    if compressed:
        parts = [struct.pack("<II", 15, len(z)) + z for z in map(zlib.compress, parts)]
    savemat("h.mat", {"H": H}, do_compression=compressed)
    data = Path("h.mat").read_bytes()
    Path("h.mat").write_bytes(data[:128] + parts[0] + data[128:] + b"".join(parts[1:]))
    assert np.array_equal(read("h.mat"), H)
    listing = r"holds 'carrier' \(object\), 'H' \(30 x 12 complex\), 's' \(object\); a plain"
    with pytest.raises(DopplerfxError, match=listing):
        read("h.mat", variable="carrier")


@pytest.mark.parametrize("compressed", [False, True])
def test_struct_fields(compressed):
    rx = {"name": "run 7", "cell": {"grid": H * QPSK, "sent": QPSK}}
    savemat("h.mat", {"rx": rx}, do_compression=compressed)
    assert np.allclose(read("h.mat", variable="rx.cell.grid", known_variable="rx.cell.sent"), H)
    with pytest.raises(DopplerfxError, match=r"'rx.cell.sent' \(30 x 12 complex\); choose one"):
        read("h.mat")
    for variables in ({"rx": {"h": H}, "t": np.arange(30)}, {"rx": rx, "h": H}):
        savemat("h.mat", variables, do_compression=compressed)
        assert np.array_equal(read("h.mat"), H)


@pytest.mark.parametrize(
    ("name", "save"),
    [("a.npz", np.savez), ("a.mat", lambda p, **v: savemat(p, v)), ("a.mat", save_v73)],
)
def test_vectors_beside_the_array_are_checked_or_named(name, save):
    rows = np.arange(30.0)[None]
    save(name, h=H.T, times=1e-3 * rows, rssi=-rows)
    (warning,) = open_capture(name, ReadOptions(symbols_in="columns")).warnings
    assert "left out 'rssi'" in warning
    save(name, h=H, symbol=rows + (rows > 16))
    capture = open_capture(name, ReadOptions(symbols_in="rows"))
    assert "'symbol' 18 follows 'symbol' 16" in capture.warnings[0]
    assert capture.times[16:18].tolist() == [16, 18]
    assert np.array_equal(read(name, offset=17), H[17:])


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


def test_sizes_are_checked_before_reading(monkeypatch):
    header = io.BytesIO()
    claim = {"descr": "<c16", "fortran_order": False, "shape": (10**13, 64)}
    np.lib.format.write_array_header_1_0(header, claim)
    Path("huge.npy").write_bytes(header.getvalue())
    with pytest.raises(DopplerfxError, match="cut off"):
        open_capture("huge.npy")
    monkeypatch.setattr(matrix, "MAX_LOADED_VALUES", H.size - 1)
    for name in ("v5.mat", "packed.npz", "h.txt"):
        SAVERS.get(name, np.savetxt)(name, H)
        with pytest.raises(DopplerfxError, match="more than 359 values"):
            open_capture(name)


def test_what_is_not_a_recording():
    Path("picture.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    with Path("twice.npy").open("wb") as file:
        np.save(file, H)
        np.save(file, H)
    causes = {"no.npy": "No such file", ".": "a folder", "picture.png": "--iq-type"}
    for name, cause in (causes | {"twice.npy": "bytes after its array"}).items():
        with pytest.raises(DopplerfxError, match=cause):
            open_capture(name)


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


def test_memory_does_not_grow_with_the_file(monkeypatch):
    monkeypatch.setattr(grid, "BLOCK_VALUES", 1 << 12)
    np.save("long.npy", np.ones((100_000, 8), np.complex64))
    tracemalloc.start()
    capture = open_capture("long.npy", ReadOptions(remove_drift=True))
    count = sum(len(block) for block, _ in capture.chunks())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 100_000
    assert peak < Path("long.npy").stat().st_size / 4


def test_options_from_a_table():
    options = ReadOptions.from_dict({"tones": "k.txt", "cp_length": [10, 9]}, Path("study"))
    assert (options.tones, options.prefixes) == (Path("study/k.txt"), (10, 9))
    for table, message in [
        ({"remove_drfit": True}, "did you mean 'remove_drift'"),
        ({"remove_drift": "yes"}, "true or false"),
        ({"fft_size": 4}, "from 8 to 32768"),
        ({"cp_length": []}, "from 0 to 32768"),
        ({"symbols_in": "cols"}, "one of rows, columns"),
        ({"known": 3}, "name of a file"),
        ({"pilot_columns": "0::0"}, "START:STOP:STEP"),
    ]:
        with pytest.raises(DopplerfxError, match=message):
            ReadOptions.from_dict(table, Path())


def test_every_option_is_a_flag_and_is_in_the_manual():
    parser = ArgumentParser()
    add_input_options(parser)
    assert set(vars(parser.parse_args([]))) == {field.name for field in fields(ReadOptions)}
    manual = (Path(__file__).parents[2] / "docs/inputs.md").read_text(encoding="utf-8")
    assert all(f"`--{field.name.replace('_', '-')}" in manual for field in fields(ReadOptions))
    np.save("h.npy", H)
    assert open_input(Path("h.npy"), parser.parse_args(["--offset", "4"])).symbols == 26
    with pytest.raises(DopplerfxError, match=r"^--symbol-step must be"):
        open_input(Path("h.npy"), parser.parse_args(["--symbol-step", "0"]))
    with pytest.raises(DopplerfxError, match="--sample-rate does not apply"):
        open_input(Path("h.npy"), parser.parse_args(["--sample-rate", "5e6"]))


def test_the_flags_load_without_numpy():
    code = "import sys, dopplerfx.cli.input_options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_files_saved_by_other_tools(test_data):
    said = {
        "csikit_example_43455c0": "phase jumps at every symbol",
        "csikit_example": r"'csi' \(26 x 1 cell\).*numeric matrix is needed",
        "iqengine_0x0": "1,700 time-domain IQ samples with no sample rate.*--fft-size",
        "sigmf_logo": "2 channels of real-valued samples.*complex baseband IQ is needed",
    }
    paths = list((test_data / "formats").iterdir())
    assert {path.stem for path in paths} == set(said)
    for path in paths:
        if path.stem == "csikit_example_43455c0":
            capture = open_capture(path)
            assert (capture.symbols, capture.pilots) == (566, 256)
            assert said[path.stem] in capture.warnings[0]
        else:
            with pytest.raises(DopplerfxError, match=said[path.stem]):
                open_capture(path)
