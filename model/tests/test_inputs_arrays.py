import io
import subprocess
import sys
import tracemalloc
from argparse import ArgumentParser
from dataclasses import fields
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


def test_a_matlab_matrix_that_fits_either_way_draws_a_warning():
    savemat("h.mat", {"h": H})
    (warning,) = open_capture("h.mat").warnings
    assert "read as 30 symbols; --symbols-in columns" in warning


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (H.real, "real-valued.*--complex-columns"),
        (H[:1], "at least 2 symbols"),
        (H[:0], "empty"),
        (H[:, :7], "7 pilots a symbol, outside the range of 8 to 512"),
        (np.ones((64, 513), complex), "--symbols-in columns.*--pilot-columns"),
        (H.reshape(2, 15, 12), "2 x 15 x 12"),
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
    with pytest.raises(DopplerfxError, match=r"^pilots (?!.*--)"):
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
