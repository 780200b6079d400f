import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

# The matrices are tiny, so BLAS threads only fight the other test workers for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from dopplerfx.cli import main
from dopplerfx.hdl import tools

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """The folder with `captures/` and `formats/`, whose licences keep it out of the repository."""
    folder = os.environ.get("DOPPLERFX_TEST_DATA")
    if not folder:
        pytest.skip("DOPPLERFX_TEST_DATA does not name the folder of third-party captures")
    return Path(folder)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: `cli("vectors", "--out", folder).status`."""

    def run(*argv):
        try:
            status = main([str(arg) for arg in argv])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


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
