import os
import re
import subprocess
from pathlib import Path

import pytest

from dopplerfx import Config
from dopplerfx.cli import main
from dopplerfx.hdl import tools


def make(folder):
    return subprocess.run(["make", "-C", folder], capture_output=True, text=True, check=False)


@pytest.fixture
def exported(tmp_path):
    def run(name, *options):
        assert main(["export", "--out", str(tmp_path / "first"), *options]) == 0
        return (tmp_path / "first").rename(tmp_path / name)

    return run


@pytest.mark.parametrize("method", ["paper", "refined"])
def test_a_moved_export_passes_its_own_bench(exported, method):
    folder = exported("moved core", "--config", "small", "--method", method, "--name", "mine")
    run = make(folder)
    assert run.returncode == 0, run.stdout + run.stderr
    assert re.search(r"PASS: \d\d+ results in 2 sets", run.stdout)
    assert Config.load(folder / "config.toml") == Config.load("small").replace(method=method)


def edit(path, change):
    path.write_text("".join(change(path.read_text().splitlines(keepends=True))))


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        (
            "result.hex",
            lambda x: [*x[:3], x[3][:-2] + "10"[x[3][-2] == "1"] + "\n", *x[4:]],
            "symbol 3: wrong",
        ),
        ("result.hex", lambda x: x[:2], "damaged"),
        ("result.hex", lambda x: ["x" * 27 + "\n"], "damaged"),
        ("input.hex", lambda x: x[:20], "no result"),
        ("input.hex", None, "cannot open"),
    ],
)
def test_its_bench_fails_on_wrong_or_missing_words(exported, file, change, message):
    folder = exported("core", "--config", "small", "--method", "paper")
    path = min(folder.glob(f"vectors/*/{file}"))
    edit(path, change) if change else path.unlink()
    run = make(folder)
    assert run.returncode != 0
    assert message in run.stdout


def test_fusesoc_runs_the_bench_and_fails_on_a_wrong_word(exported, tmp_path):
    folder = exported("core", "--config", "small", "--method", "paper", "--name", "mine")
    command = [tools.find("fusesoc"), "--cores-root", ".", "run", "--clean"]
    home = {f"XDG_{kind}_HOME": str(tmp_path / kind) for kind in ("CACHE", "CONFIG", "DATA")}

    def run():
        settings = {"cwd": folder, "env": os.environ | home, "capture_output": True, "text": True}
        return subprocess.run([*command, "--target", "sim", "mine"], check=False, **settings)

    good = run()
    edit(min(folder.glob("vectors/*/result.hex")), reversed)
    bad = run()
    assert (good.returncode, "PASS: " in good.stdout) == (0, True), good.stdout + good.stderr
    assert bad.returncode != 0
    assert "symbol 0: wrong result" in bad.stdout


def test_two_cores_live_in_one_design(exported, tmp_path):
    folders = [exported(c, "--config", c, "--method", "paper") for c in ("small", "odd")]
    command = ["iverilog", "-g2005", "-o", tmp_path / "both.vvp"]
    for folder in folders:
        bench = next(folder.glob("tb/*.v"))
        text = bench.read_text().replace('"vectors/', f'"{folder}/vectors/')
        bench.write_text(text.replace("$finish;", "#1500000 $finish;"))  # let the other one end
        command += [f"-I{folder}/rtl", bench, *folder.glob("rtl/*.v")]
    subprocess.run(command, check=True)
    assert (
        subprocess.check_output(["vvp", "-n", tmp_path / "both.vvp"], text=True).count("PASS") == 2
    )


@pytest.mark.parametrize("name", ["9lives", "a b", "x; rm", "wire", ""])
def test_a_name_must_be_an_identifier(cli, tmp_path, name):
    run = cli("export", "--config", "small", "--name", name, "--out", tmp_path / "out")
    assert run.status == 2
    assert repr(name) in run.err
    assert not list(Path(tmp_path).iterdir())
