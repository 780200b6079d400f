import cocotb
import numpy as np

from dopplerfx import Flag
from dopplerfx.config.timed import LEAST_PAIRS, STALE_ROWS, STEP_FRAC
from dopplerfx.methods import hardware_of
from dopplerfx.methods.refined.timed_model import step_limits

from .harness import (
    CONFIG,
    FACTS,
    JOB,
    RNG,
    SETS,
    STREAMS,
    against_model,
    any_size,
    cycle,
    cycle_of_next,
    first_symbols,
    golden,
    new_bench,
    reset_in_mid_symbol,
    some_flags,
    tell,
)

__all__ = ["golden", "reset_in_mid_symbol"]

Z, MODES, LAGS = CONFIG.formats.z, CONFIG.max_rank, np.arange(1 + len(FACTS.lags))
ENERGY = STREAMS["modes"].fields[2].format
ALL_PAIRED = 2 ** len(FACTS.lags) - 1


def wires(probes, power, change, flags, paired=ALL_PAIRED):
    """`probes` is [symbol, mode, lag index]. A held symbol carries zeros, as from the tracker."""
    live = flags & Flag.HELD == 0
    probes = probes * live[:, None, None]
    modes = {"probe_re": probes.real.astype(int), "probe_im": probes.imag.astype(int)}
    modes |= {
        "power": power * live,
        "change": change * live,
        "held": ~live,
        "paired": paired * live,
    }
    return {"modes": modes, "rank": {"rank": RNG.integers(0, MODES, len(flags)), "flags": flags}}


def rising(count):
    """Probes at lag 0, each symbol outweighing all before it."""
    level = np.minimum(2.0 ** np.arange(count), Z.max)[:, None, None]
    return (
        level * RNG.random((count, MODES, 1)) * np.exp(2j * np.pi * RNG.random((count, MODES, 1)))
    )


def change_for(noise):
    """The |H(n) - H(n - 1)|**2 of this much noise in each dimension, in squared LSBs of z."""
    change = 2 * CONFIG.pilots * noise * 4.0 ** (CONFIG.formats.h.frac - Z.frac)
    return np.minimum(change, 1 << ENERGY.word - 2).astype(int)


@cocotb.test
async def rising_probes(dut):
    """Each symbol decorrelates at its own lag, up to the extremes."""
    count = Z.word + 8
    probes = rising(count) * np.where(RNG.integers(0, len(LAGS), (count, 1, 1)) >= LAGS, 1, 0.3j)
    probes[-4:] = complex(Z.min, Z.min)
    probes[-2:, :, 1:] = complex(Z.min, Z.max)
    power, change = np.sort(any_size(ENERGY.word - 1, (2, count)))
    flags = some_flags(count, "WARMUP", "HELD", "SATURATED")
    await against_model(dut, wires(probes, power, change, flags))


@cocotb.test
async def noisy_probes(dut):
    """Lag 1 is often enough, and the noise takes from none of the energy to more than all of it."""
    count = Z.word
    probes = rising(count) * (RNG.uniform(0.3, 0.6, (count, 1, 1)) * np.exp(1j)) ** (LAGS > 0)
    change = change_for(np.mean(abs(probes) ** 2, (1, 2)) * np.resize([0, 0.2, 0, 3], count))
    await against_model(dut, wires(probes, change, change, np.zeros(count, int)))


@cocotb.test
async def faint_energies(dut):
    """A few LSBs of power, where the logarithms show the last bit of each mean."""
    power, change = any_size(5, (2, 12))
    probes = np.zeros((len(power), MODES, len(LAGS)), complex)
    await against_model(dut, wires(probes, power, change, np.zeros_like(power)))


@cocotb.test
async def a_logarithm_that_rounds_up_to_the_next_octave(dut):
    """The first symbol after a reset sets the power of a pilot, just under a power of two."""
    f, probes = CONFIG.formats, np.zeros((1, MODES, len(LAGS)), complex)
    per_level = CONFIG.pilots << CONFIG.mean_shift  # the sample that adds 1 to that power
    levels = 2 ** np.arange(max(f.mean.word - per_level.bit_length(), 1)) - 1
    powers = per_level * levels * 2.0 ** (2 * f.h.frac - f.mean.frac)
    nothing = np.zeros(1, int)
    fitting = powers[powers < ENERGY.max >> 1][-4:].astype(int)
    await against_model(dut, *(wires(probes, nothing + x, nothing, nothing) for x in fitting))


