import io
import os
import re
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path
from types import SimpleNamespace

# The matrices are tiny, so BLAS threads only fight the other test workers for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest
from checkout import ROOT
from hypothesis import settings

from dopplerfx import Config, Model
from dopplerfx.cli import main
from dopplerfx.config import METHODS
from dopplerfx.hdl import tools
from dopplerfx.regress import runner
from dopplerfx.vectors import search
from dopplerfx.vectors.vector_set import VectorSet

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

RELEASES = ("3f13253", "0a6fa81")


def pytest_sessionfinish(session):
    """CI sets DOPPLERFX_NO_SKIPS, so that it cannot pass without the recordings or a simulator."""
    terminal = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("DOPPLERFX_NO_SKIPS") and terminal and terminal.stats.get("skipped"):
        terminal.write_line("\nFAILED: tests were skipped, and DOPPLERFX_NO_SKIPS is set", red=True)
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session", autouse=True)
def compiled_once():
    """Parallel workers share out the cores to compile, or else each would compile them all."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        first, workers = int(worker.removeprefix("gw")), os.environ["PYTEST_XDIST_WORKER_COUNT"]
        cores = [*(Config(method=method) for method in METHODS), Config(lags=(1,))]
        cores.append(Config.load("nr_dmrs"))
        for config in cores[first :: int(workers)]:
            Model(config).process(np.zeros((1, config.pilots)), times=[0] if config.lags else None)


@pytest.fixture(scope="session")
def test_data():
    """The folder with `captures/` and `formats/`, whose licences keep it out of the repository."""
    folder = os.environ.get("DOPPLERFX_TEST_DATA")
    if not folder:
        pytest.skip("DOPPLERFX_TEST_DATA does not name the folder of third-party captures")
    return Path(folder)


class Release:
    """A released commit, unpacked from this repository's history."""

    def __init__(self, commit, folder):
        self.commit, self._folder = commit, folder
        command = [
            "git",
            "archive",
            "--format=zip",
            commit,
            "model/dopplerfx",
            "rtl",
            "cocotb_tests",
        ]
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
        if archive.returncode:
            pytest.skip(f"this copy lacks the history of release {commit}")
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)

    def run(self, script, *arguments):
        """Run Python text in a process of its own, with this release as `dopplerfx`."""
        check = f"import dopplerfx\nassert dopplerfx.__file__.startswith({str(self._folder)!r})\n"
        environment = os.environ | {"PYTHONPATH": str(self._folder / "model")}
        command = [sys.executable, "-c", check + script, *map(str, arguments)]
        subprocess.run(command, env=environment, cwd=self._folder, check=True)


@pytest.fixture(scope="session")
def releases(tmp_path_factory):
    return [Release(commit, tmp_path_factory.mktemp(commit)) for commit in RELEASES]


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: `cli("vectors", "--out", folder).status`."""

    def run(*argv):
        try:
            status = main([str(arg) for arg in argv])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        warnings = re.findall(r"^dopplerfx: warning: (.*)", err, re.MULTILINE)
        return SimpleNamespace(status=status, out=out, err=err, warnings=warnings)

    return run


@pytest.fixture
def search_effort(monkeypatch):
    """Give the search for golden vectors a share of its usual effort: `search_effort(0.01)`.

    It then runs each time, so that two searches can be compared.
    """

    def scale(share):
        monkeypatch.setattr(search, "kept", lambda question, search: search())
        for name in ("SITE_EFFORT", "DECISION_EFFORT"):
            monkeypatch.setattr(search, name, int(share * getattr(search, name)))

    return scale


@pytest.fixture
def slang():
    """Compile an export and its bench with a strict front end, as a vendor's compiler would."""
    from pyslang.driver import Driver

    def run(folder):
        (bench,) = folder.glob("tb/*.v")
        for standard in ("1364-2005", "1800-2023"):
            driver = Driver()
            driver.addStandardArgs()
            assert driver.parseCommandLine(
                f'slang --std {standard} -F "{folder}/files.f" "{bench}"'
            )
            assert driver.processOptions()
            assert driver.parseAllSources()
            assert driver.runFullCompilation(), standard

    return run


@pytest.fixture
def fusesoc(tmp_path):
    """Run the `sim` target of an export."""
    home = {f"XDG_{kind}_HOME": str(tmp_path / kind) for kind in ("CACHE", "CONFIG", "DATA")}

    def run(folder, name):
        command = [tools.find("fusesoc"), "--cores-root", ".", "run", "--clean", "--target", "sim"]
        settings = {"cwd": folder, "env": os.environ | home, "capture_output": True, "text": True}
        return subprocess.run([*command, name], check=False, **settings)

    return run


class OwnProject:
    """A user's eta block in the current folder."""

    def __init__(self, cli, monkeypatch):
        self._cli, self._monkeypatch = cli, monkeypatch
        self.vectors = VectorSet(ROOT / "vectors/paper_small_full_scale")

    def write_text(self, name, text):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"{text}\n")
        return Path(name)

    def write(self, name, changes=None):
        """The design in `designs/` of that language, with each of the changes made in turn."""
        design = "mine.vhd" if name.endswith(".vhd") else "mine.v"
        text = (Path(__file__).parent / "designs" / design).read_text()
        for old, new in (changes or {}).items():
            assert old in text
            text = text.replace(old, new)
        return self.write_text(name, text)

    def regress(self, *options, every_test=False):
        """The test of the vector set is enough for most purposes, and much the quickest."""
        jobs = partial(runner.make_jobs, golden_only=not every_test)
        block = ["--vectors", self.vectors.folder, "--block", "eta", "--top", "mine"]
        with self._monkeypatch.context() as patch:
            patch.setattr(runner, "make_jobs", jobs)
            return self._cli("regress", *block, *options)


@pytest.fixture
def own(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return OwnProject(cli, monkeypatch)
