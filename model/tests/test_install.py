"""The package as a user gets it: in a new environment, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from checkout import ROOT

from dopplerfx.config import METHODS
from dopplerfx.hdl import tools
from dopplerfx.support.textfile import read_toml

pytestmark = pytest.mark.ci

SCRIPTS = Path(sysconfig.get_path("scripts"))
READERS = ("inputs/test_containers", "inputs/test_arrays", "inputs/test_iq", "api/test_estimate")
STUDY = """
config = "small"
draws = 2
signal_draws = 1
[[sweep]]
formats.q = [14]
"""


def run(*command, cwd, status=0):
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    # Without this environment's Python extras, but with an Icarus that `make` unpacked into it
    folders = [folder for folder in os.get_exec_path() if Path(folder) != SCRIPTS]
    environment["PATH"] = os.pathsep.join([*folders, str(cwd.parent / "icarus")])
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def work(tmp_path):
    """An empty folder, beside a new environment."""
    (tmp_path / "my work").mkdir()
    (tmp_path / "icarus").mkdir()
    for tool in ("iverilog", "vvp"):
        (tmp_path / "icarus" / tool).write_text(f'#!/bin/sh\nexec "{tools.require(tool)}" "$@"\n')
        (tmp_path / "icarus" / tool).chmod(0o755)
    run(sys.executable, "-m", "venv", tmp_path / "new env", cwd=tmp_path / "my work")
    return tmp_path / "my work"


def pip(work, *arguments):
    return run(work.parent / "new env/bin/python", "-m", "pip", "--quiet", *arguments, cwd=work)


def test_the_declared_lower_bounds_work(work):
    """They go in first, so installing dopplerfx must also leave them, cocotb 2.0 among them."""
    declared = read_toml(ROOT / "pyproject.toml")["project"]["dependencies"]
    assert all(">=" in each for each in declared)
    lowest = [each.replace(">=", "==") for each in declared]
    pip(work, "install", *lowest)
    before = pip(work, "freeze").splitlines()
    pip(work, "install", ROOT)
    assert set(pip(work, "freeze").splitlines()) > set(before)

    python, command = (work.parent / "new env/bin" / name for name in ("python", "dopplerfx"))
    run(command, "doctor", cwd=work)
    run(command, "vectors", "--check", ROOT / "vectors", cwd=work)
    run(command, "vectors", "--config", "small", "--fd", "300", "--out", "set", cwd=work)
    assert run(command, "regress", "--vectors", "set", cwd=work).count("ok   refined") == 7
    run(command, "demo", cwd=work)
    run(command, "export", "--config", "small", "--vectors", "set", "--out", "core", cwd=work)
    (work / "study.toml").write_text(STUDY)
    run(command, "study", "study.toml", "--out", "study", cwd=work)
    # The readers of recordings are what use h5py, SigMF and SciPy's files.
    pip(work, "install", "hypothesis")
    readers = [ROOT / f"model/tests/{name}.py" for name in READERS]
    run(python, "-m", "pytest", "-q", "-p", "no:cacheprovider", *readers, cwd=work)


def test_every_job_runs_from_an_install(tmp_path, work):
    venv = tmp_path / "new env"
    pip(work, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    pip(work, "install", next(tmp_path.glob("*.whl")))

    def installed():
        package = next(venv.glob("lib/*/site-packages/dopplerfx"))
        return {path: path.stat().st_mtime_ns for path in package.rglob("*")}

    before, command = installed(), venv / "bin/dopplerfx"
    small = ["--config", "small", "--method", "paper"]
    run(command, "vectors", *small, "--out", "my vectors", cwd=work)
    said = run(command, "regress", "--vectors", "my vectors/gaps", cwd=work)
    assert said.count("ok   paper_p8") == 7
    run(command, "export", "--vectors", "my vectors", "--out", "my core", cwd=work)
    assert "PASS" in run("make", "-C", "my core", cwd=work)
    (work / "my study.toml").write_text(STUDY)
    run(command, "study", "my study.toml", "--out", "my study", cwd=work)
    assert (work / "my study/report.html").stat().st_size > 1000
    assert '.[synth]"' in run(command, "synth", cwd=work, status=2)
    assert installed() == before


def test_an_install_from_git_has_every_file_of_the_package_the_rtl_and_the_benches(work):
    pip(work, "install", "--no-deps", "--no-compile", "--target", "site", f"git+{ROOT.as_uri()}")
    package = work / "site/dopplerfx"
    installed = {path.relative_to(package).as_posix() for path in package.rglob("*.*")}
    listing = ["git", "-C", ROOT, "ls-tree", "-r", "--name-only", "HEAD"]
    own = run(*listing, "model/dopplerfx", cwd=work).replace("model/dopplerfx/", "").split()
    shipped = [f"shipped/{name}" for name in run(*listing, "rtl", "cocotb_tests", cwd=work).split()]
    assert installed == {*own, *shipped}


def from_conda_forge(work, *packages):
    """The folder of their programs."""
    if not shutil.which("micromamba"):
        pytest.skip("micromamba is not installed")
    prefix = work.parent / "conda"
    run("micromamba", "create", "-y", "-q", "-p", prefix, "-c", "conda-forge", *packages, cwd=work)
    return prefix / "bin"


def assert_each_methods_core_passes(command, icarus, work):
    assert re.search(rf"^iverilog .*\b{icarus}\.\d", run(*command, "doctor", cwd=work), re.M)
    for method in METHODS:
        vectors = ROOT / f"vectors/{method}_odd_gaps"
        said = run(*command, "regress", "--vectors", vectors, "--block", "core", cwd=work)
        assert f"ok   {method}" in said


def test_icarus_13_and_python_3_13(work):
    programs = from_conda_forge(work, "iverilog=13", "python=3.13", "pip")
    run(programs / "python", "-m", "pip", "install", "--quiet", ROOT, cwd=work)
    run(programs / "dopplerfx", "vectors", "--check", ROOT / "vectors", cwd=work)
    assert_each_methods_core_passes([programs / "dopplerfx"], 13, work)


def test_icarus_12(work):
    path = f"PATH={from_conda_forge(work, 'iverilog=12')}{os.pathsep}{os.defpath}"
    if shutil.which("iverilog", path=SCRIPTS):
        pytest.skip("the Icarus in this environment comes before any other")
    assert_each_methods_core_passes(["env", path, sys.executable, "-m", "dopplerfx"], 12, work)
