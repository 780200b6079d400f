import cocotb
import numpy as np

from .harness import CONFIG, RNG, against_model, any_size, golden, reset_in_mid_symbol, some_report

__all__ = ["golden", "reset_in_mid_symbol"]


@cocotb.test
async def any_ratio(dut):
    """Any two sums, sums that nearly agree, and roots that fall on a tie or just beside one."""
    bits, frac = 2 * CONFIG.formats.corr.word + 4, CONFIG.formats.eta.frac
    num, den = any_size(bits, (2, 256))
    num[:64] = np.maximum(den[:64] - RNG.integers(0, 3, 64), 0)
    half_bits = min(frac + 1, bits // 2 - 1)
    num[64:160] = RNG.integers(1, 1 << half_bits, 96) ** 2 + RNG.integers(-1, 2, 96)
    den[64:160] = 1 << 2 * half_bits
    await against_model(dut, {"corr": {"num": num, "den": den, **some_report(len(num))}})
