import hashlib
import json
import tarfile
from pathlib import Path

import numpy as np
import pytest

from dopplerfx import DopplerfxError
from dopplerfx.inputs import ReadOptions, capture_from_array, grid, ofdm, open_capture

TONES = np.array([-27, -20, -13, -6, 1, 8, 15, 22])
SENT = np.array([1, -1, -1, 1, 1, 1, -1, 1])
SPECTRA = np.random.default_rng(3).normal(0, 0.15, (21, 128)).view(complex)
LINK = {"fft_size": 64, "cp_length": 8, "offset": 5, "tones": "k.npy", "known": "x.npy"}


@pytest.fixture(autouse=True)
def link(monkeypatch, tmp_path):
    monkeypatch.setattr(grid, "BLOCK_VALUES", 500)
    monkeypatch.setattr(ofdm, "BLOCK_VALUES", 500)
    monkeypatch.chdir(tmp_path)
    np.save("k.npy", TONES)
    np.save("x.npy", SENT)


def modulate(spectra=SPECTRA, prefixes=(8,)):
    bodies = np.fft.ifft(spectra, norm="ortho")
    symbols = [np.r_[x[64 - prefixes[n % len(prefixes)] :], x] for n, x in enumerate(bodies)]
    return np.concatenate([np.zeros(5), *symbols, np.zeros(30)])


def encode(samples, part):
    parts, part = samples.view(float), np.dtype(part)
    if part.kind != "f":
        parts = np.round((parts + (part.kind == "u")) * 2 ** (8 * part.itemsize - 1))
    return parts.astype(part).tobytes()


def save_sigmf(data, datatype="cf64_le", captures=({"core:sample_start": 0},), **more):
    stated = {"datatype": datatype, "version": "1.2.0", "sample_rate": 72e3} | more
    meta = {"global": {f"core:{key}": value for key, value in stated.items()}}
    Path("r.sigmf-meta").write_text(json.dumps(meta | {"captures": captures, "annotations": []}))
    Path("r.sigmf-data").write_bytes(data)


def opened(path, **options):
    return open_capture(path, ReadOptions(**LINK | options))


def error_of(capture, expected=SPECTRA[:, TONES]):
    return abs(np.concatenate([y for y, _ in capture.chunks()]) - expected).max()


@pytest.mark.parametrize(
    ("datatype", "part", "tolerance"),
    [
        ("cf64_le", "<f8", 1e-15),
        ("cf32_le", "<f4", 1e-7),
        ("cf32_be", ">f4", 1e-7),
        ("ci32_le", "<i4", 1e-9),
        ("ci16_le", "<i2", 5e-5),
        ("cu16_be", ">u2", 5e-5),
        ("ci8", "i1", 0.012),
        ("cu8", "u1", 0.012),
    ],
)
def test_sample_types(datatype, part, tolerance):
    save_sigmf(encode(modulate(), part), datatype)
    for name in ("r.sigmf-meta", "r.sigmf-data", "r"):
        capture = opened(name)
        assert error_of(capture) < tolerance
        assert capture.symbol_period == 1e-3
    raw = datatype.removesuffix("_le")
    if raw in ("cf64", "cf32", "ci16", "ci8", "cu8"):
        assert error_of(opened(Path("r.sigmf-data").rename(f"r.{raw}"))) < tolerance
        capture = opened(Path(f"r.{raw}").rename("r.bin"), iq_type=raw)
        assert error_of(capture) < tolerance
        assert capture.symbol_period is None


@pytest.mark.parametrize("archived", [False, True])
def test_headers_of_every_capture_and_the_trailer_are_skipped(archived):
    data = encode(modulate(), "<f8")
    data = b"\xff" * 16 + data[:1600] + b"\xff" * 32 + data[1600:] + b"\xff" * 48
    captures = [
        {"core:sample_start": 0, "core:header_bytes": 16},
        {"core:sample_start": 100, "core:header_bytes": 32},
    ]
    save_sigmf(data, captures=captures, trailing_bytes=48, sha512=hashlib.sha512(data).hexdigest())
    with tarfile.open("all.sigmf", "w") as archive:
        for name in ("r.sigmf-meta", "r.sigmf-data"):
            archive.add(name, f"r/{name}")
    assert error_of(opened("all.sigmf" if archived else "r.sigmf-meta")) < 1e-15


@pytest.mark.parametrize("step", [1, 2, 7])
def test_unequal_prefixes_and_sparse_pilot_symbols(step):
    np.save("r.npy", modulate(prefixes=(10, 9, 9, 9, 9, 9, 9)))
    capture = opened("r.npy", cp_length=[10] + [9] * 6, symbol_step=step, sample_rate=1024e3)
    assert error_of(capture, SPECTRA[::step, TONES]) < 1e-15
    assert capture.symbol_period == pytest.approx(step * 0.5e-3 / 7)
    bodies = np.fft.ifft(SPECTRA[::step], norm="ortho")
    assert (capture.fft_size, capture.cp_length) == (64, 9)
    assert np.array_equal(np.vstack(list(capture.time_chunks())), np.c_[bodies[:, -9:], bodies])


def test_pilots_as_fft_columns():
    np.save("r.npy", modulate()[None])
    assert error_of(opened("r.npy", tones=None, pilot_columns="1::8"), SPECTRA[:, 1::8]) < 1e-15


@pytest.mark.parametrize(("ppm", "slides"), [(100, False), (-100, False), (400, True)])
def test_a_fast_sampling_clock_is_positive_ppm(ppm, slides):
    symbol, time = np.divmod(np.arange(200 * 72) / (1 + ppm * 1e-6), 72)
    samples = np.exp(2j * np.pi * np.outer(time - 8, TONES) / 64) @ SENT
    np.save("r.npy", samples[symbol < 199])
    capture = opened("r.npy", offset=0, remove_drift=True)
    assert capture.drift.ppm() == pytest.approx(ppm, rel=0.02)
    assert ["timing slides by 6 samples" in text for text in capture.warnings] == [True] * slides


