"""Our use of Numba leaves the user's alone, and no machine loads another's code."""

import numba

from dopplerfx import Config, Model
from dopplerfx.fixed import jit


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
