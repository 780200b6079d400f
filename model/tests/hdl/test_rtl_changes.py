"""The RTL can be changed in one place: a unit's depth, or the lags. Its assertions guard that."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from dopplerfx import Config
from dopplerfx.config import METHODS, facts_of
from dopplerfx.config.facts import refined
from dopplerfx.config.streams import streams
from dopplerfx.cost import timing
from dopplerfx.fixed.parameters import _shared_parameters
from dopplerfx.hardware import latencies
from dopplerfx.hardware.rtl import RTL
from dopplerfx.hdl import tools
from dopplerfx.hdl.design import TEMPLATES, rtl_files, wrapper
from dopplerfx.hdl.simulator import Design, build_icarus
from dopplerfx.vectors import suite
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.vectors.writer import write_set

# One more register in a unit: the text to find in its file, and what takes its place
EXTRA_STAGE = {
    "table": [
        ("  reg [EXACT_BITS-1:0] exact;", "  reg [EXACT_BITS-1:0] exact, extra;"),
        ("      exact <= ", "      exact <= extra; extra <= "),
    ],
    "square": [
        ("  reg [5:0] shift;", "  reg [5:0] shift; reg [PRODUCT_BITS-1:0] extra;"),
        ("      value <= clamped;", "      value <= clamped; extra <= product;"),
        ("}}, product};", "}}, extra};"),
    ],
    "round": [
        ("  reg sticky;", "  reg sticky; reg [W-1:0] extra;"),
        ("      y <= ", "      y <= extra; extra <= "),
    ],
    "requantize": [
        ("  wire clipping;", "  wire clipping; reg [WORD-1:0] extra; reg extra_clipped;"),
        ("      y <= ", "      y <= extra; extra <= "),
        ("      clipped <= ", "      clipped <= extra_clipped; extra_clipped <= "),
    ],
    "multiply": [
        ("  reg [B_BITS-1:0] digits;", "  reg [B_BITS-1:0] digits; reg [A_BITS+B_BITS-1:0] extra;"),
        ("product <= 0", "extra <= 0"),
        ("product <= (product", "extra <= (extra"),
        ("endmodule", "always @(posedge clk) product <= extra; endmodule"),
    ],
    "lane": [
        ("] rr, ii, ri, ir;", "] rr, ii, ri, ir, extra_rr, extra_ii, extra_ri, extra_ir;"),
        *((f" {p} <= ", f" {p} <= extra_{p}; extra_{p} <= ") for p in ("rr", "ii", "ri", "ir")),
    ],
}
UPDATES = 6  # symbols after the first that gives a Doppler


def edit(path, old, new):
    text = path.read_text()
    assert text.count(old) == 1
    path.write_text(text.replace(old, new))


@pytest.fixture
def set_lags(monkeypatch):
    """The model keeps each configuration's parameters, which then hold other lags."""
    _shared_parameters.cache_clear()
    yield lambda lags: monkeypatch.setattr(refined, "EVEN_LAGS", lags)
    _shared_parameters.cache_clear()


def deepened(folder, units, raised=True):
    rtl = Path(shutil.copytree(RTL, folder / "rtl"))
    for unit in units:
        for old, new in EXTRA_STAGE[unit]:
            edit(rtl / f"dfx_{unit}.v", old, new)
        if raised:
            header = rtl / "dfx_defs.vh"
            line = re.search(rf"(`define DFX_{unit.upper()}_LATENCY\S*) (.*)", header.read_text())
            edit(header, line[0], f"{line[1]} ({line[2]} + 1)")
    return rtl


def simulate(folder, rtl, bench, stdin="", **parameters):
    design = Design((bench, *folder.glob("top.v"), *rtl_files(rtl)), bench.stem, (rtl,))
    command = [tools.require("vvp"), "-n", *build_icarus(design, folder, parameters=parameters)]
    run = subprocess.run(
        command, cwd=folder, input=stdin, capture_output=True, text=True, check=True
    )
    return run.stdout.splitlines()


def run_core(folder, rtl, config, template, stdin="", **parameters):
    (folder / "top.v").write_text(wrapper(config, "top"))
    in_bits = streams(config)["input"].width
    return simulate(folder, rtl, TEMPLATES / template, stdin, IN_BITS=in_bits, **parameters)


def results(folder, rtl, config, doppler_hz=400):
    """The result words of the RTL and of the model, on a fading channel."""
    scenario = suite.paper_scenario(config, doppler_hz, 20)
    stimulus = suite.fading(config, scenario, facts_of(config).recovery + UPDATES, seed=1)
    write_set(folder / "set", config, stimulus.words, stimulus.source)
    vectors = VectorSet(folder / "set")
    stdin = "".join(f"{word:x}\n" for word in vectors.words("input"))
    digits = streams(config)["result"].digits
    expected = [f"{word:0{digits}x}" for word in vectors.words("result")]
    return run_core(folder, rtl, config, "pipe.v", stdin), expected


