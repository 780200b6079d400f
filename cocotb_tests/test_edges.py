from bisect import bisect_left

import cocotb
import numpy as np

from dopplerfx import Flag
from dopplerfx.config.facts.spectral import MIN_LENGTH
from dopplerfx.methods.spectral.notes import GAP_LSB, HELD_BACK

from .harness import (
    CONFIG,
    FACTS,
    RNG,
    against_model,
    golden,
    modelled,
    reset_in_mid_symbol,
    some_flags,
)

__all__ = ["golden", "reset_in_mid_symbol"]

POWER, WINDOW, COLUMNS = CONFIG.formats.power, CONFIG.window, CONFIG.max_rank
POINTS = np.arange(2 * WINDOW)
FREQUENCY = POINTS / len(POINTS) - 0.5
LEAST = FACTS.least_length
ROUNDS = max(4, 5000 // (WINDOW * COLUMNS))
VERDICTS = Flag.NO_SIGNAL | Flag.ETA_RANGE

# For the spectra that are built to lie on a threshold
FLOOR = 1 << max(POWER.word - 16, 0)  # of each point
NOISE = FLOOR * len(POINTS)  # of a whole spectrum
MIDDLE, EIGHTH = WINDOW, len(POINTS) // 8
DOPPLER_STEPS = 2**CONFIG.formats.doppler.frac * WINDOW * FACTS.resolution  # in all the points
HAS_FINE_STEPS = POWER.word >= 32 and CONFIG.formats.pool.word >= 16 and DOPPLER_STEPS >= 2**15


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


def wires(rounds, lengths, interruptions=(), least_rank=0, gaps=0):
    """Each interruption is a held symbol: where it comes, and why. `gaps` is for each round."""
    power = np.minimum(np.concatenate(rounds), POWER.max).astype(np.int64)
    fields = {
        "power": power,
        "length": np.repeat(lengths, COLUMNS),
        "column": np.tile(np.arange(COLUMNS), len(rounds)),
        "flags": some_flags(len(power), "SATURATED") * (not FACTS.guarded),
    }
    ranks = RNG.integers(least_rank, COLUMNS, len(power))
    ranked = {"rank": ranks, "flags": some_flags(len(power), "SATURATED", "WARMUP")}
    if FACTS.guarded:  # where a saturation costs the round its band
        ranked["flags"] &= Flag.WARMUP
        ranked["flags"] |= np.repeat(np.broadcast_to(gaps, len(rounds)), COLUMNS) << GAP_LSB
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
    await against_model(dut, wires(rounds, RNG.integers(LEAST, WINDOW + 1, len(rounds))))


@cocotb.test
async def extreme_spectra(dut):
    """Nothing; full scale everywhere and in the band; one point; and a window that is too short."""
    line = (POINTS == WINDOW + 3) * np.ones((COLUMNS, 1))
    box = (np.abs(FREQUENCY) < 0.3) * np.ones((COLUMNS, 1))
    rounds = [line * POWER.max, 0 * box, box * POWER.max, 0 * box + POWER.max, line, box * 1000]
    # A signal of all ones has a logarithm that rounds up to the next octave.
    rounds.insert(0, line * POWER.max * (np.arange(COLUMNS) == 0)[:, None])
    await against_model(dut, wires(rounds, [WINDOW] * 5 + [LEAST, LEAST - 1]))


@cocotb.test
async def a_skirt_that_starts_at_the_first_point(dut):
    """No point before it is under the lower level. At either end, it is out of range."""
    middle, first = POINTS == WINDOW, POINTS == 0
    lines = [16 * middle, 16 * middle + first, 16 * middle + first[::-1]]
    rounds = [np.tile(each, (COLUMNS, 1)) * (POWER.max // 16) for each in lines]
    await against_model(dut, wires(rounds, [WINDOW] * len(rounds)))


@cocotb.test
async def a_mode_under_its_own_noise(dut):
    """Its reference is louder than the rest, so its excess is negative and it is left out."""
    inside = np.abs(FREQUENCY) < 0.3
    power = np.array([1 + 63 * inside, *[2 - inside] * (COLUMNS - 1)]) * (POWER.max // 64)
    await against_model(dut, wires([power], [WINDOW]))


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


def steps(*parts, floor=FLOOR):
    """A flat spectrum, but for each (first point, points, power)."""
    power = np.full(len(POINTS), floor)
    for first, points, height in parts:
        power[first : first + points] = height
    return power


def modes(first, last=None):
    """A round whose other modes hold only noise."""
    return np.array([first, *[steps()] * (COLUMNS - 2), steps() if last is None else last])


def line(height, offset=0):
    return MIDDLE + offset, 1, height


def box(height):
    return MIDDLE, EIGHTH, height


def plateau(height):
    return EIGHTH, 6 * EIGHTH, height


# For each comparison in the block: a round that depends on x, and an x on each side of the tie
THRESHOLDS = {
    "a mode is used": (lambda x: modes(steps(box(64 * FLOOR)), steps(line(x, -20))), 0, 2 * NOISE),
    "a signal": (lambda x: modes(steps(line(x))), NOISE, 4 * NOISE),
    "a loud reference": (lambda x: modes(steps(box(64 * FLOOR)), steps(floor=x)), 0, FLOOR),
    "that matters": (lambda x: modes(steps(line(x)), steps(floor=0)), 16 * NOISE, 128 * NOISE),
    "half in the band": (lambda x: modes(steps(plateau(3 * FLOOR), line(x))), NOISE, 4 * NOISE),
    "occupied": (
        lambda x: modes(steps(plateau(x), line(2 * NOISE))),
        3 * FLOOR,
        4 * FLOOR + FLOOR // 256,
    ),
    "a spur": (lambda x: modes(steps(line(x, -20), line(4096 * FLOOR))), 40 * FLOOR, 128 * FLOOR),
    "trimmed": (
        lambda x: modes(steps(line(x, -6), line(17 * FLOOR, -3), line(4096 * FLOOR))),
        17 * FLOOR,
        64 * FLOOR,
    ),
    "the top stands out": (lambda x: modes(steps((2 * EIGHTH, WINDOW, x))), 6 * FLOOR, 16 * FLOOR),
    "the lower level": (
        lambda x: modes(steps((MIDDLE - 3, 3, x), box(1024 * FLOOR))),
        15 * FLOOR,
        17 * FLOOR,
    ),
    "the upper level": (
        lambda x: modes(steps((MIDDLE - 3, 3, x), box(1024 * FLOOR))),
        63 * FLOOR,
        65 * FLOOR,
    ),
    "a deep skirt": (lambda x: modes(steps(box(x))), 511 * FLOOR, 513 * FLOOR),
    "in the reference": (lambda x: modes(steps((x, EIGHTH, 64 * FLOOR))), EIGHTH, 2 * EIGHTH),
}


GUARDED_THRESHOLDS = {
    "a wide cluster": (
        lambda x: modes(steps(box(1024 * FLOOR)), steps((MIDDLE - 30, x, 40 * FLOOR))),
        7,
        9,
    ),
    "with energy": (
        lambda x: modes(steps((MIDDLE - 30, 9, x), box(1024 * FLOOR))),
        8 * FLOOR,
        48 * FLOOR,
    ),
    "enough signal": (lambda x: modes(steps(box(x))), 64 * FLOOR, 256 * FLOOR),
    "for a line": (lambda x: modes(steps(line(x))), 16 * NOISE, 64 * NOISE),
    "a line": (lambda x: modes(steps((MIDDLE, 4, 5 * NOISE), line(x, 4))), FLOOR, NOISE),
}


def either_side(make, low, high):
    """The two rounds, 1 apart in x, between which the model's result jumps."""

    def outcome(x):
        result = modelled(wires([make(x)], [WINDOW], least_rank=1))["result"]
        verdict = result["flags"][-1] & VERDICTS
        return -verdict if verdict else result["doppler"][-1] / DOPPLER_STEPS

    at_low, at_high = outcome(low), outcome(high)
    while high - low > 1:
        x = (low + high) // 2
        here = outcome(x)
        low, high = (x, high) if abs(here - at_low) < abs(here - at_high) else (low, x)
    assert abs(outcome(high) - outcome(low)) > abs(at_high - at_low) / 2
    return make(low), make(high)


if FACTS.guarded:

    @cocotb.test
    async def the_guards_notes(dut):
        """Each gap with an edge on each side of its limit, and saturation anywhere in a round."""
        limits = [(gap, 0.5 * CONFIG.decimation / (gap + 1)) for gap in (1, 2, 3)]
        near = [(gap, limit + points / WINDOW) for gap, limit in limits for points in (-1, 1)]
        edges = [(gap, *sorted([0, way * edge])) for gap, edge in near for way in (-1, 1)]
        rounds = [steady_round(*each[1:]) for each in edges] + [steady_round(-0.1, 0.1)] * 7
        gaps = [*(each[0] for each in edges), *[0] * 7]
        held = [(COLUMNS * (len(rounds) - 1), HELD_BACK | more) for more in (0, Flag.SATURATED)]
        run = wires(rounds, [WINDOW] * len(rounds), held, gaps=gaps)
        run["rank"]["flags"][COLUMNS * (len(edges) + 1)] |= Flag.SATURATED
        run["power"]["flags"][COLUMNS * (len(edges) + 4) - 1] |= Flag.SATURATED
        await against_model(dut, run)


if FACTS.guarded and HAS_FINE_STEPS and WINDOW > LEAST:

    @cocotb.test
    async def a_growing_window_has_a_higher_floor(dut):
        """A weak mode doubles the band, if it is at least twice the floor."""
        strong = steps(box(POWER.max), floor=0)
        weak = np.roll(strong, -EIGHTH)
        rounds = [np.array([strong, weak >> x, *[0 * weak] * (COLUMNS - 2)]) for x in (11, 12, 12)]
        run = wires(rounds, [WINDOW - 1, WINDOW - 1, WINDOW])
        doppler = modelled(run)["result"]["doppler"][COLUMNS - 1 :: COLUMNS]
        assert min(doppler[0], doppler[2]) > 1.5 * doppler[1] > 0
        await against_model(dut, run)


if FACTS.of_powers and HAS_FINE_STEPS:

    @cocotb.test
    async def an_snr_on_each_side_of_0_db(dut):
        def run(*heights):
            rounds = [modes(steps(box(x))) for x in heights]
            return wires(rounds, [WINDOW] * len(rounds), least_rank=1)

        heights = range(8 * FLOOR, 4096 * FLOOR)
        first = bisect_left(heights, 0, key=lambda x: modelled(run(x))["result"]["snr"][-1])
        assert 0 < first < len(heights)
        await against_model(dut, run(heights[first - 1], heights[first]))


if FACTS.guarded and HAS_FINE_STEPS and not FACTS.of_powers:

    @cocotb.test
    async def guarded_ties(dut):
        rounds = [power for each in GUARDED_THRESHOLDS.values() for power in either_side(*each)]
        await against_model(dut, wires(rounds, [WINDOW] * len(rounds), least_rank=1))


# A longer window compares alike, and takes longer.
if WINDOW == MIN_LENGTH and HAS_FINE_STEPS and not FACTS.guarded:

    @cocotb.test
    async def ties(dut):
        """Random spectra never make the two sides of a comparison equal."""
        rounds = [power for each in THRESHOLDS.values() for power in either_side(*each)]
        steady = modes(steps(box(64 * FLOOR)))
        for one_bin in (2, -2):  # the furthest that a band can move and still be averaged
            rounds += [0 * steady, steady, np.roll(steady, one_bin, axis=1)]
        await against_model(dut, wires(rounds, [WINDOW] * len(rounds), least_rank=1))
