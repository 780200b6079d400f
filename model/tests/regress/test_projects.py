"""`regress` takes a project as it stands, and says once what is wrong with a set-up."""

import shutil
from pathlib import Path

import pytest

from dopplerfx.hdl import tools
from dopplerfx.hdl.pins import find_pin, reset_level

DATA = "assign m_axis_tdata = kept;"
HEAD = "module mine ("

# The block as a vendor's tools would have it, and right only if each setting and file reaches it
AS_PACKAGED = {
    HEAD: '`include "widths.vh"\nmodule mine #(parameter KEY = 0) (',
    "input wire clk,": "input wire ACLK, input wire enable, input wire [3:0] spare,",
    "input wire rst,": "input wire ARESETN, input wire [17:0] s_axis_tkeep, s_axis_tstrb, "
    "input wire s_axis_tuser,",
    "[138:0] s_axis_tdata": "[`IN_BITS-1:0] s_axis_tdata",
    "[61:0] m_axis_tdata": "[63:0] m_axis_tdata",
    "reg full;": """reg full, rst = 1, was_reset = 1;
  wire clk = ACLK;
  reg [3:0] beside[0:0], launched[0:0], computed[0:0];
  initial begin
    $readmemh("beside.hex", beside);
    $readmemh("../data/launched.hex", launched);
    $readmemh({"comp", "uted.hex"}, computed);
  end
  always @(posedge clk) begin
    rst <= !ARESETN;
    if (rst && s_axis_tvalid) $error("tvalid is high before the first edge after the reset");
  end""",
    "assign m_axis_tlast = 1;": "one unlisted (m_axis_tlast);",
    "s_axis_tready = !full": "s_axis_tready = !full || rst",
    "(s_axis_tvalid) begin": "(s_axis_tvalid && enable && &s_axis_tkeep && &s_axis_tstrb) begin",
    "full <= ": "full <= #1 ",
    "kept <= ": "kept <= #1 ",
    DATA: "assign m_axis_tdata = {2'b11, kept} ^ KEY ^ `KEY ^ keys::KEY ^ s_axis_tuser\n"
    "      ^ beside[0] ^ launched[0] ^ computed[0];",
    "s_axis_": "S00_AXIS_",
    "m_axis_": "M_AXIS_",
    "_tdata": "_TDATA",
}


@pytest.fixture
def packaged(own, monkeypatch):
    """The options for that block, from a launch folder beside the project's."""
    own.write("ip core/rtl/mine.v", AS_PACKAGED)
    for name, text in {
        "ip core/rtl/keys.sv": "package keys; localparam KEY = base::KEY + 1; endpackage",
        "ip core/rtl/base.sv": "package base; localparam KEY = 15; endpackage",
        "ip core/rtl/one.v": "module one (output wire y); assign y = 1; endmodule",
        "ip core/include/widths.vh": "`define IN_BITS 144",
        "ip core/rtl/beside.hex": "1",
        "ip core/rtl/computed.hex": "2",
        "data/launched.hex": "4",
        "ip core/rtl.f": "+incdir+include // headers\nrtl/mine.v\nrtl/*.sv /* out of order */",
        "sim/all.f": '# for simulation\n+define+KEY=8\n-F "${IP}/rtl.f"\n+acc',
    }.items():
        own.write_text(name, text)
    monkeypatch.setenv("IP", str(Path("ip core").resolve()))
    monkeypatch.chdir("sim")
    return ["-f", "all.f", "-G", f"KEY={1 ^ 2 ^ 4 ^ 8 ^ 16}", "--tie", "enable=1"]


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=pytest.mark.ci)])
def test_a_packaged_project_passes_with_no_wrapper(own, packaged, simulator):
    run = own.regress(*packaged, "--sim", simulator)
    assert run.status == 0, run.out + run.err
    assert "clock ACLK, reset ARESETN (active low), streams S00_AXIS and M_AXIS" in run.out
    assert "M_AXIS_TDATA: the top 2 bits are padding, not compared" in run.out
    of_widths = [text for text in run.warnings if text.startswith("%Warning-WIDTH")]
    assert bool(of_widths) == (simulator == "verilator")
    assert [text for text in run.warnings if text not in of_widths] == [
        "all.f, line 4: +acc is ignored",
        "not among the sources, but found beside them and used: one.v",
        "nothing drives spare; give a value with --tie spare=0",
    ]


