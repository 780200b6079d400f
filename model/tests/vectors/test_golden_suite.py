"""The golden suite stands alone: what its report claims, a wrong core cannot get past."""

import re
import subprocess

import pytest

from dopplerfx import Config, Flag
from dopplerfx.hdl.export import export
from dopplerfx.vectors import effort, search
from dopplerfx.vectors.golden import REPORT, golden_suite
from dopplerfx.vectors.vector_set import open_sets

SMALL = Config.load("small")


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    """Of `paper`, whose sets are the shortest, and from a part of the usual search."""
    folder = tmp_path_factory.mktemp("suite")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "SITE_EFFORT", search.SITE_EFFORT // 3)
        patch.setattr(search, "DECISION_EFFORT", search.DECISION_EFFORT // 30)
        golden_suite(SMALL.replace(method="paper")).write(folder)
    return folder


def run_export(folder, sets, change=None):
    export(folder, sets[0].config, "mine", sets)
    if change:
        change(folder / "rtl")
    return subprocess.run(["make", "-C", folder], capture_output=True, text=True, check=False)


@pytest.mark.ci
def test_the_rtl_passes_the_searched_sets(suite, tmp_path):
    found = [vectors for vectors in open_sets(suite) if vectors.name.startswith("found")]
    run = run_export(tmp_path, found)
    assert found
    assert run.returncode == 0
    assert re.search(rf"^PASS.* in {len(found)} sets", run.stdout, re.M)


@pytest.mark.ci
@pytest.mark.parametrize(
    ("site", "file", "instance", "is_rare"),
    [
        ("h", "ls", "to_h", True),
        ("z", "weights", "to_z", True),
        ("rsqrt", "gram_schmidt", "root", False),
    ],
)
def test_a_core_that_breaks_one_sites_ties_upward_fails(
    suite, tmp_path, site, file, instance, is_rare
):
    """The sets that the manifests name for a rare tie are enough. A common one needs no search."""

    def upward(rtl):
        path = rtl / f"mine_{file}.v"
        pattern = rf"\.ROUNDING\(ROUNDING\)(?=[^;]*\) {instance}\b)"
        text, count = re.subn(pattern, ".ROUNDING(`MINE_HALF_UP)", path.read_text())
        assert count == 1
        path.write_text(text)

    def shows_an_even_tie(vectors):
        lines = (line.split(": ") for line in vectors.manifest["source"].get("shows", ()))
        even = re.compile(r"even tie|ties")
        return any(site in sites.split(", ") and even.search(events) for sites, events in lines)

    if is_rare:
        sets = [vectors for vectors in open_sets(suite) if shows_an_even_tie(vectors)]
    else:
        sets = [vectors for vectors in open_sets(suite) if "found" not in vectors.name]
    assert sets
    run = run_export(tmp_path, sets, upward)
    assert run.returncode != 0
    assert "wrong result" in run.stdout


@pytest.mark.ci
def test_the_report_names_what_was_reached_and_what_was_not(suite):
    shown, _, missed = (suite / REPORT).read_text().partition("Not reached")
    assert re.search(r"^  h\b.*: ties, round up, top bit, overflow, underflow, flag$", shown, re.M)
    assert all(name.lower() in shown for name in Flag.__members__)
    # A tie needs a denominator of 2**54, and it has 52 bits.
    assert "eta: positive ties" in missed


def test_every_lag_is_reached(search_effort):
    search_effort(0.02)
    assert "lag: 1, 2, 4, 8, 16, 32\n" in golden_suite(SMALL).report.partition("Not reached")[0]


@pytest.mark.ci
def test_the_sets_do_not_depend_on_the_number_of_cores(search_effort, monkeypatch):
    search_effort(0.03)
    suites = []
    for cores in (1, 3):
        monkeypatch.setattr(effort, "cpu_count", lambda cores=cores: cores)
        suites.append(golden_suite(SMALL.replace(method="spectral")))
    assert sum(stimulus.name.startswith("found") for stimulus in suites[0].stimuli) > 10
    assert suites[0] == suites[1]
