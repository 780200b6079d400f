"""Marks for the tests that need a tool which `make` does not install."""

import shutil

import pytest

from dopplerfx.hdl import tools

needs_ghdl = pytest.mark.skipif(
    not tools.find("ghdl"), reason=f"VHDL is not tested without GHDL: {tools.INSTALL['ghdl']}"
)


def needs(*programs):
    missing = ", ".join(program for program in programs if not shutil.which(program))
    return pytest.mark.skipif(bool(missing), reason=f"{missing} not found; .ci/run installs it")
