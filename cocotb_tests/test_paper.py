import cocotb

from .harness import CONFIG, RNG, against_model, any_size, golden, reset_in_mid_symbol, some_flags

__all__ = ["golden", "reset_in_mid_symbol"]


@cocotb.test
async def any_diagonals(dut):
    count, bits = 64, CONFIG.formats.diag.word
    diag, diag_beta = any_size(bits, (2, count, CONFIG.max_rank)) >> RNG.integers(
        0, bits, (count, 1)
    )
    rank = RNG.integers(0, CONFIG.max_rank, count)
    await against_model(
        dut,
        {
            "modes": {"diag": diag, "diag_beta": diag_beta},
            "rank": {"rank": rank, "flags": some_flags(count, "WARMUP", "HELD", "SATURATED")},
        },
    )
