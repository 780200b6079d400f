import re
import shutil
import subprocess

import pyslang
import pytest

from dopplerfx import Config
from dopplerfx.cli import main
from dopplerfx.config import METHODS, PRESETS
from dopplerfx.cost.timing import longest_wait
from dopplerfx.errors import DopplerfxError
from dopplerfx.hdl import names
from dopplerfx.vectors import suite
from dopplerfx.vectors.writer import write_set

SMALL = Config.load("small").replace(method="paper")
SYMBOLS = 14  # more than the core holds, so that a stall reaches its input


def export(folder, config, *options, lengths=(SYMBOLS,)):
    """An export with short sets, which has then been moved."""
    for seed, symbols in enumerate(lengths):
        each = suite.fading(config, suite.paper_scenario(config, 400, 15), symbols, seed)
        write_set(folder / f"sets/fading {seed}", config, each.words, each.source)
    command = ["export", "--vectors", folder / "sets", "--out", folder / "first", *options]
    assert main(list(map(str, command))) == 0
    return (folder / "first").rename(folder / "moved core")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return export(tmp_path_factory.mktemp("export"), SMALL, "--name", "mine")


@pytest.fixture
def core(original, tmp_path):
    return shutil.copytree(original, tmp_path / "core")


def make(folder):
    return subprocess.run(["make", "-C", folder], capture_output=True, text=True, check=False)


def edit(path, change):
    path.write_text("".join(change(path.read_text().splitlines(keepends=True))))


@pytest.mark.parametrize("method", METHODS)
def test_a_moved_export_passes_its_own_bench(tmp_path, method):
    folder = export(tmp_path, SMALL.replace(method=method), lengths=(1, SYMBOLS))
    run = make(folder)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "Comparing the result stream" in run.stdout
    assert f"PASS: {1 + SYMBOLS} results in 2 sets" in run.stdout
    assert Config.load(folder / "config.toml") == SMALL.replace(method=method)


@pytest.mark.parametrize(
    ("preset", "method"),
    [(x, y) for x in PRESETS for y in (["refined"] if "lags" in PRESETS[x] else METHODS)],
)
def test_a_strict_compiler_takes_every_export(tmp_path, slang, preset, method):
    config = Config.load(preset).replace(method=method)
    slang(export(tmp_path, config, lengths=(1,)))


def test_a_mismatch_gives_the_time_the_set_and_both_words(core):
    path = core / "vectors/0_fading_0/result.hex"
    right = path.read_text().split()[5]
    wrong = f"{int(right, 16) ^ 1:x}"
    edit(path, lambda lines: [*lines[:5], f"{wrong}\n", *lines[6:]])
    run = make(core)
    assert run.returncode != 0
    assert f"expected {wrong}, got {right}\n  doppler: expected" in run.stdout
    assert re.search(r"FAIL: at \d+ ns, set 0_fading_0, symbol 5: wrong result", run.stdout)


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("result.hex", lambda x: x[:2], "result.hex is damaged"),
        ("result.hex", lambda x: x + x[:1], "too many words"),
        ("result.hex", lambda x: ["x" * 27 + "\n"], "result.hex is damaged"),
        ("input.hex", lambda x: ["x" * 17 + "\n"], "input.hex is damaged"),
        ("input.hex", lambda x: x[:20], "no result"),
        ("input.hex", None, "cannot open"),
    ],
)
def test_its_bench_fails_on_damaged_or_missing_words(core, file, change, message):
    path = core / "vectors/0_fading_0" / file
    edit(path, change) if change else path.unlink()
    run = make(core)
    assert run.returncode != 0
    assert message in run.stdout


def test_its_bench_reads_vectors_with_windows_line_ends(core):
    paths = list(core.glob("vectors/*/*.hex"))
    assert {"input.hex", "result.hex"} <= {path.name for path in paths}
    for path in paths:
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert make(core).returncode == 0


# A user's core in place of ours: it passes each signal through, unless a test says otherwise.
PASSED_THROUGH = {"reset": "rst", "s_axis_tready": "ready", "m_axis_tvalid": "valid"}
STAND_IN = """
module mine (
    input wire clk, rst, s_axis_tlast, s_axis_tvalid, m_axis_tready,
    input wire [63:0] s_axis_tdata,
    output wire s_axis_tready, m_axis_tlast, m_axis_tvalid,
    output wire [103:0] m_axis_tdata
);
  wire reset, ready, valid;
  reg was_reset = 0, in_symbol = 0;
  integer blocked = 0;  // cycles for which both streams have waited
  ours inner (
      clk, reset, s_axis_tdata, s_axis_tlast, s_axis_tvalid, ready,
      m_axis_tdata, m_axis_tlast, valid, m_axis_tready
  );
  always @(posedge clk) begin
    was_reset <= rst;
    if (s_axis_tvalid && ready) in_symbol <= !s_axis_tlast;
    blocked <= s_axis_tvalid && !ready && valid && !m_axis_tready ? blocked + 1 : 0;
    if (%s) $display("ERROR: an assertion failed");
  end
  assign %s;
endmodule
"""


