"""The cocotb regression: which benches run on which vectors, and what their results mean."""
