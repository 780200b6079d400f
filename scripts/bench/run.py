"""Speed of the bit-true model on one core: against the problem's size, its peers and the RTL."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import apytypes
import numpy as np
import peers
from shortcuts import verilate_bench
from timing import best_microseconds

from dopplerfx import Config, Model
from dopplerfx.api.engines import float_estimator, open_engine
from dopplerfx.channel import Scenario, draw_pilots
from dopplerfx.config import METHODS
from dopplerfx.hdl.export import export
from dopplerfx.vectors import suite
from dopplerfx.vectors.vector_set import VectorSet
from dopplerfx.vectors.writer import write_set
from dopplerfx.words.quantize import NOMINAL_RMS

PAPER, SPECTRAL = Config(method="paper"), Config(method="spectral")
SIZES = [Config(pilots=count) for count in (16, 32, 64, 128, 256, 512)]
SIZES += [Config(max_rank=rank) for rank in (2, 5, 16)]
SYMBOLS, ROUNDS = 2000, 25
SETTLED = 40  # from this symbol on, a peer of `paper` must agree with the model
_RSS_PER_MB = 1 << (20 if sys.platform == "darwin" else 10)  # macOS counts bytes, and Linux KiB


def pilots(config: Config, symbols: int = SYMBOLS) -> Any:
    return NOMINAL_RMS * draw_pilots(config, Scenario(fd_hz=400), symbols, 1)


def model(config: Config, h: Any) -> Any:
    return Model(config).process(h).values("doppler")


def reference(config: Config, h: Any) -> Any:
    return float_estimator(config.method, config).process(h).doppler


def checked(peer: Callable[..., Any], config: Config, symbols: int) -> Callable[[], Any]:
    """A run of the peer, once it has shown that it gives the model's Doppler."""
    h, first = pilots(config, symbols), max(SETTLED, config.first_valid_symbol)
    error = np.median(np.abs(peer(config, h)[first:] / model(config, h)[first:] - 1))
    if not error < 0.02:
        sys.exit(f"{peer} is not the same algorithm: it differs by {error:.1%}")
    return partial(peer, config, h)


def each_symbol(run: Callable[[], Any], symbols: int, rounds: int) -> float:
    return best_microseconds({"run": run}, rounds)["run"] / symbols


def slow_peers() -> dict[str, float]:
    """The microseconds a symbol of `paper` in the fixed-point libraries and the simulators."""
    costs = {}
    for name, library, symbols, rounds in (
        ("APyTypes arrays", peers.Apy(), 300, 9),
        ("fxpmath arrays", peers.Fxpmath(), 60, 2),
    ):
        run = checked(partial(peers.in_library, library), PAPER, symbols)
        costs[f"`paper` in {name}"] = each_symbol(run, symbols, rounds)

    h = pilots(PAPER, 500)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_set(folder / "set", PAPER, suite.pilot_words(PAPER, h), {})
        export(folder, PAPER, "bench", [VectorSet(folder / "set")])
        bench = verilate_bench(folder, "bench")
        costs["The RTL of `paper` in Verilator"] = each_symbol(bench, len(h), 3)
    with open_engine(PAPER, "paper", "rtl") as icarus:
        costs["The RTL of `paper` in Icarus"] = each_symbol(lambda: icarus(h[:4], None), 4, 3)
    return costs


def print_speeds() -> None:
    runs: dict[Config | str, Callable[[], Any]] = {
        "numpy": checked(peers.numpy_float, PAPER, SYMBOLS),
        "reference": checked(reference, SPECTRAL, SYMBOLS),
    }
    for size in SIZES:
        h = pilots(size)
        for method in METHODS:
            config = size.replace(method=method)
            runs[config] = partial(model, config, h)
    costs = {name: us / SYMBOLS for name, us in best_microseconds(runs, ROUNDS).items()}

    print("| `pilots` |", *(f"{size.pilots} |" for size in SIZES))
    print("| `max_rank` |", *(f"{size.max_rank} |" for size in SIZES))
    for method in METHODS:
        print(f"| `{method}` |", *(f"{costs[size.replace(method=method)]:.1f} |" for size in SIZES))

    def print_peer(name: str, cost: float, ours: Config) -> None:
        print(f"| {name} | {cost:,.0f} | {cost / costs[ours]:,.1f} |", flush=True)

    print("\n| In the default configuration | us a symbol | Times the model's |")
    print_peer("`spectral` in NumPy floating point", costs["reference"], SPECTRAL)
    print_peer("`paper` in NumPy floating point", costs["numpy"], PAPER)
    for name, cost in slow_peers().items():
        print_peer(name, cost, PAPER)


def print_memory(symbols: int) -> None:
    h, core = pilots(PAPER, 1000), Model(PAPER)
    for _ in range(symbols // len(h)):
        core.process(h)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _RSS_PER_MB
    print(f"{symbols:9,} symbols: a peak of {peak:.0f} MB")


def main() -> None:
    if len(sys.argv) > 1:
        return print_memory(int(sys.argv[1]))
    apytypes.reset_thread_pool(1)
    print_speeds()
    print(flush=True)
    for symbols in (30_000, 300_000):  # each in a process of its own, for its peak memory
        subprocess.run([sys.executable, __file__, str(symbols)], check=True)
    ask = partial(
        subprocess.run, [sys.executable, "-m", "dopplerfx", "--help"], capture_output=True
    )
    print(f"\ndopplerfx --help: {each_symbol(ask, 1, 5) / 1e6:.2f} s\n")


if __name__ == "__main__":
    main()
