"""The manual's examples run, and its tables and links are today's."""

import dataclasses
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from c_exports import STRICT, export_of, needs_other_builds, require_pass_everywhere
from checkout import ROOT

import dopplerfx
from dopplerfx import Config
from dopplerfx.cli import build_parser
from dopplerfx.config import METHODS, facts_of
from dopplerfx.config.pattern import Pattern
from dopplerfx.cost import timing
from dopplerfx.hdl import tools
from dopplerfx.vectors import suite

DOCS = ROOT / "docs"
PAGES = {path.relative_to(DOCS).as_posix(): path for path in sorted(DOCS.rglob("*.md"))}
PAGES["README.md"] = ROOT / "README.md"
SPECTRAL_RMSE = 0.015  # the target at 400 Hz, from symbol 194 on


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page].read_text(), re.DOTALL)


def test_the_api_page_runs_and_lists_every_name():
    exec("\n".join(blocks("api.md", "python")), {})
    assert all(f"`{name}`" in PAGES["api.md"].read_text() for name in dopplerfx.__all__)


def test_every_command_line_parses():
    lines = [line for page in PAGES for text in blocks(page, "sh") for line in text.splitlines()]
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("dopplerfx ")]
    assert len(commands) > 15
    for command in commands:
        if command[-1] != "\\":
            build_parser().parse_args(command[1:])


@pytest.fixture
def beside_the_sample(tmp_path, monkeypatch):
    """A folder with only the sample capture that the manual tells a user to make."""
    monkeypatch.chdir(tmp_path)
    exec(blocks("inputs.md", "python")[0], {})


def commands_in(text):
    return [
        shlex.split(line) for line in re.findall(r"^(?:# +)?dopplerfx (.*)", text, re.MULTILINE)
    ]


def test_the_readmes_recording_is_the_sample(beside_the_sample, cli):
    (command,) = [c for c in commands_in(PAGES["README.md"].read_text()) if c[0] == "estimate"]
    result = cli(*command)
    assert result.status == 0
    assert float(re.search(r"([\d.]+) Hz", result.out)[1]) == pytest.approx(
        400, rel=3 * SPECTRAL_RMSE
    )


def test_the_receiver_page_runs_and_has_each_links_range_and_delay(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    page = PAGES["receiver.md"].read_text()
    for name, text in re.findall(r"This is `(\w+\.toml)`.*?```toml\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(text)
    for script in blocks("receiver.md", "python"):
        exec(script, {})
    commands = commands_in(page)
    assert {command[0] for command in commands} == {"estimate", "vectors"}
    for command in commands:
        result = cli(*command)
        assert (result.status, result.err.count("warning")) == (0, 0), command
        if command[0] == "estimate":
            assert float(re.search(r"([\d.]+) Hz", result.out)[1]) == pytest.approx(300, rel=0.1)
    rows = re.findall(r"\| `([\w.]+)` \| (\d+) \| (\d+) \|", page)
    assert len(rows) == 4
    for source, range_hz, delay_ms in rows:
        config = Config.load(source)
        first = Pattern.parse(config.pattern or "0/1").number(config.first_valid_symbol)
        assert round(facts_of(config).doppler_range / config.symbol_period) == int(range_hz)
        assert 1e3 * first * config.symbol_period == pytest.approx(int(delay_ms), abs=0.51)


def test_the_study_of_a_capture_runs_on_the_sample(beside_the_sample, cli):
    example = Path(shutil.copy(DOCS / "examples/capture.toml", "."))
    (command,) = commands_in(example.read_text())
    assert cli(*command, "--jobs", 1, "--journal", "journal").status == 0
    assert "estimates.npy" in Path("build/capture/report.html").read_text()


@pytest.mark.ci
@needs_other_builds
def test_the_tutorial_runs_as_typed(tmp_path):
    """In a copy of the checkout, since it edits the RTL. Its export tests the C model too."""
    for folder in ("model/dopplerfx", "rtl", "cocotb_tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(tmp_path / "model")}
    steps = re.findall(r"```(sh|text)\n(.*?)```", PAGES["tutorial.md"].read_text(), re.DOTALL)
    statuses = []
    for language, text in steps:
        if language == "sh":
            options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
            typed = subprocess.run(["sh", "-ec", text], check=False, **options)
            statuses.append(typed.returncode)
        else:
            assert all(line in typed.stdout for line in text.splitlines()), typed
    assert statuses == [0, 0, 0, 0, 0, 1, 0]
    require_pass_everywhere(tmp_path / "build/tutorial/core")


def test_the_examples_of_verilog_and_of_the_c_model_compile(tmp_path):
    config = Config()
    core = export_of(tmp_path, config, [suite.constant(config, 1, 1)], name="doppler")
    (core / "mine.v").write_text(blocks("rtl.md", "verilog")[0])
    (core / "mine.c").write_text(blocks("c-model.md", "c")[0])
    for command in (
        [tools.require("iverilog"), "-g2005", "-s", "speedometer", "-f", "files.f", "mine.v"],
        ["gcc", "-std=c99", *STRICT, "-Ic", "-c", "mine.c"],
    ):
        built = subprocess.run(command, cwd=core, capture_output=True, text=True, check=False)
        assert (built.returncode, built.stdout, built.stderr) == (0, "", "")


def links(page):
    """The file and the anchor of each link within the repository."""
    prose = re.sub(r"```.*?```|`[^`]*`", "", PAGES[page].read_text(), flags=re.DOTALL)
    return re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose)


def test_links_are_found_with_and_without_an_anchor():
    assert {bool(anchor) for _, anchor in links("README.md")} == {False, True}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target, anchor in links(page):
        path = PAGES[page].parent / (target or PAGES[page].name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_reference_tables_match_the_code(tmp_path):
    for name, form in Config().formats.items():
        assert f"| `{name}` | `{str(form)[4:]}` |" in PAGES["formats.md"].read_text()
    for name, bits in dataclasses.asdict(Config().tables).items():
        assert f"| `{name}` | {bits} |" in PAGES["formats.md"].read_text()
    for field in dataclasses.fields(Config):
        assert re.search(rf"\| `\[?{field.name}\]?` \|", PAGES["configuration.md"].read_text())
    for formula in (timing.period, timing.latency):
        cells = " | ".join(f"{formula(Config(method=method)):,}" for method in METHODS)
        assert cells in PAGES["rtl.md"].read_text()
    (tmp_path / "example.toml").write_text(blocks("configuration.md", "toml")[0])
    assert Config.load(tmp_path / "example.toml").pilots == 100
