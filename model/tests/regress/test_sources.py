"""A design that its own tools accept runs here, and what they say about it reaches the user."""

import subprocess
from pathlib import Path

import pytest
from needs import needs_ghdl

from dopplerfx.hdl import simulator
from dopplerfx.hdl.file_list import Sources

LOAD = "full <= 1;"


@pytest.mark.parametrize("line", [r"\033[31mERROR: overflow\033[0m", r"\033[1;31mERROR\033[0m: no"])
def test_an_error_in_colour_fails(own, line):
    run = own.regress("--sources", own.write("mine.v", {LOAD: f'{LOAD} $display("{line}");'}))
    assert run.status == 1
    assert "assertions: ERROR: " in run.out


@pytest.mark.parametrize(
    "options", [["--sources", "broken.v"], ["--sources", "absent.v"], ["--seed", "-1"]]
)
def test_no_earlier_verdict_outlives_a_run_that_could_not_start(own, options):
    assert own.regress("--sources", own.write("mine.v")).status == 0
    assert Path("build/regress/results.xml").exists()
    own.write("broken.v", {LOAD: "full <= ;"})
    assert own.regress(*options).status == 2
    assert not Path("build/regress/results.xml").exists()


@needs_ghdl
@pytest.mark.parametrize("order", [("mine.vhd", "other.vhd"), ("other.vhd", "mine.vhd")])
def test_the_last_architecture_runs_and_is_named(own, order):
    text = own.write("mine.vhd").read_text()
    start, head = text.index("architecture behaviour"), text[: text.index("entity mine")]
    own.write_text("entity.vhd", text[:start])
    own.write_text("mine.vhd", head + text[start:])
    own.write_text("other.vhd", head + "architecture dead of mine is begin end architecture;")
    run = own.regress("--sources", "entity.vhd", *order, "--timeout-cycles", 50)
    last = "dead" if order[-1] == "other.vhd" else "behaviour"
    assert run.status == (last == "dead")
    assert any(warning.endswith(f"this runs {last}") for warning in run.warnings)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["mine.v", pytest.param("mine.vhd", marks=needs_ghdl)])
def test_a_source_with_a_byte_order_mark_runs_and_stays_as_it_is(own, name, encoding):
    source = own.write(name)
    comment = "// µs" if name == "mine.v" else "-- µs, ≤"
    source.write_text(f"{comment}\n{source.read_text()}", encoding)
    before = source.read_bytes()
    assert own.regress("--sources", source).status == 0
    assert source.read_bytes() == before


def test_an_included_file_may_have_the_mark_and_errors_name_the_original(own):
    Path("rtl").mkdir()
    Path("one.vh").write_text("`define ONE 1\n", "utf-8-sig")
    changes = {"module mine": '`include "../one.vh"\nmodule mine', LOAD: "full <= `ONE;"}
    source = own.write("rtl/mine.v", changes)
    assert own.regress("--sources", source).status == 0
    source.write_text("\nmodule mine (;\nendmodule\n", "utf-8-sig")
    assert f"{source.resolve()}:2: syntax error" in own.regress("--sources", source).err


def test_what_icarus_lacks_is_named_with_the_simulator_that_has_it(own):
    text = "interface bus; logic a; modport in(input a); endinterface\nmodule inner(bus.in b);"
    inner = own.write_text("inner.sv", f"{text} endmodule")
    run = own.regress("--sources", inner, own.write("mine.v"))
    assert run.status == 2
    assert "Icarus cannot compile interface ports, so add --sim verilator" in run.err
    broken = own.regress("--sources", own.write("mine.v", {LOAD: "full <= ;"}))
    assert "verilator" not in broken.err


def test_warnings_about_the_design_reach_the_user(own):
    narrow = "module part(input [1:0] a); endmodule\nmodule mine"
    changes = {"module mine": narrow, "reg full;": "reg full; part p(.a(kept));"}
    changes |= {LOAD: f'{LOAD} $warning("nearly full");', "reg [61:0] kept;": ""}
    changes |= {"  localparam NO_SIGNAL": "  reg [61:0] kept;\n  localparam NO_SIGNAL"}
    run = own.regress("--sources", own.write("mine.v", changes))
    assert run.status == 0
    assert any("expects 2 bits, got 62" in warning for warning in run.warnings)
    assert sum("nearly full" in warning for warning in run.warnings) == 1


def test_waves_are_kept_or_their_loss_is_named(own):
    def run(path):
        dump = f'initial begin $dumpfile("{path}"); $dumpvars; end\n  reg full;'
        return own.regress("--sources", own.write("mine.v", {"reg full;": dump}), "--waves")

    for path in ("theirs.vcd", Path("elsewhere.vcd").resolve()):
        warned = any("left no waves" in warning for warning in run(path).warnings)
        kept = [x for x in Path("build/regress").rglob("*") if x.suffix in (".fst", ".vcd")]
        assert warned != bool(kept)


@pytest.mark.parametrize(
    ("text", "ignored"),
    [
        ("-makelib xcelium_lib/work -sv a.v -endlib", ["-makelib xcelium_lib/work", "-endlib"]),
        ("-access +rwc a.v", ["-access", "+rwc"]),
        ("-access rwc a.v", ["-access rwc"]),
        ("-l sim.log a.v", ["-l sim.log"]),
        ("-quiet a.v -sdf_file timing.sdf", ["-quiet", "-sdf_file timing.sdf"]),
    ],
)
def test_the_value_of_an_ignored_option_is_no_source(own, text, ignored):
    for name in ("a.v", "sim.log", "timing.sdf"):
        own.write_text(name, "")
    sources = Sources()
    sources.add_list(own.write_text("list.f", text), "-f")
    assert [path.name for path in sources.files] == ["a.v"]
    assert sources.warnings == [f"list.f, line 1: {option} is ignored" for option in ignored]


def test_a_missing_source_after_an_ignored_option_is_still_missed(own):
    own.write_text("list.f", "-quiet absent.v")
    assert "absent.v" in own.regress("-f", "list.f").err


def test_a_compiler_that_refuses_the_flag_for_coroutines_is_not_given_it(own):
    clang = own.write_text("c++", '#!/bin/sh\ncase "$*" in *-fcoroutines*) exit 1;; esac')
    clang.chmod(0o755)
    assert simulator.coroutine_flag(str(clang.resolve())) == "-std=c++20"
    flag = simulator.coroutine_flag("g++")
    command = ["g++", "-std=c++17", flag, "-fsyntax-only", "-x", "c++", "-"]
    subprocess.run(command, input="#include <coroutine>\n", text=True, check=True)