def test_the_command_line_overrides_the_list_and_the_verdict_follows(own, packaged):
    run = own.regress(*packaged, "-D", "KEY=9")
    assert run.status == 1
    assert "-D: KEY=9 replaces KEY=8" in run.err


@pytest.mark.ci
def test_a_failed_assertion_fails_in_verilator(own):
    faulty = own.write("mine.sv", {DATA: f"{DATA} assert property (@(posedge clk) rst || !full);"})
    run = own.regress("--sources", faulty, "--sim", "verilator")
    assert run.status == 1
    assert "Assertion failed in mine" in run.out


def test_our_export_passes_by_its_file_list_or_its_top_file(own, cli):
    vectors = ["--vectors", own.vectors.folder]
    export = ["--config", "small", "--method", "paper", "--name", "theirs", "--out", "core"]
    assert cli("export", *export, *vectors).status == 0
    Path("rtl").mkdir()  # which `+incdir+rtl` must not be taken to mean
    run = cli("regress", *vectors, "-f", "core/files.f", "--top", "theirs")
    assert (run.status, run.warnings) == (0, [])
    assert "words of result\n" in run.out
    run = cli("regress", *vectors, "--sources", "core/rtl/theirs.v", "--top", "theirs")
    assert run.status == 0
    assert "found beside them and used: theirs_" in run.warnings[0]


@pytest.mark.parametrize("files", [("cheap.vh", "mine.v"), ("mine.v", "cheap.vh")])
def test_a_macro_in_a_header_is_not_ignored(own, files):
    own.write_text("cheap.vh", "`define CHEAP")
    own.write(
        "mine.v", {DATA: f"`ifdef CHEAP\nassign m_axis_tdata = ~kept;\n`else\n{DATA}\n`endif"}
    )
    assert own.regress("--sources", files[0], "--sources", files[1]).status == 1


def test_part_of_a_module_in_a_header_old_keywords_and_odd_pins_pass(own):
    own.write_text("body.vh", "assign m_axis_tdata = logic;")
    changes = {DATA: '`include "body.vh"', "kept": "logic", "(rst)": "(!run)", "rst": "run"}
    own.write("mine.v", changes | {"clk": "tick"})
    pins = ["--clock", "tick", "--reset", "run", "--reset-active", "low"]
    run = own.regress("--sources", "body.vh", "mine.v", *pins)
    assert (run.status, run.warnings) == (0, [])


def test_a_choice_between_files_and_a_short_memory_file_are_told(own):
    own.write_text("rom.hex", "0")
    own.write_text("rtl/rom.hex", "1")
    rom = 'reg rom[0:1]; initial $readmemh("rom.hex", rom); assign m_axis_tdata = kept ^ rom[0];'
    run = own.regress("--sources", own.write("rtl/mine.v", {DATA: rom}))
    assert run.status == 0
    assert f'"rom.hex" is taken from {Path.cwd()}/rom.hex, not from' in run.err
    assert "Not enough words" in run.err


