"""The mutation run's own checks. `make mutation` is the run."""

import re

import mutate
import pytest
import seed_slips
from checkout import ROOT
from mutate import EQUIVALENT, EQUIVALENT_IN_SMALL, Result, listed_in
from mutation import lines
from mutation.elaborate import has_fault
from mutation.judges import Benches, ExportedVectors
from mutation.mutant import Mutant
from mutation.slips import SLIPS, with_slip

from dopplerfx.hdl.design import rtl_files
from dopplerfx.regress.runner import make_jobs
from dopplerfx.vectors.vector_set import VectorSet

COMMITTED = VectorSet(ROOT / "vectors/paper_odd_gaps")
MUTANTS = {str(mutant): mutant for mutant in mutate.all_mutants()}
BROKEN = Mutant("sign", "dfx_mdl", "does not compile", "module dfx_mdl (")


def test_every_module_and_every_kind_of_fault_has_mutants():
    assert len(MUTANTS) == len(mutate.all_mutants())
    assert {m.kind for m in MUTANTS.values()} == set(mutate.KINDS)
    wiring = {*lines.LEFT_OUT, "dfx_ram", "dfx_requantize"}
    assert {m.module for m in MUTANTS.values()} | wiring == {path.stem for path in rtl_files()}


def test_every_mutant_is_in_some_method_and_a_method_has_its_own():
    def modules(methods, own):
        return {m.module for m in mutate.of_methods(list(MUTANTS.values()), methods, own)}

    assert modules(mutate.CORES, own=False) == {mutant.module for mutant in MUTANTS.values()}
    whole, own = modules(["spectral"], own=False), modules(["spectral"], own=True)
    assert {"dfx_decimate", "dfx_butterfly", "dfx_root"} < own
    assert {"dfx_lane", "dfx_decibels"} < whole - own
    assert "dfx_means" not in whole


def test_every_listed_equivalent_is_still_a_mutant():
    listed = listed_in(EQUIVALENT) | listed_in(EQUIVALENT_IN_SMALL)
    assert listed_in(EQUIVALENT)
    assert listed_in(EQUIVALENT_IN_SMALL)
    assert {re.sub(r" \(in [\w ]+\)$", "", line) for line in listed} - set(MUTANTS) == set()


def test_at_most_one_slip_in_twenty_is_excused_as_equivalent():
    slips = {name for name, mutant in MUTANTS.items() if mutant.kind in lines.FAULTS}
    assert len(slips & listed_in(EQUIVALENT)) <= len(slips) / 20


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("dfx_mdl: tail <= tail [+ -> -] value;", True),
        ("dfx_mdl: cost <= {product, [1'b0 -> 1'b1] } - square_logs;", False),
        ("dfx_ls: to_h rounds floor", True),
        ("dfx_ls: to_h wraps", True),
        ("dfx_ls: to_h lacks its lowest bit", True),
        ("dfx_ls: to_h lacks its highest bit", True),
        (
            "dfx_mdl: if (!held && (updates_32 <= [WARMUP halved] )) flags[`DFX_WARMUP] <= 1'b1;",
            True,
        ),
        ("dfx_mdl: no [updates <= 0;] at a reset", True),
    ],
)
def test_the_benches_verdicts(name, verdict):
    jobs = make_jobs([COMMITTED], lambda config: ["ls", "mdl"])
    assert Benches(jobs).catches(MUTANTS[name]) is verdict


def test_the_trackers_bench_alone_catches_wrapping_at_coef():
    (job,) = make_jobs([COMMITTED], lambda config: ["tracker"], only=[])
    assert Benches([job]).catches(MUTANTS["dfx_weights: to_coef wraps"]) is True


def test_a_mutant_that_does_not_compile_counts_for_nothing():
    assert Benches(make_jobs([COMMITTED], lambda config: ["mdl"])).catches(BROKEN) is None


@pytest.mark.ci
def test_the_vectors_verdicts(tmp_path):
    judge = ExportedVectors(tmp_path, [[COMMITTED]])
    assert judge.catches(MUTANTS["dfx_weights: to_z lacks its lowest bit"]) is True
    assert judge.catches(MUTANTS["dfx_ls: to_h wraps"]) is False  # nothing clips in this set
    assert judge.catches(BROKEN) is None


def test_a_fault_is_tried_only_where_its_line_is_part_of_the_design():
    even, uneven = mutate.small("refined"), mutate.BURSTS
    for name, having in (("scale", even), ("to_doppler", uneven)):
        mutant = MUTANTS[f"dfx_inverse_j0: {name} rounds floor"]
        assert [x for x in (even, uneven) if has_fault(x, "inverse_j0", mutant)] == [having]


@pytest.mark.parametrize("slip", SLIPS)
def test_each_slip_still_has_its_place_in_the_model(slip):
    path, text = with_slip(seed_slips.PACKAGE, slip)
    assert text != path.read_text()
    compile(text, path, "exec")


def test_a_sample_has_as_many_of_each_kind_and_follows_its_seed():
    first, again, other = (mutate.sample(MUTANTS.values(), 3, seed, bool) for seed in (1, 1, 2))
    assert [mutant.kind for mutant in first] == [kind for kind in mutate.KINDS for _ in range(3)]
    assert first == again != other


def test_the_run_passes_only_at_the_goal_and_with_no_equivalent_caught():
    nine = {str(n): Result("sign", caught=True, equivalent=False) for n in range(9)}
    missed, excused = Result("sign", False, False), Result("sign", False, True)
    assert mutate.report(nine | {"a": missed, "b": excused}, 0.9)
    assert not mutate.report(nine | {"a": missed, "b": missed}, 0.9)
    assert not mutate.report(nine | {"a": missed}, 1.0)
    assert not mutate.report(nine | {"a": Result("sign", True, True)}, 0.9)
    assert not mutate.report({}, 0.9)
