"""A kept run-time library must never reach a build that would have compiled it otherwise."""

from dopplerfx.hdl import tools
from dopplerfx.hdl.verilator_runtime import kept_runtime


def test_only_a_build_with_the_same_flags_gets_the_kept_library(tmp_path, monkeypatch):
    """With `--main` the library reads the time elsewhere, and cocotb's delays would never end."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def found_a_library(name, *options):
        (tmp_path / f"{name}.v").write_text(f"module {name}; initial #1 $finish; endmodule\n")
        command = [tools.require("verilator"), "--cc", "--exe", "--timing", "--prefix", "Vtop"]
        tools.run([*command, "-o", "sim", "-Mdir", name, *options, f"{name}.v"], tmp_path, "once")
        library = tmp_path / name / "verilated.o"
        with kept_runtime(library.parent):
            found = library.exists()
            library.touch()
        return found

    assert not found_a_library("first", "--main")
    assert found_a_library("second", "--main")
    assert not found_a_library("third")
    assert not found_a_library("fourth", "--main", "-CFLAGS", "-DOTHER")
