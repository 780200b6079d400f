"""Everything between a configuration and the tools that read the Verilog."""