def test_retuning_draws_a_warning():
    captures = [{"core:sample_start": n, "core:frequency": 1e9 + n} for n in (0, 100)]
    save_sigmf(encode(modulate(), "<f8"), captures=captures)
    (warning,) = opened("r.sigmf-meta").warnings
    assert "retuned" in warning


def save_captures(*stated):
    """Captures of 360 samples, which last 5 ms; each states an index, a time, both or neither."""
    captures = [{"core:sample_start": 360 * n} for n in range(len(stated))]
    for capture, facts in zip(captures, stated, strict=True):
        for fact in facts if isinstance(facts, tuple) else [facts]:
            if isinstance(fact, str):
                capture["core:datetime"] = f"2024-02-29T23:59:{fact}Z"
            else:
                capture["core:global_index"] = fact
    save_sigmf(encode(modulate(), "<f8"), captures=captures)


@pytest.mark.parametrize(
    ("stated", "gap"),
    [
        ((1000, 1360, 1770), "at sample 720, core:global_index jumps by 50"),
        (((), 410, 770), "at sample 360, core:global_index jumps by 50"),
        (((), (), 700), "at sample 720, core:global_index jumps by -20"),
        (("00.000000", "00.005000", "00.012000"), "at sample 720, core:datetime jumps by 144"),
        (("00.000", (), "01.010"), "at sample 720, core:datetime jumps by 72,000"),
        (("00.000000000", "00.005100000"), "at sample 360, core:datetime jumps by 7"),
        (("00", "01"), "at sample 360, core:datetime jumps by 71,640"),
        (((0, "00.000000"), (360, "00.006")), "at sample 360, core:datetime jumps by 72"),
    ],
)
def test_lost_samples_draw_a_warning(stated, gap):
    save_captures(*stated)
    capture = opened("r.sigmf-meta")
    (warning,) = capture.warnings
    assert f"lost samples between its captures: {gap} samples" in warning
    assert error_of(capture) < 1e-15


@pytest.mark.parametrize(
    ("stated", "warning"),
    [
        ((1000, 1360, 1720), None),
        (((), 360, ()), None),
        (("00.000000", "00.005001", "00.010"), None),
        (("00", "noon"), "core:datetime was not checked"),
    ],
)
def test_captures_that_follow_on_are_joined(stated, warning):
    save_captures(*stated)
    capture = opened("r.sigmf-meta")
    assert error_of(capture) < 1e-15
    assert [warning in text for text in capture.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(("offset", "first"), [(72, 72), (10**12, 10**12), (72, 0)])
def test_headers_are_found_despite_an_offset(offset, first):
    data = encode(modulate(), "<f8")
    captures = [{"core:sample_start": first + n, "core:header_bytes": 16} for n in (0, 100)]
    data = b"\xff" * 16 + data[:1600] + b"\xff" * 16 + data[1600:]
    save_sigmf(data, captures=captures, offset=offset)
    assert error_of(opened("r.sigmf-meta")) < 1e-15


def test_captures_may_be_listed_in_any_order():
    captures = [{"core:sample_start": n, "core:global_index": 9 + n} for n in (100, 0)]
    save_sigmf(encode(modulate(), "<f8"), captures=captures)
    capture = opened("r.sigmf-meta")
    assert error_of(capture) < 1e-15
    assert capture.warnings == ()


def test_samples_in_a_table_should_follow_on():
    lines = [f"{n + (n > 99)},{z.real},{z.imag}\n" for n, z in enumerate(modulate())]
    Path("r.csv").write_text("sample,i,q\n" + "".join(lines))
    (warning,) = opened("r.csv").warnings
    assert "(line 102): 'sample' 101 follows 'sample' 99" in warning


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"known": None, "cp_length": None}, "1,547 time-domain.*give --cp-length, --known, and"),
        ({"offset": 1450}, "too few symbols: 1 to use"),
        ({"offset": 10**9}, "too few symbols: 0 to use"),
        ({"fft_size": 32}, "bins of this FFT are -16 to 15"),
        ({"cp_length": 65}, "must not exceed"),
        ({"iq_type": "cf32"}, "--iq-type does not apply"),
    ],
)
def test_bad_options(options, message):
    save_sigmf(encode(modulate(), "<f8"))
    with pytest.raises(DopplerfxError, match=message):
        opened("r.sigmf-meta", **options)


def test_bad_recordings():
    samples = modulate()
    data = encode(samples, "<f8")
    samples[1000] = np.nan
    for message, spoil in {
        "NaN at sample 1000": lambda: save_sigmf(encode(samples, "<f8")),
        "cut off.*16-byte samples": lambda: save_sigmf(data[:-3]),
        "empty": lambda: save_sigmf(b""),
        "do not match core:sha512": lambda: save_sigmf(data, sha512="0" * 128),
        "2 channels of complex": lambda: save_sigmf(data, num_channels=2),
        "sample_rate .* must be a number": lambda: save_sigmf(data, sample_rate="fast"),
        "not SigMF: Unrecognized": lambda: save_sigmf(data, "cq"),
        "r.sigmf-data is missing": Path("r.sigmf-data").unlink,
        "damaged or not SigMF": lambda: Path("r.sigmf-meta").write_text('{"global": {'),
    }.items():
        spoil()
        with pytest.raises(DopplerfxError, match=message):
            opened("r.sigmf-meta")


def test_pilots_have_no_prefix():
    with pytest.raises(DopplerfxError, match="only in time-domain IQ"):
        capture_from_array(SPECTRA).time_chunks()
