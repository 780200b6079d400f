"""The mutation run's own checks. `make mutation` is the run."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from dopplerfx.hdl.design import rtl_files
from dopplerfx.regress.runner import make_jobs
from dopplerfx.vectors.vector_set import VectorSet

ROOT = Path(__file__).parents[2]
mutate = SimpleNamespace(**runpy.run_path(ROOT / "scripts/mutate.py"))
MUTANTS = {str(mutant): mutant for mutant in mutate.all_mutants()}


def test_every_module_and_every_kind_of_fault_has_mutants():
    assert {m.kind for m in MUTANTS.values()} == set(mutate.FAULTS)
    wiring = {"dfx_assert", "dfx_core", "dfx_ram", "dfx_requantize"}
    assert {m.module for m in MUTANTS.values()} | wiring == {path.stem for path in rtl_files()}


def test_every_listed_equivalent_is_still_a_mutant():
    assert mutate.equivalent() - set(MUTANTS) == set()


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("tail <= tail [+ -> -] value;", True),
        ("cost <= {product, [1'b0 -> 1'b1] } - square_logs;", False),
        ("costed [<= -> <] k;", None),
    ],
    ids=["killed", "equivalent", "does not compile"],
)
def test_the_verdicts(text, verdict):
    jobs = make_jobs([VectorSet(ROOT / "vectors/paper_odd_gaps")], lambda config: ["eta", "mdl"])
    assert mutate.killed(MUTANTS[f"dfx_mdl: {text}"], jobs) is verdict


def test_the_run_passes_only_at_the_goal_and_with_every_survivor_explained():
    first, second, *rest = list(MUTANTS.values())[:20]
    one_alive = {first: False} | dict.fromkeys([second, *rest], True)
    assert mutate.report(one_alive, {str(first)})
    assert not mutate.report(one_alive, set())
    assert not mutate.report(one_alive, {str(first), str(second)})
    assert not mutate.report(one_alive | {second: False}, {str(first), str(second)})
    assert not mutate.report({}, set())
