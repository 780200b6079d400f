"""Legal configurations that no user would think of."""

from dataclasses import fields

import numpy as np

from dopplerfx import Config, DopplerfxError
from dopplerfx.config import METHODS, ROUNDING_MODES
from dopplerfx.config.facts import Formats
from dopplerfx.words.format import Format

FIRST_GUARDED, FIRST_ENVELOPE = 40, 44
SEEDS = range(49)


def random_config(seed):
    """Each word is at its shortest, its longest or between; the widest that must go is narrowed."""
    rng = np.random.default_rng(seed)

    def within(low, high):
        return int(rng.choice([low, high, *rng.integers(low, high + 1, 3)]))

    pilots = (
        int(rng.choice([8, 9, 11, 15, 17, 31, 33]))
        if seed % 10
        else (511, 512, 129, 40, 70)[seed // 10]
    )
    max_rank = 16 if seed == 11 else min(within(2, 5), 2 + 3 * (pilots < 100))
    pilots = max(pilots, max_rank + 1)
    plain = {
        "method": METHODS[seed % 2 if seed < 30 else 2 + (seed >= FIRST_ENVELOPE)],
        "rounding": ROUNDING_MODES[seed % 5], "beta": 1 + seed % 3,
        "pilots": pilots, "max_rank": max_rank, "lanes": within(1, 9), "warmup": within(0, 5),
        "alpha": float(rng.choice([0.5, 0.9, 0.995, 0.9999])), "loading_shift": within(4, 40),
    }  # fmt: skip
    tables = {f"{name}_index_bits": within(1, 6) for name in ("rsqrt", "log", "j0")}
    tables |= {f"{name}_step_bits": within(1, 20) for name in ("rsqrt", "log", "j0")}
    config = Config(**plain, tables=tables)
    if "window" not in config.foreign_settings:
        config = config.replace(window=128 if seed % 4 == 3 else 64, decimation=1 + (seed % 3 == 1))
        config = config.replace(guard=FIRST_GUARDED <= seed < FIRST_ENVELOPE)
    signals = [s for s in fields(Formats) if f"formats.{s.name}" not in config.foreign_settings]
    for signal in rng.permutation(signals):
        for _ in range(20):
            word, signed = within(*signal.metadata["about"].word), signal.default.signed
            frac = word - signed - within(*signal.metadata["about"].integer)
            try:
                config = config.replace(formats={signal.name: Format(signed, word, frac)})
                break
            except DopplerfxError:
                continue
    return config
