"""Nothing of the user's is lost to another run, another command, a kill or a full disk."""

import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from dopplerfx import DopplerfxError
from dopplerfx.support.output import LEDGER, OutputFolder, atomic_file

COMMAND = [sys.executable, "-m", "dopplerfx"]
CAPTURED = {"capture_output": True, "text": True, "check": False}
SMALL_SET = ["vectors", "--config", "small", "--fd", "300", "--symbols", "4"]
STUDY = """
config = "small"
methods = ["refined"]
draws = {draws}
signal_draws = 1
symbols = 300
[[scenario]]
fd_hz = [200, 400]
snr_db = 20
[[sweep]]
formats.h = [10, 12]
"""
WRITE_A_FOLDER = """
import pathlib, sys
try:
    from dopplerfx.support.output import atomic_folder
except ImportError:
    from dopplerfx.output import atomic_folder
with atomic_folder(pathlib.Path(sys.argv[1]), False) as folder:
    for name in ("manifest.json", "old.hex"):
        (folder / name).write_text("old")
"""


@pytest.fixture(autouse=True)
def own_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != LEDGER)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def write(files, command="one", force=False):
    with OutputFolder(Path("out"), force, command).staged() as scratch:
        for name, text in files.items():
            (scratch / name).write_text(text)


def test_two_commands_share_a_folder_but_not_a_file():
    write({"x": "1"})
    write({"y": "2"}, "other")
    write({"z": "3"})
    with pytest.raises(DopplerfxError, match=r"y is from `dopplerfx other`.*--force"):
        write({"y": "4"})
    assert contents("out") == {"y": b"2", "z": b"3"}


@pytest.mark.parametrize("name", ["x", "another"])
def test_a_changed_file_is_neither_replaced_nor_deleted(name):
    write({"x": "1"})
    Path("out/x").write_text("edited")
    with pytest.raises(DopplerfxError, match="x has changed since"):
        write({name: "2"})
    assert contents("out") == {"x": b"edited"}
    write({name: "2"}, force=True)
    assert contents("out") == {name: b"2"}


def test_a_file_that_changes_during_the_run_is_kept():
    write({"x": "1"})
    with (
        pytest.raises(DopplerfxError, match="has changed"),
        OutputFolder(Path("out"), False, "one").staged(),
    ):
        Path("out/x").write_text("edited")
    assert contents("out") == {"x": b"edited"}


def test_a_single_file_is_replaced_only_as_it_was_written(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def save(text, force=False):
        with atomic_file(Path("a.csv"), force) as scratch:
            scratch.write_text(text)

    save("1")
    save("2")
    Path("a.csv").write_text("edited")
    with pytest.raises(DopplerfxError, match="--force"):
        save("3")
    assert Path("a.csv").read_text() == "edited"
    save("3", force=True)
    assert Path("a.csv").read_text() == "3"


def test_a_command_keeps_its_own_input(cli):
    assert cli(*SMALL_SET, "--out", "golden").status == 0
    before = contents("golden")
    cli("regress", "--vectors", "golden", "--block", "ls", "--out", "golden")
    assert before.items() <= contents("golden").items()

    assert cli("export", "--vectors", "golden", "--out", "ip").status == 0
    before = contents("ip")
    assert "is an input" in cli("export", "--vectors", "ip/vectors", "--out", "ip").err
    assert contents("ip") == before


def test_an_input_that_the_same_command_wrote_is_not_dropped():
    write({"x": "1"})
    output = OutputFolder(Path("out"), command="one", inputs=[Path("out/x")])
    with pytest.raises(DopplerfxError, match="x is an input"), output.staged() as scratch:
        (scratch / "y").write_text("2")
    assert contents("out") == {"x": b"1"}


def test_a_folder_that_a_release_wrote_is_replaced_unless_it_was_edited(cli, releases):
    for release in releases:
        out = Path(release.commit).resolve()
        release.run(WRITE_A_FOLDER, out)
        later = time.time() + 60
        os.utime(out / "manifest.json", (later, later))
        assert "manifest.json has changed" in cli(*SMALL_SET, "--out", out).err
        os.utime(out / "manifest.json", (0, 0))
        assert cli(*SMALL_SET, "--out", out).status == 0
        assert not (out / "old.hex").exists()


@pytest.mark.parametrize("exists", [False, True])
def test_a_second_run_into_a_folder_is_refused_at_its_start(exists):
    if exists:
        write({"x": "0"})
    with OutputFolder(Path("out"), command="one").staged() as scratch:
        (scratch / "x").write_text("1")
        second = subprocess.run([*COMMAND, *SMALL_SET, "--out", "out"], **CAPTURED)
    assert second.returncode == 2
    assert f"`dopplerfx one`, process {os.getpid()}, is still writing out" in second.stderr
    assert contents(".") == {"out/x": b"1"}


def kill_once(command, is_ready):
    """Its exit status, what it said, and the processes that outlived it."""
    with subprocess.Popen([*COMMAND, *command], stderr=subprocess.PIPE, text=True) as run:
        parent = psutil.Process(run.pid)
        while not is_ready(parent):
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.05)
        children = parent.children(recursive=True)
        run.terminate()
        run.wait()
        _, alive = psutil.wait_procs(children, timeout=20)
        alive = [child for child in alive if child.status() != psutil.STATUS_ZOMBIE]
        for child in alive:
            child.kill()
        assert children
        return run.returncode, run.stderr.read(), alive


def test_a_killed_study_leaves_no_worker_and_says_how_to_resume():
    Path("s.toml").write_text(STUDY.format(draws=5000))
    command = ["study", "s.toml", "--out", "run", "--jobs", "2", "--journal", "J"]
    status, said, alive = kill_once(
        command, lambda _: any(map(os.path.getsize, Path().glob("J/*")))
    )
    assert (status, alive) == (128 + signal.SIGTERM, [])
    assert "the same command resumes" in said
    assert "Traceback" not in said


def test_a_killed_regression_leaves_no_simulator_and_no_scratch(own):
    source = own.write("mine.v", {"full <= 1;": "while (1) kept = ~kept;"})
    command = ["regress", "--vectors", own.vectors.folder, "--block", "eta", "--top", "mine"]

    def simulates(parent):
        try:
            return any(child.name() == "vvp" for child in parent.children())
        except psutil.NoSuchProcess:
            return False

    status, _, alive = kill_once([*command, "--sources", source, "--out", "out"], simulates)
    assert (status, alive) == (128 + signal.SIGTERM, [])
    assert list(Path().iterdir()) == [source]


def on_a_full_disk(*command):
    """A limit on the size of a file stands in for it."""

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    return subprocess.run([*COMMAND, *command], preexec_fn=limit, **CAPTURED)


def test_a_failed_write_names_the_journal_and_the_study_resumes(cli):
    Path("s.toml").write_text(STUDY.format(draws=24))
    command = ["study", "s.toml", "--out", "run", "--jobs", "1", "--journal", "J"]
    failed = on_a_full_disk(*command)
    assert failed.returncode == 2
    assert "cannot write the journal J/" in failed.stderr
    assert "the same command resumes" in failed.stderr
    resumed = cli(*command)
    assert resumed.status == 0
    assert "resuming:" in resumed.err


def test_a_failed_write_names_the_file_and_keeps_the_last_run(cli):
    assert cli(*SMALL_SET, "--out", "golden").status == 0
    before = contents(".")
    failed = on_a_full_disk(*SMALL_SET[:-1], "200", "--out", "golden")
    assert failed.returncode == 2
    assert "cannot write golden/input.hex: File too large" in failed.stderr
    assert contents(".") == before
