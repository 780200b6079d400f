import cocotb
import numpy as np

from dopplerfx import Flag

from .harness import (
    CONFIG,
    JOB,
    METHOD,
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

Z, MODES, LAGS = CONFIG.formats.z, CONFIG.max_rank, np.arange(1 + len(METHOD.lags))
ENERGY = STREAMS["modes"].fields[2].format


def wires(probes, power, change, flags):
    """`probes` is [symbol, mode, lag index]. A held symbol carries zeros, as from the tracker."""
    live = flags & Flag.HELD == 0
    probes = probes * live[:, None, None]
    modes = {"probe_re": probes.real.astype(int), "probe_im": probes.imag.astype(int)}
    modes |= {"power": power * live, "change": change * live, "held": ~live}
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
        formula = METHOD.correlation_cycles()
        assert (free, done) == (formula - 2, formula + 1), f"{free, done} cycles, for {formula}"
        tell("compared", 2)
