import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from checkout import ROOT
from hypothesis import given
from hypothesis import strategies as st

import dopplerfx
from dopplerfx import Config, DopplerfxError, Flag
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.vectors.hexfile import UNKNOWN, format_words, read_words
from dopplerfx.vectors.vector_set import VectorSet, open_sets
from dopplerfx.vectors.writer import check_set

COMMITTED = ROOT / "vectors"
SMALL = COMMITTED / "paper_odd_gaps"


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(SMALL, tmp_path / "set"))


def edit_manifest(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def rewrite(folder, stream, change):
    """Change a file and its checksum, as another version of the model would have."""
    path = folder / f"{stream}.hex"
    path.write_text("".join(f"{line}\n" for line in change(path.read_text().split())))
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    edit_manifest(folder, lambda m: m["streams"][stream].update(sha256=digest))


def test_the_committed_sets_have_not_drifted(cli):
    run = cli("vectors", "--check", COMMITTED)
    assert run.status == 0, run.out
    assert run.out.count(": ok") == 10


def test_the_suite_is_seeded_and_covers_the_corners(cli, tmp_path, search_effort):
    search_effort(0.005)

    def made(name, seed):
        assert (
            cli("vectors", "--out", tmp_path / name, "--config", "small", "--seed", seed).status
            == 0
        )
        return {v.name: v for v in open_sets(tmp_path / name)}

    first, again, other = made("a", 1), made("b", 1), made("c", 2)
    assert {"fd200_snr15", "fd400_snr5", "fd600_snr30", "gaps", "full_scale", "constant"} < set(
        first
    )
    assert [v.manifest for v in first.values()] == [v.manifest for v in again.values()]
    assert first["gaps"].words("input") != other["gaps"].words("input")
    assert first["fd400_snr5"].manifest["source"]["seed"] == 1
    flags = {
        first["gaps"].streams["result"].unpack(w)["flags"] for w in first["gaps"].words("result")
    }
    assert {0, Flag.FRAMING | Flag.HELD, Flag.SILENCE | Flag.HELD} < flags


def test_a_recording_becomes_a_set_that_holds_its_estimate(cli, tmp_path):
    pilots = 1e3 * draw_pilots(Config(pilots=21), Scenario(), 3000, 1)
    np.save(tmp_path / "field.npy", pilots)
    assert (
        cli("vectors", tmp_path / "field.npy", "--out", tmp_path / "v", "--symbols", 2500).status
        == 0
    )
    vectors = VectorSet(tmp_path / "v")
    field = vectors.manifest["streams"]["result"]["fields"]["doppler"]
    assert field == {"lsb": 0, "format": "fxp-u20/20"}
    words = [int(line, 16) & 0xFFFFF for line in vectors.path("result").read_text().split()]
    assert words == (dopplerfx.estimate(pilots, 1.0).fd_hz[:2500] * 2**20).tolist()
    assert check_set(vectors)[1] == []


def test_drift_is_reported_with_its_place_and_both_values(cli, folder):
    old = VectorSet(folder).words("diag")[7]
    rewrite(folder, "diag", lambda lines: [*lines[:7], f"{old + 2:x}", *lines[8:]])
    run = cli("vectors", "--check", folder)
    assert run.status == 1
    assert (
        f"stage diag, symbol 2, element 1: diag expected {old + 2}, got {old} (-2 LSB)" in run.out
    )


def test_a_set_whose_line_ends_became_crlf_is_the_same_set(folder):
    for path in folder.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert check_set(VectorSet(folder)) == check_set(VectorSet(SMALL))
    assert VectorSet(folder).words("result") == VectorSet(SMALL).words("result")


# A message has the set's path, and that has the test's name, so "damaged" alone would match any.
WRONG_LENGTH = r"\.hex is damaged: it has \d+ words"
DAMAGE = {
    "a flipped digit": (lambda f: (f / "eta.hex").write_text("0\n"), "checksum"),
    "a missing file": (lambda f: (f / "ls.hex").unlink(), "cannot read.*ls.hex"),
    "no manifest": (lambda f: (f / "manifest.json").unlink(), "cannot read.*manifest"),
    "a cut manifest": (
        lambda f: (f / "manifest.json").write_text('{"format'),
        r"manifest\.json is damaged",
    ),
    "a short file": (lambda f: rewrite(f, "result", lambda lines: lines[:-1]), WRONG_LENGTH),
    "a long file": (lambda f: rewrite(f, "result", lambda lines: [*lines, lines[0]]), WRONG_LENGTH),
    "an empty file": (lambda f: rewrite(f, "result", lambda lines: []), WRONG_LENGTH),
    "an unknown bit": (lambda f: rewrite(f, "rank", lambda lines: ["x", *lines[1:]]), "word 1"),
    "a cut input": (lambda f: rewrite(f, "input", lambda lines: lines[:-1]), WRONG_LENGTH),
    "another alpha": (
        lambda f: edit_manifest(f, lambda m: m["config"].update(alpha=0.9)),
        "not the one",
    ),
    "no symbols": (lambda f: edit_manifest(f, lambda m: m.update(symbols=0)), "symbols must be"),
    "a later format": (lambda f: edit_manifest(f, lambda m: m.update(format_version=2)), "upgrade"),
    "another layout": (
        lambda f: edit_manifest(f, lambda m: m["streams"]["ls"].update(tlast_bit=9)),
        "layout of ls",
    ),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_damaged_set_is_refused(folder, kind):
    damage, message = DAMAGE[kind]
    damage(folder)
    with pytest.raises(DopplerfxError, match=message):
        check_set(*open_sets(folder.parent))


def test_regress_refuses_damaged_mismatched_and_missing_sets(cli, folder, tmp_path):
    def refusal(*options):
        run = cli("regress", "--out", tmp_path / "out", "--vectors", *options)
        assert run.status == 2
        assert not (tmp_path / "out").exists()
        return run.err

    assert "made for method = paper, but the configuration has refined" in refusal(
        folder, "--config", "odd"
    )
    assert "fft_size = 128" in refusal(folder, "--config", "small", "--method", "paper")
    assert "no test to run" in refusal(folder, "--block", "refined")
    edit_manifest(folder, lambda m: m.update(arithmetic_revision=99))
    assert "revision 99" in refusal(folder)
    (folder / "eta.hex").write_text("0\n")
    assert "checksum" in refusal(folder)
    (tmp_path / "empty").mkdir()
    assert "no vector set" in refusal(tmp_path / "empty")


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=5), inner, max_size=2)
    ),
    max_leaves=4,
)


