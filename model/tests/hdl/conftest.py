import shutil

import pytest
from socs import QUICK, export


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return export(tmp_path_factory.mktemp("soc"), QUICK)


@pytest.fixture
def core(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")
