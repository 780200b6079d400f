"""What a method says of itself is what its models do, and shared code needs to know no more."""

import ast

import numpy as np
import pytest
from checkout import PACKAGE

import dopplerfx
from dopplerfx import Config, Model
from dopplerfx.config import METHODS, facts_of
from dopplerfx.config.facts import FACTS, AllSettings, keys_of
from dopplerfx.config.settings import Settings
from dopplerfx.fixed.decisions import SHARED_DECISIONS
from dopplerfx.fixed.sites import SHARED_SITES
from dopplerfx.methods import BY_NAME, DECISIONS, SITES

OWN_PLACES = (PACKAGE / "methods", PACKAGE / "config/facts", PACKAGE / "config/presets.py")
SHARED = {
    path: list(ast.walk(ast.parse(path.read_text())))
    for path in PACKAGE.rglob("*.py")
    if not any(map(path.is_relative_to, OWN_PLACES))
}


def test_shared_code_never_asks_for_a_methods_name():
    asked = []
    for path, nodes in SHARED.items():
        for node in nodes:
            if isinstance(node, ast.Compare | ast.Subscript | ast.MatchValue):
                names = [x.value for x in ast.iter_child_nodes(node) if isinstance(x, ast.Constant)]
                asked += [f"{path.name}:{node.lineno}" for name in names if name in METHODS]
    assert len(SHARED) > 100
    assert asked == []


def test_shared_code_names_no_setting_and_no_signal_that_only_one_method_has():
    own = {key.rpartition(".")[2] for key in keys_of(AllSettings) if key not in keys_of(Settings)}
    assert {"window", "twiddle"} < own
    own -= {"power"}  # which is also a field of every method's streams and of a study's rows
    named = []
    for path, nodes in SHARED.items():
        for node in nodes:
            text = ast.unparse(node) if isinstance(node, ast.Attribute) else ""
            is_read = any(text.endswith((f"config.{name}", f"formats.{name}")) for name in own)
            is_quoted = isinstance(node, ast.Constant) and node.value in own
            if is_read or (is_quoted and path.name != "frame.py"):  # a baseline has its own window
                named.append(f"{path.name}:{node.lineno}")
    assert named == []


def test_both_registries_have_the_same_methods():
    assert {name: method.facts for name, method in BY_NAME.items()} == FACTS


@pytest.mark.parametrize("method", METHODS)
def test_the_shared_blocks_find_their_sites_and_decisions_in_the_same_rows(method):
    core = BY_NAME[method].model
    for own, shared, every in (
        (core.SITES, SHARED_SITES, SITES),
        (core.DECISIONS, SHARED_DECISIONS, DECISIONS),
    ):
        assert list(own)[: len(shared)] == list(shared)
        assert own.items() <= every.items()  # so no other method means something else by a name


@pytest.mark.filterwarnings("ignore::UserWarning")  # a pure tone is no channel for any of them
@pytest.mark.parametrize("method", METHODS)
def test_what_a_method_says_is_what_its_models_do(method):
    config = Config.load("small").replace(method=method)
    pilots = np.exp(0.05j * np.arange(100))[:, None] * np.ones(config.pilots)
    pilots += 0.03 * np.random.default_rng(1).normal(size=pilots.shape)
    facts = facts_of(config)
    for engine in ("fixed", "float"):
        result = dopplerfx.estimate(pilots, config=config, engine=engine)
        held, early = (result.flags & flag != 0 for flag in (dopplerfx.Flag.HELD, 1))
        assert held.sum() == facts.refill + facts.longest_gap
        assert early.sum() == facts.first_valid_symbol
        assert result.lag[-1] in facts.lags
        assert np.isfinite(result.snr_db[-1]) == facts.measures_snr
    assert Model(config, trace=True).process(0.1 * pilots[:1]).words("q").shape[1] == facts.trackers