@given(data=st.data(), value=JSON)
def test_any_edit_of_a_manifest_is_refused_or_harmless(tmp_path_factory, data, value):
    folder = Path(shutil.copytree(SMALL, tmp_path_factory.mktemp("edit") / "set"))

    def change(node):
        key = data.draw(st.sampled_from(sorted(node)))
        if isinstance(node[key], dict) and node[key] and data.draw(st.integers(0, 3)):
            change(node[key])
        elif data.draw(st.booleans()):
            node[key] = value
        else:
            del node[key]

    edit_manifest(folder, change)
    try:
        vectors = VectorSet(folder)
    except DopplerfxError:
        return
    assert vectors.config == VectorSet(SMALL).config
    assert check_set(vectors)[1] == []


def parsed(folder, data):
    (folder / "dump.hex").write_bytes(data)
    return list(read_words(folder / "dump.hex"))


@given(
    words=st.lists(st.integers(0, 2**130), min_size=1),
    style=st.sampled_from(
        ["{:x}", "{:X}", "0x{:x}", "{:_x}", "131'h{:033x}", "/* a */{:x}", "'b{:_b}", "131'D{:d}"]
    ),
    gap=st.sampled_from(["\n", "\r\n", " ", "\t", " // ff\n", "\n\n/* 1\n2 */"]),
    encoding=st.sampled_from(["ascii", "utf-8-sig", "utf-16"]),
)
def test_hex_is_read_however_it_is_spelt(tmp_path_factory, words, style, gap, encoding):
    folder = tmp_path_factory.mktemp("hex")
    assert parsed(folder, format_words(words, 33)) == words
    assert parsed(folder, gap.join(style.format(word) for word in words).encode(encoding)) == words


@given(st.binary(max_size=40) | st.text("01afx@_/*'h \n", max_size=20).map(str.encode))
def test_any_bytes_give_words_or_a_clear_error(tmp_path_factory, data):
    try:
        words = parsed(tmp_path_factory.mktemp("hex"), data)
    except DopplerfxError as error:
        assert "dump.hex" in str(error)  # noqa: PT017
    else:
        assert all(word >= UNKNOWN for word in words)


def test_unknown_digits_and_addresses(tmp_path):
    assert parsed(tmp_path, b"@0 1 0x zz 0x0x @4 1Z") == [1, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN]
    assert parsed(tmp_path, b"UU 'dx 4'b1z") == [UNKNOWN] * 3
    with pytest.raises(DopplerfxError, match="line 2: @5 leaves a gap"):
        parsed(tmp_path, b"1\n@5 2")
