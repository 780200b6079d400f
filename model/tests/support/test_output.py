import pytest

from dopplerfx import DopplerfxError
from dopplerfx.support.output import LEDGER, OutputFolder, atomic_file


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LEDGER)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def write(folder, files, force=False, fail=False):
    with OutputFolder(folder, force).staged() as scratch:
        for name, text in files.items():
            (scratch / name).parent.mkdir(exist_ok=True)
            (scratch / name).write_text(text)
        if fail:
            raise KeyboardInterrupt


def test_a_second_run_replaces_ours_and_keeps_theirs(tmp_path):
    write(tmp_path / "out", {"a/x": "1", "b/y": "1"})
    (tmp_path / "out/a/notes").write_text("mine")
    write(tmp_path / "out", {"c/z": "2"})
    assert contents(tmp_path) == {"out/a/notes": "mine", "out/c/z": "2"}
    assert not (tmp_path / "out/b").exists()


def test_their_folder_or_file_is_replaced_only_when_forced(tmp_path):
    (tmp_path / "x").write_text("mine")
    with pytest.raises(DopplerfxError, match="--force"):
        write(tmp_path, {"y": "1"})
    write(tmp_path, {"y": "1"}, force=True)
    with pytest.raises(DopplerfxError, match="x was not written by dopplerfx"):
        write(tmp_path, {"x": "2", "y": "2"})
    assert contents(tmp_path) == {"x": "mine", "y": "1"}


def test_an_interrupted_run_leaves_what_was_there(tmp_path):
    write(tmp_path / "old", {"x": "1"})
    for name in ("old", "new"):
        with pytest.raises(KeyboardInterrupt):
            write(tmp_path / name, {"x": "2"}, fail=True)
    with pytest.raises(ZeroDivisionError), atomic_file(tmp_path / "old/x") as scratch:
        scratch.write_text(str(1 / 0))
    assert contents(tmp_path) == {"old/x": "1"}
    assert [path.name for path in tmp_path.iterdir()] == ["old"]


def test_a_ledger_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "precious").write_text("mine")
    write(tmp_path / "out", {"x": "1"})
    (tmp_path / "out" / LEDGER).write_text("x\n../precious\n")
    write(tmp_path / "out", {"y": "1"})
    assert contents(tmp_path) == {"precious": "mine", "out/y": "1"}


@pytest.mark.parametrize("place", ["file", "file/below"])
def test_a_place_that_cannot_be_written_is_named(tmp_path, place):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(DopplerfxError, match=f"cannot write.*{place}"):
        write(tmp_path / place, {"x": "1"})
