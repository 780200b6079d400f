"""The evidence on a study's page, and both reports in a real browser."""

import copy
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from dopplerfx import Config, Model
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.cli import main
from dopplerfx.config import METHODS
from dopplerfx.study import Study, Workers, open_result, report, run_study, worst_draw
from dopplerfx.study.histogram import count_bits, shares
from dopplerfx.study.meanings import SOURCE_MEANINGS
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.words.format import Format

RELEASED = Path(__file__).parent / "studied"
HOSTILE = "</pre><script>document.title = 'run'</script> $(touch run)"
FILE = "-it's <b> $(touch run) `touch run`;.toml"
STUDY = f"""
title = "Mine"
methods = {list(METHODS)}
config = {{ preset = "small", formats = {{ h = "fxp-s12/13" }} }}
draws = 2
signal_draws = 2
[limits]
deviation_pct = 1000
rank_agreement_pct = false
snr_error_db = false
[[scenario]]
name = "{HOSTILE}"
fd_hz = 400
level_db = [-3, 0]
[[sweep]]
formats.q = [16, 20]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / FILE).write_text(STUDY)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert main(["study", f"./{FILE}", "--out", "out", "--jobs", "1", "--journal", "."]) == 0
    return folder


@pytest.fixture(scope="module")
def result(folder):
    return open_result(folder / "out")


def through_a_shell(command, cli):
    """A real shell splits the command, and this process then runs it."""
    script = f"dopplerfx() {{ printf '%s\\0' \"$@\"; }}; {command}"
    words = subprocess.check_output(["bash", "-c", script], text=True).split("\0")[:-1]
    return cli(*words)


def doppler_hz(vectors, period):
    form = vectors.config.formats.doppler
    words = np.array([word & form.max for word in vectors.iter_words("result")])
    return words * 2.0**-form.frac / period


@pytest.mark.parametrize("method", METHODS)
def test_the_command_gives_the_words_of_the_worst_draw(cli, folder, result, method, monkeypatch):
    monkeypatch.chdir(folder)
    shown, study = result["worst_draws"][method], Study.load(FILE)
    done = through_a_shell(shown["command"], cli)
    assert done.status == 0, done.err
    assert not Path("run").exists()

    config, runs = study.setup.config.replace(method=method), []
    for case in study.setup.cases:
        for draw in case.draws(range(study.draws)):
            fixed = Model(config).process(*draw.pilots()).values("doppler") / case.symbol_period
            exact = worst_draw.float_readings(draw, config).doppler / case.symbol_period
            runs.append((np.sqrt(np.mean((fixed - exact)[case.settle :] ** 2)), fixed, exact))
    deviation, fixed, exact = max(runs, key=lambda run: run[0])
    assert shown["deviation_pct"] == pytest.approx(100 * deviation / 400)
    assert shown["fixed_hz"] == fixed[shown["symbols"]].tolist()
    assert shown["float_hz"] == exact[shown["symbols"]].tolist()
    assert np.array_equal(
        doppler_hz(VectorSet(Path(f"worst_draw_{method}")), case.symbol_period), fixed
    )
    assert cli("vectors", "--check", f"worst_draw_{method}").status == 0


@pytest.mark.parametrize(
    "content",
    [
        'config = "small"\nsymbols = 150\n[[scenario]]\ncapture = "mine.npy"',
        'config = { preset = "small", lags = [1, 4], pattern = "0,1/4" }\n[scenario]\nfd_hz = 99',
    ],
    ids=["capture", "uneven times"],
)
def test_other_kinds_of_draw_become_vector_sets_too(cli, tmp_path, monkeypatch, content):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(worst_draw, "MOST_POINTS", 20)
    np.save("mine.npy", draw_pilots(Config.load("small"), Scenario(fd_hz=400), 300, 1))
    Path("s.toml").write_text(
        f'methods = "refined"\ndraws = 2\nsignal_draws = 1\nsweep = []\n{content}'
    )
    study = Study.load("s.toml")
    with Workers(jobs=1) as workers:
        shown = run_study(study, workers)["worst_draws"]["refined"]
    assert through_a_shell(shown["command"], cli).status == 0
    fixed = doppler_hz(VectorSet(Path("worst_draw_refined")), study.setup.cases[0].symbol_period)
    assert len(shown["symbols"]) == 20
    assert shown["fixed_hz"] == fixed[shown["symbols"]].tolist()
    assert max(shown["fixed_hz"]) > 0


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        ("worst", "must read like"),
        ("ml-1-1", "no method ml"),
        ("paper-3-1", "scenarios 1 to 2"),
        ("paper-1-0", "draws 1 to 2"),
        ("paper-1-3", "draws 1 to 2"),
    ],
)
def test_a_draw_that_the_study_lacks_is_refused(cli, folder, tmp_path, draw, message):
    done = cli("study", folder / FILE, "--draw", draw, "--out", tmp_path / "out")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err
    assert not (tmp_path / "out").exists()


def test_a_draw_too_long_for_a_vector_set_is_refused(cli, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(worst_draw, "MAX_SYMBOLS", 100)
    done = cli("study", folder / FILE, "--draw", "paper-1-1", "--out", tmp_path / "out")
    assert done.status == 2
    assert "a vector set holds 100" in done.err


@pytest.mark.parametrize(("old", "new"), [("fd_hz = 400", "fd_hz = 401"), ("s12/13", "s13/14")])
def test_the_command_refuses_a_study_that_has_changed(cli, result, tmp_path, monkeypatch, old, new):
    monkeypatch.chdir(tmp_path)
    Path(FILE).write_text(STUDY.replace(old, new))
    done = through_a_shell(result["worst_draws"]["paper"]["command"], cli)
    assert done.status == 2
    assert "no longer the draw that the report shows" in done.err


def test_each_value_counts_at_its_highest_bit():
    form, wide = Format(True, 4, 2), Format(True, 12, 10)  # from -2, in steps of 1/4
    values = np.array([0, 0.1, -0.24, 0.25, -0.5, 0.99, 1, -1.9, -2, wide.max / 2**10, 9])
    found = count_bits(values, form, wide)
    assert found == {
        "zeros": 1,
        "bits": {"-4": 1, "-3": 1, "-2": 1, "-1": 2, "0": 2, "1": 2, "3": 1},
    }
    assert shares(found, form) == {"overflow_pct": 100 * 3 / 11, "underflow_pct": 100 * 2 / 11}


@pytest.mark.parametrize("method", METHODS)
def test_every_signal_has_a_histogram_and_those_of_h_are_of_the_draws(folder, result, method):
    rows = {row["signal"]: row for row in result["signals"] if row["method"] == method}
    counted = {
        row["signal"] for row in result["histograms"] if row["method"] == method and row["bits"]
    }
    assert counted == {name for name in rows if not name.endswith("table")}

    cases = Study.load(folder / FILE).setup.cases
    pilots = [draw.pilots() for case in cases for draw in case.draws(range(2))]
    parts = np.abs(np.array([y * x.conj() for y, x in pilots])[:, cases[0].settle :].view(float))
    one_value = 100 / parts.size
    assert rows["h"]["overflow_pct"] == pytest.approx(100 * np.mean(parts >= 0.25), abs=one_value)
    assert rows["h"]["underflow_pct"] == pytest.approx(100 * np.mean(parts < 2**-13), abs=one_value)
    assert min(rows["h"]["overflow_pct"], rows["h"]["underflow_pct"]) > one_value


def test_no_interval_is_drawn_shorter_than_it_is():
    result = copy.deepcopy(open_result(RELEASED))
    intervals = [(0, 1.8, 5.67), (1e-5, 0.003, 0.004)]
    for key, rows in (("deviation_pct", result["rows"]), ("error_alone_pct", result["signals"])):
        for row, interval in zip(rows, intervals, strict=False):
            row |= dict(zip((f"{key}_low", key, f"{key}_high"), interval, strict=True))
    for figure, along in ((report._sweep(result, "formats.q"), 1), (report._signals(result), 0)):
        (axes,) = figure.axes
        (bars,) = axes.containers[0].lines[2]
        drawn = [tuple(segment[:, along]) for segment in bars.get_segments()]
        least, most = (axes.get_xlim(), axes.get_ylim())[along]
        for low, _, high in intervals:
            assert pytest.approx((low, high)) in drawn
            assert least <= low < high <= most


def test_a_study_that_the_release_stored_opens_and_still_makes_a_page(tmp_path):
    result = open_result(RELEASED)
    report.write_report(tmp_path, result)
    assert open_result(tmp_path) == result
    assert result["conclusion"]["refined"][-1][:40] in (tmp_path / "report.html").read_text("utf-8")


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver", reason="selenium is not installed")
    if not shutil.which("chromedriver"):
        pytest.skip("Debian's chromium and chromium-driver are not installed")
    options = webdriver.ChromeOptions()
    options.add_argument("--headless")
    options.add_argument("--window-size=1250,1000")
    options.add_argument("--disable-dev-shm-usage")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")  # so it has no network
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # as root, Chromium starts only so
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def find(where, selector):
    return where.find_elements("css selector", selector)


def cells(browser, table):
    """The text of every row but the headings."""
    script = "return [...arguments[0].rows].slice(1).map(r => [...r.cells].map(c => c.innerText))"
    return browser.execute_script(script, table)


def opened(browser, page):
    browser.get(page.as_uri())
    assert browser.get_log("browser") == []  # where a breach of the policy would show
    assert browser.execute_script("return [...document.images].every(x => x.naturalWidth > 0)")
    assert browser.execute_script("return document.images.length") > 0
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.execute_script("return document.body.scrollWidth <= window.innerWidth")


def test_the_study_in_a_browser(browser, folder, result):
    opened(browser, folder / "out" / "report.html")
    assert browser.title == "Mine"
    assert HOSTILE in find(browser, "#conclusion")[0].text
    commands = [draw["command"] for draw in result["worst_draws"].values()]
    assert [pre.text for pre in find(browser, "pre")] == commands

    changed, unchanged = find(browser, "#lengths td.changed"), find(browser, "#lengths td")[1]
    assert [cell.text for cell in changed] == ["s16/14", "s20/18"]
    colours = {x.value_of_css_property("background-color") for x in (changed[0], unchanged)}
    assert len(colours) == 2

    tables = find(browser, "table.ranges")
    assert len(tables) == len(METHODS)
    for table in tables:
        rows = cells(browser, table)
        assert [row[1] for row in rows] == [SOURCE_MEANINGS[row[0]] for row in rows]
        h = find(table, "tr")[1 + [row[0] for row in rows].index("h")]
        band = find(h, "rect.format")[0].rect
        assert find(h, "rect.overflow")[0].rect["x"] < band["x"]
        assert find(h, "rect.inside")[-1].rect["x"] == band["x"]
        assert find(h, "rect.underflow")[-1].rect["x"] == band["x"] + band["width"]


def test_tables_sort_by_value_with_blanks_last(browser, folder):
    browser.get((folder / "out" / "report.html").as_uri())
    table = find(browser, "table.sortable")[-1 - len(find(browser, "details"))]
    headings, unsorted = find(table, "th button"), cells(browser, table)
    column = [heading.text for heading in headings].index("Range")
    for descending in (False, True):
        headings[column].click()
        rows = cells(browser, table)
        texts = [row[column] for row in rows]
        values = [float(text.replace(",", "")) for text in texts if text != "\N{EN DASH}"]
        assert values == sorted(values, reverse=descending)
        assert set(texts[len(values) :]) == {"\N{EN DASH}"}
        assert sorted(rows) == sorted(unsorted)
    assert max(values) >= 1000 > 8 >= min(values)  # as text, these would sort otherwise
    headings[0].send_keys("\n")
    assert [row[0] for row in cells(browser, table)] == sorted(row[0] for row in unsorted)


def test_the_policy_lets_no_other_script_run(browser, folder, tmp_path):
    page = (folder / "out" / "report.html").read_text(encoding="utf-8")
    (tmp_path / "page.html").write_text(page.replace("<h1>", f"{HOSTILE}<h1>"), encoding="utf-8")
    browser.get((tmp_path / "page.html").as_uri())
    assert browser.title == "Mine"
    assert "Content Security Policy" in browser.get_log("browser")[0]["message"]


def test_the_optimizers_page_in_a_browser(browser, cli, tmp_path):
    (tmp_path / "spec.toml").write_text(
        'config = "small"\ndraws = 1\nconfirm_draws = 1\ncandidates = 10\n'
        f'[[scenario]]\nname = "{HOSTILE}"\nfd_hz = 400\nsnr_db = [30, 10]\n'
        "[limits]\ndeviation_pct = 5\nrank_agreement_pct = false\nsnr_error_db = false\n"
    )
    places = ["--out", tmp_path / "out", "--journal", tmp_path]
    assert cli("optimize", tmp_path / "spec.toml", *places, "--jobs", 1).status == 0
    opened(browser, tmp_path / "out" / "report.html")
    assert browser.title != "run"
    tables = find(browser, "table.sortable")
    (table,) = (x for x in tables if cells(browser, x)[0][0].startswith(HOSTILE))
    unsorted = cells(browser, table)
    find(table, "th button")[0].click()
    assert cells(browser, table) == unsorted[::-1]