@pytest.mark.parametrize(
    "method", [pytest.param(x, marks=[pytest.mark.ci] * (x != "paper")) for x in METHODS]
)
@pytest.mark.parametrize(
    "units",
    [
        list(EXTRA_STAGE),
        *(
            pytest.param([unit], marks=pytest.mark.ci)
            for unit in ("table", "square", "round", "requantize", "multiply", "lane")
        ),
    ],
    ids="+".join,
)
def test_a_deeper_unit_gives_the_same_words(tmp_path, units, method):
    config = Config.load("small").replace(method=method)
    got, expected = results(tmp_path, deepened(tmp_path, units), config)
    assert got == expected


@pytest.mark.parametrize("unit", EXTRA_STAGE)
def test_a_deeper_unit_needs_its_latency_raised(tmp_path, unit):
    config = Config.load("small").replace(method="paper")
    got, expected = results(tmp_path, deepened(tmp_path, [unit], raised=False), config)
    assert got != expected


def test_the_formulas_follow_the_latencies(tmp_path, monkeypatch):
    config = Config.load("odd").replace(method="paper")
    before, rtl = timing.tracker_cycles(config), deepened(tmp_path, EXTRA_STAGE)
    monkeypatch.setattr(latencies, "HEADER", rtl / "dfx_defs.vh")
    (period,) = run_core(tmp_path, rtl, config, "rate.v", PILOTS=config.pilots)
    assert int(period) == timing.tracker_cycles(config) > before


@pytest.mark.parametrize(
    ("lags", "doppler_hz", "best"),
    [
        ((1, 4, 16), 50, 16),
        ((1, 4, 16), 800, 4),
        ((1,), 400, 1),
        pytest.param((1, 2, 4, 8, 16, 64, 128), 5, 128, marks=pytest.mark.ci),
    ],
)
def test_the_rtl_follows_the_lags_of_the_model(tmp_path, set_lags, lags, doppler_hz, best):
    set_lags(lags)
    config = Config.load("small").replace(method="refined")
    got, expected = results(tmp_path, RTL, config, doppler_hz)
    assert got == expected
    chosen = {streams(config)["result"].unpack(int(word, 16))["lag"] for word in got}
    assert best in chosen


FIFO_BENCH = """
module bench;
  parameter PUSHES = 0;
  reg clk = 0;
  integer cycle = 0;
  always #1 clk = !clk;
  always @(posedge clk) cycle <= cycle + 1;
  dfx_fifo #(.WIDTH(1), .ADDRESS_BITS(2)) fifo (
      .clk(clk), .rst(cycle == 0), .push(cycle <= PUSHES), .data(1'b0), .last(1'b0),
      .m_axis_tready(1'b0));
  initial #40 begin $display("survived"); $finish; end
endmodule
"""


def test_a_fifo_that_overflows_ends_the_simulation(tmp_path):
    bench, capacity = tmp_path / "bench.v", 4 + 1
    bench.write_text(FIFO_BENCH)
    assert simulate(tmp_path, RTL, bench, PUSHES=capacity) == ["survived"]
    (said,) = simulate(tmp_path, RTL, bench, PUSHES=capacity + 1)
    assert said.startswith("ERROR: a word was pushed into a full FIFO, in bench.fifo")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("sequencer", "+ `DFX_ROUND_LATENCY;", ";", "before its last sum came out of the lanes"),
        ("sequencer", "+ SCALAR_WAIT;", "+ SCALAR_WAIT - 1;", "before its last weight was made"),
        ("gram_schmidt", "`DFX_DIAG_LATENCY;", "20;", "before its row of R was made"),
        ("framer", "last <= full;", "last <= 1'b1;", "did not end in the lanes' last row"),
        ("tracker", ".last(last_column)", ".last(1'b1)", "diagonal did not have MAX_RANK beats"),
        ("refined_tracker", "beat == LAST_BEAT", "1'b1", "a beat for each column and lag"),
        ("noise", "READY = RATIO", "READY = 1000 + RATIO", "before the SNR was ready"),
        ("refined", "no_result ? 0 : lag", "3", "lag is not a power of two"),
        ("paper_tracker", ".last(last_column)", ".last(1'b1)", "diagonals did not have MAX_RANK"),
    ],
)
def test_a_broken_promise_is_named(tmp_path, set_lags, file, old, new, message):
    set_lags((1,))  # so that the history fills at once
    rtl = Path(shutil.copytree(RTL, tmp_path / "rtl"))
    edit(rtl / f"dfx_{file}.v", old, new)
    method = "paper" if file.startswith("paper") else "refined"
    got, _ = results(tmp_path, rtl, Config.load("small").replace(method=method))
    assert re.match(f"ERROR: .*{message}", got[-1])
