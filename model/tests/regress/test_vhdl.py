"""VHDL runs in GHDL, and nowhere else."""

from pathlib import Path

import pytest
from needs import needs_ghdl

from dopplerfx.hdl import tools

BEGIN = "  m_axis_tlast <= '1';"


@needs_ghdl
def test_a_block_passes_with_its_library_its_file_and_waves(own):
    own.write_text("rtl/bias.txt", "3")
    package = """use std.textio.all;
    package tables is impure function read_bias(name : string) return natural; end package;
    package body tables is
      impure function read_bias(name : string) return natural is
        file source : text open read_mode is name & ".txt";
        variable row : line;
        variable force : natural;  -- a reserved word since VHDL-2008
      begin readline(source, row); read(row, force); return force; end function;
    end package body;"""
    changes = {
        "library ieee;": "library ieee, dsp; use dsp.tables.all;",
        "  function answer": '  constant STORED : natural := read_bias("bias");\n  function answer',
        "eta + BIAS": "eta + BIAS - STORED",
    }
    files = own.write("rtl/mine.vhd", changes), own.write_text("rtl/tables.VHDL", package)
    run = own.regress("--sources", *files, "-G", "BIAS=3", "--waves")
    assert (run.status, run.warnings) == (0, []), run.out
    assert "clock aclk, reset aresetn (active low)" in run.out
    assert Path("build/regress/paper_p8/eta/waves.ghw").stat().st_size > 1000


@needs_ghdl
@pytest.mark.parametrize(
    ("changes", "options", "status", "message"),
    [
        ({}, ["-G", "BIAS=1"], 1, "(+1 LSB)"),
        ({BEGIN: f"{BEGIN} assert full /= '1' report \"mine\";"}, [], 1, "(assertion error): mine"),
        ({}, ["-G", "OTHER=1"], 2, "generic 'other'"),
        ({BEGIN: "m_axis_tlast <= gone;"}, [], 2, 'no declaration for "gone"'),
        ({"  signal clk": "component gone end component; signal clk", BEGIN: f"{BEGIN} u : gone;"},
         [], 2, "is not bound"),
    ],
)  # fmt: skip
def test_a_fault_fails_and_a_mistake_exits_2(own, changes, options, status, message):
    run = own.regress("--sources", own.write("mine.vhd", changes), *options)
    assert run.status == status
    assert message in run.out + run.err


def test_vhdl_is_never_given_to_a_verilog_simulator(own, monkeypatch):
    vhdl = own.write("mine.vhd")
    unmarked = own.write_text("mine.src", vhdl.read_text())
    monkeypatch.setattr(tools, "find", lambda tool: None if tool == "ghdl" else tool)
    for options, message in (
        ([vhdl, "--sim", "icarus"], "runs in GHDL"),
        ([unmarked, "--sim", "verilator"], "runs in GHDL"),
        ([own.write("mine.v"), vhdl], "cannot mix languages"),
        ([vhdl, "-D", "X"], "set a generic with -G"),
        ([vhdl], "ghdl is not installed; get it with"),
    ):
        run = own.regress("--sources", *options)
        assert (run.status, message in run.err) == (2, True), run.err
