from pathlib import Path

import pytest

from dopplerfx.vectors.vector_set import VectorSet

VECTORS = VectorSet(Path(__file__).parents[2] / "vectors/paper_odd_gaps")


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
    assert "holds no words" in compare([]).err
    assert "line 2: 'time=5' is not" in compare([1, "time=5"]).err
