"""The C model gives the Python model's words, on every stream and with every compiler."""

import pytest
from c_exports import (
    export_of,
    needs_other_builds,
    require_pass,
    require_pass_everywhere,
    variables,
)
from checkout import ROOT
from random_configs import SEEDS, random_config

from dopplerfx import Config
from dopplerfx.config import METHODS, facts_of
from dopplerfx.hdl.export import export
from dopplerfx.methods.refined import BURSTS
from dopplerfx.vectors import powers, suite, upsets
from dopplerfx.vectors.long_sets import long_sets
from dopplerfx.vectors.vector_set import VectorSet

# One for each core
COMMITTED = [f"{method}_odd_gaps" for method in METHODS]
COMMITTED += ["refined_bursts_gaps", "spectral_guarded_missing_rows"]


def plain_sets(config, seed):
    """Those of the golden suite that need no search."""
    facts, symbols = facts_of(config), suite.usual_length(config)
    corners = [*upsets.CORNERS] * bool(facts.longest_gap)
    corners += [*powers.CORNERS] * (not facts.needs_phase)
    return [*suite.suite(config, symbols, seed), *(make(config, symbols, seed) for make in corners)]


@pytest.mark.parametrize("name", COMMITTED)
def test_the_committed_vectors(tmp_path, name):
    vectors = VectorSet(ROOT / "vectors" / name)
    export(tmp_path, vectors.config, "mine", [vectors])
    require_pass(tmp_path, {"GCC": variables("gcc", "-O0")})


@pytest.mark.ci
@needs_other_builds
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_legal_configuration(tmp_path, seed):
    config = random_config(seed)
    symbols, scenario = facts_of(config).recovery + 40, suite.paper_scenario(config, 400, 15)
    stimuli = [suite.fading(config, scenario, symbols, seed)]
    stimuli += [corner(config, 12, seed) for corner in (suite.full_scale, suite.faint, suite.gaps)]
    require_pass_everywhere(export_of(tmp_path, config, stimuli))


@pytest.mark.ci
def test_the_fastest_build(tmp_path):
    config = Config(method="spectral", guard=True)
    folder = export_of(tmp_path, config, plain_sets(config, 1))
    require_pass(folder, {"GCC": variables("gcc", "-O3", "-march=native")})


@pytest.mark.ci
@needs_other_builds
@pytest.mark.parametrize(
    "config",
    [
        *(Config.load("small").replace(method=method) for method in METHODS),
        Config.load("small").replace(method="spectral", guard=True),
        BURSTS,
    ],
    ids=[*METHODS, "guard", "lags"],
)
def test_the_sets_that_outlast_every_memory(tmp_path, config):
    stimuli = [*plain_sets(config, 1), *long_sets(config, 1)]
    require_pass_everywhere(export_of(tmp_path, config, stimuli))


@pytest.mark.ci
@needs_other_builds
@pytest.mark.parametrize("core", [*METHODS, "spectral --guard"])
def test_a_whole_golden_suite(tmp_path, cli, core):
    """Those of the cores with `lags` are in test_timed.py, which searches for them anyway."""
    options = ["--config", "small", "--method", *core.split()]
    assert cli("export", *options, "--out", tmp_path).status == 0
    require_pass_everywhere(tmp_path)
