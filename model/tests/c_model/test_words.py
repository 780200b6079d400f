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
from dopplerfx.vectors import suite
from dopplerfx.vectors.vector_set import VectorSet

# One for each core
COMMITTED = [f"{method}_odd_gaps" for method in METHODS]
COMMITTED += ["refined_bursts_gaps", "spectral_guarded_missing_rows"]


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
    stimuli = suite.suite(config, suite.usual_length(config), 1)
    folder = export_of(tmp_path, config, stimuli)
    require_pass(folder, {"GCC": variables("gcc", "-O3", "-march=native")})


@pytest.mark.ci
@needs_other_builds
@pytest.mark.parametrize("core", ["paper", "refined", "spectral --guard", "envelope"])
def test_a_whole_golden_suite(tmp_path, cli, core):
    """The other cores' are where CI searches anyway: in test_timed.py, and in the tutorial."""
    assert (
        cli("export", "--config", "small", "--method", *core.split(), "--out", tmp_path).status == 0
    )
    require_pass_everywhere(tmp_path)
