import cocotb
import numpy as np

from dopplerfx import Flag

from .harness import (
    CONFIG,
    RNG,
    STREAMS,
    against_model,
    any_size,
    golden,
    reset_in_mid_symbol,
    some_flags,
)

__all__ = ["golden", "reset_in_mid_symbol"]


@cocotb.test
async def rising_probes(dut):
    """Each symbol outweighs all before it and decorrelates at its own lag, up to the extremes."""
    z, modes = CONFIG.formats.z, CONFIG.max_rank
    count = z.word + 8
    level = np.minimum(2.0 ** np.arange(count), -z.min)[:, None, None]
    lags, turning_point = np.arange(7), RNG.integers(0, 7, (count, 1, 1))
    probes = level * RNG.random((count, modes, 1)) * np.where(lags <= turning_point, 1, 0.3j)
    probes = probes * np.exp(2j * np.pi * RNG.random((count, modes, 1)))
    re, im = probes.real.astype(int), probes.imag.astype(int)
    re[-4:] = im[-4:] = z.min
    im[-2:, :, 1:] = z.max
    energy = STREAMS["modes"].fields[2].format
    power, change = np.sort(any_size(energy.word - 1, (2, count)))
    flags = some_flags(count, "WARMUP", "HELD", "SATURATED")
    held = flags & Flag.HELD != 0
    re[held] = im[held] = power[held] = change[held] = 0
    await against_model(
        dut,
        {
            "modes": {
                "probe_re": re,
                "probe_im": im,
                "power": power,
                "change": change,
                "held": held,
            },
            "rank": {"rank": RNG.integers(0, modes, count), "flags": flags},
        },
    )
