"""NumPy's and MATLAB's files, whole and damaged."""

import io
import struct
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
from arrays import QPSK, SAVERS, H, estimates, read, save_v73
from scipy.io import savemat

from dopplerfx import DopplerfxError
from dopplerfx.inputs import ReadOptions, grid, matrix, open_capture

pytestmark = pytest.mark.usefixtures("small_blocks")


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
