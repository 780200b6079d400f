"""Our use of Numba leaves the user's alone, loads no stale code, and can be switched off."""

import os
import pickle
import shutil
import subprocess
import sys

import grimp
import numba
import numpy as np
import pytest
from checkout import PACKAGE, ROOT
from numba.core.dispatcher import Dispatcher
from random_configs import SEEDS, random_config

from dopplerfx import Config, Model
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.config import METHODS, ROUNDING_MODES
from dopplerfx.fixed import jit
from dopplerfx.study.knobs import widened


def test_the_users_own_functions_compile_beside_ours(caplog):
    Model(Config.load("small"))
    names = {}
    exec("def successor(x): return x + 1", names)  # as sympy.lambdify makes functions
    with caplog.at_level("INFO", "dopplerfx"):
        assert numba.njit(names["successor"])(1) == 2
    assert not caplog.records


def test_each_kind_of_processor_has_its_own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    folders = []
    for name, features in [("skylake", "+avx2"), ("znver3", "+avx2"), ("skylake", "-avx2")] * 2:
        monkeypatch.setattr(numba.config, "CPU_NAME", name)
        monkeypatch.setattr(numba.config, "CPU_FEATURES", features)
        folders.append(jit.cache_folder())
    assert len(set(folders)) == 3
    assert folders[:3] == folders[3:]


def test_the_cache_key_covers_every_source_of_compiled_code():
    """A compiled function can take a constant from any module that its own imports, however far."""
    compiling = [
        name
        for name, module in list(sys.modules.items())
        if name.startswith(("dopplerfx.fixed.", "dopplerfx.methods."))
        and any(isinstance(value, Dispatcher) for value in vars(module).values())
    ]
    assert len(compiling) > 20
    graph = grimp.build_graph("dopplerfx", cache_dir=None)
    layers = {
        used.split(".")[1] for name in compiling for used in graph.find_upstream_modules(name)
    }
    assert layers - set(jit.COMPILED_LAYERS) == {
        "errors",
        "support",
    }  # which know nothing of a core
    users = graph.find_modules_that_directly_import("dopplerfx.fixed.jit")
    others = {name for name in users if name.split(".")[1] not in jit.COMPILED_LAYERS}
    assert others == {"dopplerfx.reference.ml"}  # one function, which Numba caches by its own file


def test_a_change_in_a_methods_folder_changes_the_key(monkeypatch, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "__file__", str(copy / "fixed/jit.py"))
    folders = {jit.cache_folder()}
    for name in ("methods/spectral/rules.py", "config/facts/spectral.py", "fixed/lanes.py"):
        (copy / name).write_text(f"{(copy / name).read_text()}\n")
        folders.add(jit.cache_folder())
    assert len(folders) == 4


def in_plain_python(script, *arguments):
    """Any warning is an error, since that is how NumPy tells of an overflow in a scalar."""
    check = "from dopplerfx.fixed.lanes import store\nassert type(store).__name__ == 'function'\n"
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", check + script, *arguments],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True, check=False,
    )  # fmt: skip
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("method", METHODS)
def test_the_model_gives_the_committed_vectors_as_plain_python(method):
    sets = sorted(ROOT.glob(f"vectors/{method}_*"))
    script = (
        "import sys, dopplerfx.cli\n"
        "sys.exit(max(dopplerfx.cli.main(['vectors', '--check', x]) for x in sys.argv[1:]))"
    )
    assert in_plain_python(script, *sets).count(": ok, ") == len(sets)


RUN_AND_PICKLE = """
import pathlib, pickle, sys, dopplerfx
path, outcomes = pathlib.Path(sys.argv[1]), []
for config, pilots in pickle.loads(path.read_bytes()):
    model = dopplerfx.Model(config)
    outcomes.append((model.process(pilots), model.saturations, model.peaks))
path.write_bytes(pickle.dumps(outcomes))
"""


def widest(method, rounding):
    return widened(Config.load("odd").replace(method=method, rounding=rounding), 48)


@pytest.mark.parametrize(
    "configs",
    [
        pytest.param(lambda: map(widest, METHODS * 2, ROUNDING_MODES), id="widest"),
        pytest.param(lambda: map(random_config, SEEDS), id="random", marks=pytest.mark.ci),
    ],
)
def test_the_vector_code_agrees_with_plain_python_at_extreme_formats(tmp_path, configs):
    """The last symbols clip."""
    runs = []
    for config in configs():
        pilots = 0.17 * draw_pilots(config, Scenario(fd_hz=400), config.first_valid_symbol + 8, 1)
        pilots[-4:] *= 20
        runs.append((config, pilots))
    path = tmp_path / "runs"
    path.write_bytes(pickle.dumps(runs))
    in_plain_python(RUN_AND_PICKLE, path)
    for (config, pilots), (plain, *statistics) in zip(
        runs, pickle.loads(path.read_bytes()), strict=True
    ):
        model = Model(config)
        stages = model.process(pilots)
        assert [
            x for x in stages.names if not np.array_equal(stages.words(x), plain.words(x))
        ] == []
        assert [model.saturations, model.peaks] == statistics