def make_with_stand_in(core, error="0", **signals):
    top = core / "rtl/mine.v"
    assignments = ", ".join(f"{k} = {v}" for k, v in (PASSED_THROUGH | signals).items())
    ours = top.read_text().replace("module mine ", "module ours ")
    top.write_text(ours + STAND_IN % (error, assignments))
    return make(core)


@pytest.mark.parametrize("in_reset", ["1'b1", "1'bx"])
def test_its_bench_obeys_the_reset_rules_of_axi4_stream(core, in_reset):
    edit(core / "tb/mine_tb.v", lambda x: [y.replace("CYCLES = 1;", "CYCLES = 3;") for y in x])
    assert "RESET_CYCLES = 3;" in (core / "tb/mine_tb.v").read_text()
    run = make_with_stand_in(
        core,
        error="(rst || was_reset) && s_axis_tvalid !== 0",
        s_axis_tready=f"rst ? {in_reset} : ready",
    )
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"error": "was_reset"}, "FAIL: the design reported an error"),
        ({"reset": "rst && !in_symbol"}, "wrong result"),
        ({"s_axis_tready": f"ready || blocked == {longest_wait(SMALL) // 2}"}, "wrong result"),
        ({"m_axis_tvalid": "valid && blocked != 20"}, "changed before it was taken"),
    ],
    ids=["assertion", "no reset in mid-symbol", "loses a word when full", "withdraws a result"],
)
def test_its_bench_fails_a_faulty_core(core, fault, message):
    run = make_with_stand_in(core, **fault)
    assert run.returncode != 0
    assert message in run.stdout


def test_fusesoc_runs_the_bench_and_fails_on_a_wrong_word(core, fusesoc):
    good = fusesoc(core, "mine")
    edit(core / "vectors/0_fading_0/result.hex", reversed)
    bad = fusesoc(core, "mine")
    assert (good.returncode, "PASS: " in good.stdout) == (0, True), good.stdout + good.stderr
    assert bad.returncode != 0
    assert "symbol 0: wrong result" in bad.stdout


def test_two_cores_live_in_one_design(tmp_path):
    command = ["iverilog", "-g2005", "-o", tmp_path / "both.vvp"]
    for preset in ("small", "odd"):
        config = Config.load(preset).replace(method="paper")
        folder = export(tmp_path / preset, config, lengths=(4,))
        bench = next(folder.glob("tb/*.v"))
        text = bench.read_text().replace('"vectors/', f'"{folder}/vectors/')
        bench.write_text(text.replace("$finish;", "#200000 $finish;"))  # let the other one end
        command += [f"-I{folder}/rtl", bench, *folder.glob("rtl/*.v")]
    subprocess.run(command, check=True)
    said = subprocess.check_output(["vvp", "-n", tmp_path / "both.vvp"], text=True)
    assert said.count("PASS") == 2


@pytest.mark.parametrize(
    "name", ["9lives", "a b", "x; rm", "", "small", "s_until", "bool", "clk", "Aux", "verilator_x"]
)
def test_a_name_that_some_tool_would_reject_is_refused(cli, tmp_path, name):
    run = cli("export", "--name", name, "--out", tmp_path / "out")
    assert run.status == 2
    assert run.err.count("\n") == 1  # said at once, before any search for vectors
    assert repr(name) in run.err
    assert not list(tmp_path.iterdir())


def test_a_name_that_makes_a_keyword_of_a_module_is_refused():
    with pytest.raises(DopplerfxError, match="keyword first_match"):
        names.check_name("first", ["module dfx_match;"], "")


@pytest.mark.parametrize("name", ["dfx", "dfx_core", "NAME", "core", "block", "set", "tb", "_"])
def test_a_name_that_the_export_uses_for_something_else_does_no_harm(tmp_path, slang, name):
    folder = export(tmp_path, SMALL, "--name", name, lengths=(1,))
    slang(folder)
    assert make(folder).returncode == 0


def test_the_keywords_are_exactly_those_of_a_strict_lexer():
    sources, memory, problems = (
        pyslang.SourceManager(),
        pyslang.BumpAllocator(),
        pyslang.Diagnostics(),
    )
    options = pyslang.parsing.LexerOptions()
    options.languageVersion = pyslang.LanguageVersion.v1800_2023
    text = sources.assignText(" ".join(names.KEYWORDS))
    lexer = pyslang.parsing.Lexer(text, memory, problems, sources, options)
    kinds = {lexer.lex().kind.name for _ in names.KEYWORDS}
    assert kinds == {k for k in pyslang.parsing.TokenKind.__members__ if k.endswith("Keyword")}


def test_the_strict_compiler_objects_to_a_missing_timescale(core, slang, capfd):
    edit(core / "rtl/mine.v", lambda x: ["`resetall\n", *(y for y in x if "timescale" not in y)])
    with pytest.raises(AssertionError):
        slang(core)
    assert "does not have a time scale" in "".join(capfd.readouterr())
