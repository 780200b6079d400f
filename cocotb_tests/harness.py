"""What the benches share: the job, and the two tests that every block must pass."""

import math
import time
from contextlib import contextmanager
from types import SimpleNamespace

import cocotb
import numpy as np
from cocotb.simtime import get_sim_time
from cocotb.triggers import Timer

from dopplerfx import Config, Flag
from dopplerfx.config import facts_of
from dopplerfx.config.streams import streams
from dopplerfx.methods import model_of
from dopplerfx.regress.job import MARK, Job
from dopplerfx.testbench import Bench, VectorSet
from dopplerfx.testbench.axis import WiringError, require_signal
from dopplerfx.testbench.bench import PERIOD_NS
from dopplerfx.words.flags import flag_names

JOB = Job.current()
CONFIG = Config.from_dict(JOB.config)
FACTS = facts_of(CONFIG)
STREAMS = streams(CONFIG)
SETS = [VectorSet(folder) for folder in JOB.sets]
RNG = np.random.default_rng(JOB.seed)
RESET_CYCLES = 1 if JOB.ours else 16  # vendors' AXI4-Stream blocks ask for up to 16
HEARTBEAT_CYCLES = 256
LARGE = CONFIG.pilots * CONFIG.max_rank > 100  # so every symbol of the tracker counts


def tell(kind, *values):
    print(f"{MARK}{kind}", *values, flush=True)


@contextmanager
def busy():
    """Around work in Python that may take long, so that the runner does not take it for a hang."""
    tell("simulating", 0)
    yield
    tell("simulating", 1)


async def heartbeat():
    """The runner stops a simulation in which this falls silent."""
    told = -math.inf
    while True:
        if time.monotonic() - told > 1:
            tell("simulating", 1)
            told = time.monotonic()
        await Timer(HEARTBEAT_CYCLES * PERIOD_NS, "ns")


def tell_reached(words, stream):
    """The flags and ranks in words that the design has just matched."""
    fields = [STREAMS[stream].unpack(word) for word in words]
    tell("reached", *{f"flag:{name}" for each in fields for name in flag_names(each["flags"])})
    tell("reached", *{f"rank:{each['rank']}" for each in fields})


def new_bench(dut, salt=0, on_progress=lambda symbols: None):
    wiring = JOB.wiring
    cocotb.start_soon(heartbeat())
    try:
        bench = Bench(
            dut,
            CONFIG,
            JOB.block,
            seed=JOB.seed * 1000 + salt,
            inside=dut.block if JOB.ours and JOB.block == "core" else None,
            timeout_cycles=JOB.timeout_cycles,
            on_progress=on_progress,
            clock=wiring.clock,
            reset=wiring.reset,
            reset_active=wiring.reset_active,
            reset_cycles=RESET_CYCLES,
            prefixes=wiring.prefixes,
        )
        for name, value in wiring.ties.items():
            tie(require_signal(dut, name), value)
    except WiringError as error:
        tell("mistake", error)
        raise
    for port in (sink.port for sink in bench.sinks.values() if sink.port.padding):
        tell("note", f"{port.tdata._name}: the top {port.padding} bits are padding, not compared")
    tell("streams", *bench.compared_streams)
    return bench


def tie(signal, value):
    try:
        signal.value = value
    except (ValueError, OverflowError, TypeError):
        raise WiringError(f"--tie: {signal._name} cannot hold {value}") from None


# cocotb names a test after its argument's __qualname__.
TURNS = [SimpleNamespace(turn=turn, __qualname__=SETS[turn].name) for turn in JOB.turns]


@cocotb.test
@cocotb.parametrize(vectors=TURNS)
async def golden(dut, vectors):
    """Every word of a set. The sets take turns with idling, back-pressure, both and neither."""
    told = 0

    def progress(symbols):
        nonlocal told
        tell("symbols", symbols - told)
        told = symbols

    turn, vectors = vectors.turn, SETS[vectors.turn]
    idle, stall = [(0.3, 0.3), (0.0, 0.5), (0.5, 0.0), (0.0, 0.0)][turn % 4]
    bench = new_bench(dut, turn, progress)
    with busy():
        words = bench.words_of(vectors)
    tell("compared", await bench.run(words, idle=idle, stall=stall))
    progress(vectors.symbols)
    if JOB.block == "core":
        tell_reached(words["result"], "result")
        tell("reached", *(f"saturation:{name}" for name in vectors.manifest["saturations"]))


@cocotb.test
async def reset_in_mid_symbol(dut):
    """A reset leaves nothing of what came before it, wherever it falls."""
    bench, vectors = new_bench(dut), max(SETS, key=lambda vectors: vectors.symbols)
    symbols = CONFIG.longest_lag + 3
    if LARGE and JOB.runs_tracker and len(TURNS) > 1:
        symbols = 4  # the sets have already shown that a reset empties the history
    with busy():
        words = first_symbols(bench.words_of(vectors), min(symbols, vectors.symbols))
    driven = next(iter(bench.sources))
    sent = first_symbols(words, min(3, vectors.symbols)) if LARGE else words
    cut_at = max(len(sent[driven]) - STREAMS[driven].beats // 2, 1)
    compared = 0
    for _ in range(1 if LARGE else 4):
        compared += await bench.run(words, idle=0.1, stall=0.1, cut_at=cut_at)
    tell("compared", compared + await bench.run(words, idle=0.1, stall=0.1))


if not TURNS:  # another bench runs the sets through this block
    golden = reset_in_mid_symbol = None


def first_symbols(words, count):
    def cut(name):
        ends = [i for i, word in enumerate(words[name], 1) if word >> STREAMS[name].width]
        return words[name][: ends[count - 1]]

    return {name: cut(name) for name in words}


def modelled(wires):
    """What this block of the model makes of `wires`, after a reset."""
    with busy():  # it may have to compile
        return getattr(model_of(CONFIG), JOB.block)(wires)


async def against_model(dut, *runs, **options):
    """Drive values that no channel would give, with a reset before each run of them."""
    bench, compared = new_bench(dut), 0
    for wires in runs:
        words = {name: STREAMS[name].pack(each) for name, each in (wires | modelled(wires)).items()}
        compared += await bench.run(words, **options)
    tell("compared", compared)
    return words


async def cycle_of_next(port, signal):
    await port.until(signal)
    return cycle()


def cycle():
    return get_sim_time("ns") // PERIOD_NS


def any_size(bits, shape):
    """Unsigned values whose lengths are spread evenly from 0 to `bits`, with some all ones."""
    ones = (1 << RNG.integers(0, bits + 1, shape)) - 1
    return np.where(RNG.random(shape) < 0.2, ones, RNG.integers(0, 1 << bits, shape) & ones)


def some_flags(count, *names):
    """Each named flag on one symbol in eight."""
    return sum(int(Flag[name]) * (RNG.random(count) < 1 / 8) for name in names)


def some_report(count):
    """The fields that travel with eta."""
    return {
        "rank": RNG.integers(0, CONFIG.max_rank, count),
        "flags": some_flags(count, "WARMUP", "HELD", "NO_SIGNAL", "SATURATED"),
        "lag": RNG.choice(FACTS.lag_words, count),
        "snr": RNG.integers(-(1 << 15), 1 << 15, count),
    }