MISTAKES = {
    "include": ({HEAD: f'`include "w.vh"\n{HEAD}'}, [], "Include file w.vh not found; add its"),
    "late include": ({"endmodule": 'endmodule\n`include "w.vh"'}, [], "w.vh not found"),
    "syntax": ({"reg full;": "reg full"}, [], "mine.v:39: syntax error"),
    "macro": ({"[61:0] kept": "[`TOP:0] kept"}, [], "macro TOP undefined"),
    "module": ({DATA: "gone u ();"}, [], "Unknown module type: gone"),
    "top": ({HEAD: "module other ("}, [], 'Unable to find the root module "mine"'),
    "parameter": ({}, ["-G", "KEY=1"], "parameter KEY not found in mine"),
    "value": ({HEAD: "module mine #(parameter K = 0) ("}, ["-G", "K=a"], "invalid value"),
    "memory": ({DATA: 'reg m[0:0]; initial $readmemh("no.hex", m);'}, [], "not open no.hex"),
    "port": ({"m_axis_tlast": "m_axis_last"}, [], "the design has no output m_axis_tlast"),
    "width": ({"[138:0] s_axis": "[139:0] s_axis"}, [], "140 bits, but the vectors are for 139"),
    "no clock": ({"clk": "tick"}, [], "the design's clock; name it with --clock"),
    "two resets": ({"wire rst,": "wire a_rst, b_rst,", "(rst)": "(a_rst)"}, [], "a_rst, b_rst"),
    "clock": ({}, ["--clock", "full"], "--clock: full is not a free input"),
    "tie": ({}, ["--tie", "s_axis_tvalid=1"], "s_axis_tvalid is not a free input"),
    "wide tie": ({"wire rst,": "wire rst, en,"}, ["--tie", "en=2"], "en cannot hold 2"),
    "bare tie": ({}, ["--tie", "en"], "is not like enable=1"),
    "define": ({}, ["-D", "1x"], "is not NAME or NAME=VALUE"),
    "folder": ({}, ["-I", "gone"], "-I: gone is not a folder"),
    "twice": ({"endmodule": "endmodule module mine; endmodule"}, ["--sim", "verilator"], "MODDUP"),
    "verilator": ({HEAD: f'`include "w.vh"\n{HEAD}'}, ["--sim", "verilator"], "w.vh'; add its"),
    "ghdl": ({}, ["--sim", "ghdl"], "runs only VHDL"),
}  # fmt: skip


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_said_once_and_exits_2(own, mistake):
    changes, options, message = MISTAKES[mistake]
    run = own.regress(
        "--sources", own.write("error: none/mine.v", changes), *options, every_test=True
    )
    assert run.status == 2
    assert message in run.err
    assert run.err.count("dopplerfx: ") == 1
    assert "FAIL" not in run.out


def test_no_option_is_dropped_in_silence(own, cli):
    assert "-D is for your own RTL" in cli("regress", "-D", "X").err
    assert "with --top" in cli("regress", "--sources", own.write("mine.v")).err
    other = shutil.copytree(own.vectors.folder, "other")
    run = own.regress("--sources", "mine.v", "--vectors", other, "--block", "refined")
    assert (run.status, "2 passed" in run.out) == (0, True)
    assert "no block refined, so it is not tested" in run.err


def test_vvp_runs_under_its_name_on_windows(own, monkeypatch):
    Path("vvp.EXE").symlink_to(tools.require("vvp"))
    find, renamed = tools.find, str(Path("vvp.EXE").absolute())
    monkeypatch.setattr(tools, "find", lambda tool: renamed if tool == "vvp" else find(tool))
    assert own.regress("--sources", own.write("mine.v")).status == 0


@pytest.mark.parametrize("name", ["aclk", "s_axis_aclk", "i_clk", "clk_i", "CLOCK", "clk_100m"])
def test_a_clock_is_told_by_its_name(name):
    assert find_pin("clock", ["aclken", "clk_en", "block_id", name, "rst"]) == name


@pytest.mark.parametrize(
    ("level", "names"),
    [
        ("low", "aresetn s_axis_aresetn rstn RST_N rst_ni i_rst_n nrst n_reset resetb reset_l"),
        ("high", "rst reset areset srst rst_i rst_in i_reset main_rst sys_rst rst_sync"),
    ],
)
def test_a_reset_and_its_level_are_told_by_its_name(level, names):
    for name in names.split():
        assert find_pin("reset", ["clk", "first", "burst_len", "preset_id", name]) == name
        assert reset_level(name) == level, name
