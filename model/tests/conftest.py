import os
from pathlib import Path
from types import SimpleNamespace

# The matrices are tiny, so BLAS threads only fight the other test workers for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from dopplerfx.cli import main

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
