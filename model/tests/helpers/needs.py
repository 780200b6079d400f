"""Marks for the tests that need a tool which `make` does not install."""

import pytest

from dopplerfx.hdl import tools

needs_ghdl = pytest.mark.skipif(
    not tools.find("ghdl"), reason=f"VHDL is not tested without GHDL: {tools.INSTALL['ghdl']}"
)
