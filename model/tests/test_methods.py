"""A method is one object, and the layers of the package keep to their jobs."""

import ast
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

import dopplerfx
from dopplerfx import Config, Model
from dopplerfx.config import METHODS
from dopplerfx.fixed.jit import COMPILED_LAYERS
from dopplerfx.methods import method_of

PACKAGE = Path(dopplerfx.__file__).parent


def test_shared_code_never_asks_for_a_methods_name():
    asked = []
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Compare | ast.Subscript | ast.MatchValue):
                names = [x.value for x in ast.iter_child_nodes(node) if isinstance(x, ast.Constant)]
                asked += [f"{path.name}:{node.lineno}" for name in names if name in METHODS]
    assert asked == []


@pytest.mark.parametrize("method", METHODS)
def test_what_a_method_says_is_what_its_models_do(method):
    config = Config.load("small").replace(method=method)
    pilots = np.exp(0.05j * np.arange(100))[:, None] * np.ones(config.pilots)
    pilots += 0.03 * np.random.default_rng(1).normal(size=pilots.shape)
    about = method_of(config)
    for engine in ("fixed", "float"):
        result = dopplerfx.estimate(pilots, config=config, engine=engine)
        held, early = (result.flags & flag != 0 for flag in (dopplerfx.Flag.HELD, 1))
        assert (held.sum(), early.sum()) == (about.refill, about.refill + about.warmup)
        assert result.lag[-1] in about.lags
        assert np.isfinite(result.snr_db[-1]) == about.measures_snr
    assert Model(config, trace=True).process(0.1 * pilots[:1]).words("q").shape[1] == about.trackers


def test_the_cache_key_covers_every_source_of_compiled_code():
    for method in METHODS:
        method_of(Config(method=method)).model()
    compiling = [
        module
        for name, module in list(sys.modules.items())
        if name.startswith("dopplerfx.")
        and name != "dopplerfx.reference.ml"  # one function, which Numba caches by its own file
        and any(isinstance(value, Dispatcher) for value in vars(module).values())
    ]
    assert len(compiling) > 10
    for module in compiling:
        text = Path(module.__file__).read_text()
        assert module.__name__.split(".")[1] in COMPILED_LAYERS
        for layer, names in re.findall(r"^from \.\.(\w+)\S* import (.*)", text, re.MULTILINE):
            # Compiled code cannot call a method's object; its answers arrive as arguments.
            assert layer in COMPILED_LAYERS or names in ("Method", "method_of"), module.__name__
