import pytest

from dopplerfx.inputs import grid


@pytest.fixture
def small_blocks(monkeypatch, tmp_path):
    monkeypatch.setattr(grid, "BLOCK_VALUES", 100)
    monkeypatch.chdir(tmp_path)
