"""A search runs once, and what is kept of it can never stand in for another."""

import pytest

from dopplerfx import Config
from dopplerfx.vectors import kept_finds, search
from dopplerfx.vectors.golden import golden_suite
from dopplerfx.vectors.kept_finds import MOST_KEPT, kept


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(kept_finds, "cache_root", lambda: tmp_path / "dopplerfx")
    return tmp_path / "dopplerfx/searches"


def test_a_second_suite_is_the_same_and_needs_no_search(monkeypatch):
    monkeypatch.setattr(search, "SITE_EFFORT", search.SITE_EFFORT // 500)
    monkeypatch.setattr(search, "DECISION_EFFORT", 0)
    config = Config.load("small").replace(method="paper")
    first = golden_suite(config)
    assert first.stimuli[-1].name.startswith("found")

    monkeypatch.setattr(search, "_search", lambda tally, seed: [])
    assert golden_suite(config) == first
    for other in (golden_suite(config, seed=2), golden_suite(config.replace(alpha=0.99))):
        assert not other.stimuli[-1].name.startswith("found")


def test_other_sources_search_again(tmp_path, monkeypatch):
    monkeypatch.setattr(kept_finds, "_PACKAGE", tmp_path)
    (tmp_path / "block.py").write_text("LIMIT = 1")
    assert (kept("question", lambda: 1), kept("question", lambda: 2)) == (1, 1)
    (tmp_path / "block.py").write_text("LIMIT = 2")
    assert kept("question", lambda: 2) == 2


def test_a_damaged_file_costs_only_time(folder):
    kept("question", lambda: list(range(1000)))
    (path,) = folder.iterdir()
    path.write_bytes(path.read_bytes()[:100])
    assert (kept("question", lambda: 1), kept("question", lambda: 2)) == (1, 1)


def test_it_works_without_a_cache(folder):
    folder.parent.write_text("a file is in the folder's place")
    assert (kept("question", lambda: 1), kept("question", lambda: 2)) == (1, 2)


def test_the_cache_does_not_grow_for_ever(folder):
    for number in range(MOST_KEPT + 2):
        kept(number, list)
    assert len(list(folder.iterdir())) == MOST_KEPT