@cocotb.test
async def thresholds(dut):
    """The first symbol after a reset sets the means, so these land on each comparison exactly."""

    def symbol(first, second, noise=0):
        """Two modes, each as its probe at lag 0, at lag 1, and at the longer lags."""
        unit, probes = 1 << Z.word - 4, np.zeros((1, MODES, len(LAGS)), complex)
        probes[0, :2] = unit * np.array([first, second])[:, np.minimum(LAGS, 2)]
        change = change_for(np.array([noise * unit**2]))
        return wires(probes, change, change, np.zeros(1, int))

    await against_model(
        dut,
        symbol((1, 1, 1), (1 + 1j, 0, 0)),  # eta is 1/2: no signal
        symbol((1, 1, 1j), (1 + 1j, 2, 0)),  # the first mode has a quarter of the energy
        symbol((1, 1, 1j), (2, 3 + 1j, 0)),  # and an eighth
        symbol((1, 1, 0), (1, 1, 0), noise=MODES),  # the long lags give 0 / 0
    )


if CONFIG.lags:

    @cocotb.test
    async def pairs_come_and_go(dut):
        """Each lag gets enough pairs on its own symbol. Later the second and the first go stale."""
        count, lags = 3 * STALE_ROWS, np.arange(len(FACTS.lags))
        row = np.arange(count)[:, None]
        paired = (row >= lags) & (RNG.random((count, len(lags))) < 0.9)
        paired[-STALE_ROWS - 8 : -8, 1:2] = paired[-STALE_ROWS - 4 : -4, 0] = False
        probes = np.full((count, MODES, len(LAGS)), Z.max // 4, complex)
        probes += RNG.integers(-2, 3, probes.shape)
        probes[..., 1:] = np.where(paired[:, None], probes[..., 1:], complex(Z.min, Z.min))
        power, change = any_size(ENERGY.word // 2, (2, count))
        flags = np.where(row[:, 0] == LEAST_PAIRS // 2, int(Flag.HELD), 0)
        await against_model(dut, wires(probes, power, change, flags, paired @ (1 << lags)))

    @cocotb.test
    async def every_limit_is_crossed(dut):
        """The correlation falls slowly, so each lag in turn becomes the one to stop at."""
        count, limits = (
            LEAST_PAIRS + 8 * len(LAGS),
            np.array(step_limits(FACTS.lags)) / 2**STEP_FRAC,
        )
        overshoot = np.linspace(0, 1.5, count)[:, None] * (1 + LAGS[1:] / 4)
        turns = np.arcsin(np.sqrt(np.minimum(limits * overshoot**2, 0.7)))
        probes = np.zeros((count, MODES, len(LAGS)), complex)
        probes[:, :2, 0] = Z.max // 4
        probes[:, :2, 1:] = Z.max // 4 * np.exp(1j * np.stack([turns, -turns], axis=1))
        zeros = np.zeros(count, int)
        await against_model(dut, wires(probes, zeros, zeros, zeros))


if JOB.ours:

    @cocotb.test
    async def cycle_counts(dut):
        """The core's latency and period are made up of these counts."""
        bench = new_bench(dut)
        words = first_symbols(bench.words_of(SETS[0]), 1)
        modes, sink = bench.sources["modes"], bench.sinks["corr"]
        await bench.reset()
        cocotb.start_soon(sink.run())
        cocotb.start_soon(bench.sources["rank"].send(words["rank"]))
        start = cycle() + 1  # when the first word goes in
        await modes.send(words["modes"])
        free = await cycle_of_next(modes.port, modes.port.tready) - start
        done = await cycle_of_next(sink.port, sink.port.tvalid) - start
        hardware = hardware_of(CONFIG)
        formula = hardware.correlation_period(), hardware.correlation_cycles() + 1
        assert (free, done) == formula, f"{free, done} cycles, not {formula}"
        tell("compared", 2)
