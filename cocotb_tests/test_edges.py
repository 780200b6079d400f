import cocotb
import numpy as np

from dopplerfx import Flag
from dopplerfx.config.spectral import MIN_LENGTH

from .harness import CONFIG, RNG, against_model, golden, modelled, reset_in_mid_symbol, some_flags

__all__ = ["golden", "reset_in_mid_symbol"]

POWER, WINDOW, COLUMNS = CONFIG.formats.power, CONFIG.window, CONFIG.max_rank
POINTS = np.arange(2 * WINDOW)
FREQUENCY = POINTS / len(POINTS) - 0.5
ROUNDS = max(4, 5000 // (WINDOW * COLUMNS))
VERDICTS = Flag.NO_SIGNAL | Flag.ETA_RANGE


def band(lower, upper, db_a_point=6.0):
    outside = np.maximum(np.maximum(lower - FREQUENCY, FREQUENCY - upper), 0) * len(POINTS)
    return 10 ** (-db_a_point * outside / 10)


def some_round():
    """A band anywhere, with skirts of any slope, a spur, and modes at any level over the noise."""
    lower, upper = np.sort(RNG.uniform(-0.4, 0.4, 2))
    shape = band(lower, upper, RNG.uniform(1, 12))
    shape += 10 ** RNG.uniform(-3, 0) * band(*[RNG.uniform(-0.45, 0.45)] * 2, 12)
    strength = 10 ** (RNG.uniform(0.5, 5) - RNG.uniform(0, 2) * np.arange(COLUMNS)[:, None])
    noise = 10 ** RNG.uniform(-0.4, 0.4, (COLUMNS, 1))
    power = (strength * shape + noise) * RNG.exponential(size=(COLUMNS, len(POINTS)))
    return power / power.max() * 2.0 ** RNG.uniform(POWER.word / 3, POWER.word + 1)


def steady_round(lower, upper):
    return np.tile(band(lower, upper) + 1e-4, (COLUMNS, 1)) * POWER.max / 2


def wires(rounds, lengths, interruptions=()):
    """Each interruption is a held symbol: where it comes, and why."""
    power = np.minimum(np.concatenate(rounds), POWER.max).astype(np.int64)
    fields = {
        "power": power,
        "length": np.repeat(lengths, COLUMNS),
        "column": np.tile(np.arange(COLUMNS), len(rounds)),
        "flags": some_flags(len(power), "SATURATED"),
    }
    ranks = RNG.integers(0, COLUMNS, len(power))
    ranked = {"rank": ranks, "flags": some_flags(len(power), "SATURATED", "WARMUP")}
    for at, flags in sorted(interruptions, reverse=True):
        fields = {name: np.insert(words, at, 0, axis=0) for name, words in fields.items()}
        ranked = {name: np.insert(words, at, 0) for name, words in ranked.items()}
        ranked["flags"][at] = Flag.HELD | flags
    return {"power": fields, "rank": ranked}


@cocotb.test
async def any_spectra(dut):
    """Of many random rounds, some of each verdict, so that no seed leaves one out."""
    chosen = {0: [], Flag.NO_SIGNAL: [], Flag.ETA_RANGE: []}
    room = {0: ROUNDS // 2, Flag.NO_SIGNAL: ROUNDS // 4, Flag.ETA_RANGE: ROUNDS // 4}
    for _ in range(50 * ROUNDS):
        power = some_round()
        verdict = modelled(wires([power], [WINDOW]))["result"]["flags"][-1] & VERDICTS
        if len(chosen[verdict]) < room[verdict]:
            chosen[verdict].append(power)
    assert all(chosen.values())
    rounds = RNG.permutation([power for each in chosen.values() for power in each])
    await against_model(dut, wires(rounds, RNG.integers(MIN_LENGTH, WINDOW + 1, len(rounds))))


@cocotb.test
async def extreme_spectra(dut):
    """Nothing; full scale everywhere and in the band; one point; and a window that is too short."""
    line = (POINTS == WINDOW + 3) * np.ones((COLUMNS, 1))
    box = (np.abs(FREQUENCY) < 0.3) * np.ones((COLUMNS, 1))
    rounds = [line * POWER.max, 0 * box, box * POWER.max, 0 * box + POWER.max, line, box * 1000]
    await against_model(dut, wires(rounds, [WINDOW] * 5 + [MIN_LENGTH - 1]))


@cocotb.test
async def averaging(dut):
    """It jitters until the gain is least, jumps in width and in shift, and meets held symbols."""
    bin_ = 1 / WINDOW
    jitter = [(-0.1, 0.2) + RNG.uniform(-0.4, 0.4, 2) * bin_ for _ in range(ROUNDS // 2)]
    jumps = [
        (-0.1 + a * bin_, 0.2 + b * bin_) for a, b in ((-2, 2), (0, 0), (2, 2), (0, 0), (0, 0))
    ]
    rounds = [steady_round(*edges) for edges in (*jitter, *jumps, *jitter[:2])]
    held = [(0, 0), (COLUMNS + 1, Flag.SATURATED), (COLUMNS * (len(rounds) - 2), Flag.SILENCE)]
    held.append((COLUMNS * len(rounds), Flag.FRAMING))
    await against_model(dut, wires(rounds, [WINDOW] * len(rounds), held))
