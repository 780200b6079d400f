import pytest
from checkout import ROOT

from dopplerfx import Flag
from dopplerfx.vectors.vector_set import VectorSet

VECTORS = VectorSet(ROOT / "vectors/paper_odd_gaps")


@pytest.fixture
def compare(cli, tmp_path):
    def run(words, name="dump.txt", *options):
        text = "".join(f"{w}\n" if isinstance(w, str) else f"{w:x}\n" for w in words)
        (tmp_path / name).write_text(text)
        return cli("compare", "--vectors", VECTORS.folder, tmp_path / name, *options)

    return run


def test_a_right_dump_passes_with_or_without_tlast(compare):
    words = VECTORS.words("result")
    assert compare(words).status == 0
    bare = compare([word & 2**104 - 1 for word in words])
    assert (bare.status, "tdata only" in bare.out) == (0, True)
    assert compare(VECTORS.words("ls"), "ls.hex").status == 0
    assert compare(VECTORS.words("ls"), "dump.txt", "--stage", "ls").status == 0


def test_the_first_wrong_stage_is_named_with_the_size_of_the_error(compare, cli, tmp_path):
    ls, result = VECTORS.words("ls"), VECTORS.words("result")
    h_im = VECTORS.streams["ls"].unpack(ls[30])["h_im"]
    ls[30] -= 3 << 13
    result[0] += 1
    compare(ls, "ls.hex"), compare(result, "result.hex")
    run = cli("compare", "--vectors", VECTORS.folder, tmp_path)
    assert run.status == 1
    assert (
        f"stage ls, symbol 2, element 4: h_im expected {h_im}, got {h_im - 3} (-3 LSB)" in run.out
    )
    assert "result" not in run.out
    assert "latency" not in run.out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda w: ["xxxx", 0, *w], "the dump is 2 words late"),
        (lambda w: [0, *w[:-1]], "the dump is 1 word late"),
        (lambda w: w[3:], "the dump is 3 words early"),
        (lambda w: w[:-2], "the dump ends here"),
        (lambda w: [*w, w[-1]], "goes on past the end"),
        (lambda w: [*w[:5], "1x", *w[6:]], "symbol 5, element 0: expected"),
        (lambda w: [w[0] | 1 << 31, *w[1:]], "differs between the fields"),
        (lambda w: [w[0] ^ 1 << 104, *w[1:]], "tlast expected 1, got 0"),
    ],
)
def test_a_wrong_dump_fails_with_its_cause(compare, change, message):
    run = compare(change(VECTORS.words("result")))
    assert run.status == 1
    assert message in run.out


def test_an_empty_or_garbled_dump_is_an_error(compare):
    empty, garbled = compare([]), compare([1, "time=5"])
    assert (empty.status, garbled.status) == (2, 2)
    assert "holds no words" in empty.err
    assert "line 2: 'time=5' is not" in garbled.err


@pytest.mark.parametrize(("radix", "style"), [("bin", "{:0105b}"), ("dec", "{:d}")])
def test_another_radix_is_named_and_then_read(compare, radix, style):
    words = VECTORS.words("result")
    run = compare([style.format(word) for word in words])
    assert run.status == 2
    assert "wider than the 105 bits of result" in run.err
    assert f"add --radix {radix}" in run.err
    assert compare([style.format(word) for word in words], "dump.txt", "--radix", radix).status == 0
    words[3] ^= 1
    run = compare([style.format(word) for word in words], "dump.txt", "--radix", radix)
    assert (run.status, "symbol 3, element 0: doppler" in run.out) == (1, True)


def test_a_decimal_dump_that_fits_as_hexadecimal_is_not_blamed_on_the_design(compare):
    run = compare([f"{word % 2**11}" for word in VECTORS.words("rank")], "rank.txt")
    assert (run.status, "the dump is decimal" in run.err) == (2, True)


@pytest.mark.parametrize("wide", ["f" * 28, "1" * 3000, "9" * 5000], ids=len)
def test_an_over_wide_word_is_refused(compare, wide):
    run = compare([*VECTORS.words("result")[:2], wide])
    assert run.status == 2
    assert "word 2 is wider than" in run.err or "line 3" in run.err


def test_flags_are_named_and_the_input_is_given(compare):
    ls, inputs = VECTORS.words("ls"), VECTORS.words("input")
    ls[25] ^= (Flag.SILENCE | Flag.SATURATED) << 26
    run = compare(ls, "ls.hex")
    assert (
        f"flags expected none, got silence+saturated; from input word 25, {inputs[25]:x}" in run.out
    )
    assert "wrong flags: silence+saturated" in run.out
    assert "LSB" not in run.out


def test_nothing_in_a_folder_is_passed_over_in_silence(compare, cli, tmp_path):
    compare(VECTORS.words("ls"), "ls.hex"), compare([0], "results.hex"), compare([0], "ETA.txt")
    run = cli("compare", "--vectors", VECTORS.folder, tmp_path)
    assert (run.status, run.out.split()[:2]) == (0, ["ok", "ls"])
    assert run.warnings[0].startswith("not compared: ETA.txt, results.hex;")
    assert run.warnings[1].endswith("diag.hex, modes.hex, rank.hex, corr.hex, eta.hex, result.hex")
    (tmp_path / "ls.hex").unlink()
    run = cli("compare", "--vectors", VECTORS.folder, tmp_path)
    assert (run.status, "but it has ETA.txt, results.hex" in run.err) == (2, True)
    run = cli("compare", "--vectors", VECTORS.folder, VECTORS.path("result"))
    assert "compared with itself" in run.warnings[0]
