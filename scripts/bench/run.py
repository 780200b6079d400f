"""Speed of the bit-true model on one core: against its peers, the RTL, and the problem's size."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import apytypes
import numpy as np
import peers
from shortcuts import verilate_bench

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
_RSS_PER_MB = 1 << (20 if sys.platform == "darwin" else 10)  # macOS counts bytes, and Linux KiB


def pilots(config: Config, symbols: int) -> Any:
    return NOMINAL_RMS * draw_pilots(config, Scenario(fd_hz=400), symbols, 1)


def model(config: Config, h: Any) -> Any:
    return Model(config).process(h).values("doppler")


def each_symbol(run: Callable[[], Any], symbols: int, repeats: int) -> float:
    """The best of some runs, in microseconds of wall time."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        best = min(best, time.perf_counter() - start)
    return best / symbols * 1e6


def start_table(config: Config, ours: float) -> Callable[[str, float], None]:
    """Print the model's row, and return what prints a peer's."""
    print(f"{f'`{config.method}` at full size':26} {'us a symbol':>12} {'the model is':>14}")
    print(
        f"{'bit-true model':26} {ours:12,.1f} {config.symbol_period * 1e6 / ours:13.1f}x real time"
    )

    def row(name: str, cost: float) -> None:
        print(f"{name:26} {cost:12,.1f} {cost / ours:13,.1f}x faster", flush=True)

    return row


def require_same(name: str, theirs: Any, ours: Any) -> None:
    error = np.median(np.abs(theirs / ours - 1))
    if not error < 0.02:
        sys.exit(f"{name} is not the same algorithm: it differs by {error:.1%}")


def against_peers() -> None:
    h = pilots(PAPER, 2000)
    expected = model(PAPER, h)
    row = start_table(PAPER, each_symbol(partial(model, PAPER, h), len(h), 9))
    for name, peer, symbols, repeats in (
        ("NumPy floating point", peers.numpy_float, 2000, 9),
        ("APyTypes arrays", partial(peers.in_library, peers.Apy()), 300, 3),
        ("fxpmath arrays", partial(peers.in_library, peers.Fxpmath()), 60, 1),
    ):
        run = partial(peer, PAPER, h[:symbols])
        require_same(name, run()[40:], expected[40:symbols])
        row(name, each_symbol(run, symbols, repeats))

    with open_engine(PAPER, "paper", "rtl") as icarus:
        row("RTL in Icarus", each_symbol(lambda: icarus(h[:4], None), 4, 2))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_set(folder / "set", PAPER, suite.pilot_words(PAPER, h[:500]), {})
        export(folder, PAPER, "bench", [VectorSet(folder / "set")])
        row("RTL in Verilator", each_symbol(verilate_bench(folder, "bench"), 500, 1))


def spectral_against_numpy() -> None:
    """The peer is the method's floating-point reference: a matrix product, an FFT and a QR."""
    h, first = pilots(SPECTRAL, 2000), SPECTRAL.first_valid_symbol

    def peer() -> Any:
        return float_estimator(SPECTRAL.method, SPECTRAL).process(h).doppler

    require_same("NumPy floating point", peer()[first:], model(SPECTRAL, h)[first:])
    row = start_table(SPECTRAL, each_symbol(partial(model, SPECTRAL, h), len(h), 9))
    row("NumPy floating point", each_symbol(peer, len(h), 9))


def against_size() -> None:
    print(f"\n{'us a symbol':12} {'pilots':>6} {'max_rank':>8}", *(f"{m:>8}" for m in METHODS))
    for size, rank in [(p, 10) for p in (16, 32, 64, 128, 256, 512)] + [(64, 2), (64, 5), (64, 16)]:
        config, costs = Config(pilots=size, max_rank=rank), []
        h = pilots(config, 2000)
        for method in METHODS:
            costs.append(each_symbol(partial(model, config.replace(method=method), h), len(h), 3))
        print(f"{'':12} {size:6} {rank:8}", *(f"{cost:8.1f}" for cost in costs), flush=True)


def stream(symbols: int) -> None:
    h, core = pilots(PAPER, 1000), Model(PAPER)
    core.process(h)
    cost = each_symbol(
        lambda: [core.process(h).names for _ in range(symbols // 1000)][-1], symbols, 1
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _RSS_PER_MB
    print(f"{symbols:9,} symbols: {cost * symbols / 1e6:5.2f} s, peak memory {peak:.0f} MB")


def main() -> None:
    if len(sys.argv) > 1:
        return stream(int(sys.argv[1]))
    apytypes.reset_thread_pool(1)
    against_peers()
    print()
    spectral_against_numpy()
    against_size()
    print(flush=True)
    for symbols in (30_000, 300_000):  # each in a process of its own, for its peak memory
        subprocess.run([sys.executable, __file__, str(symbols)], check=True)
    ask = partial(
        subprocess.run, [sys.executable, "-m", "dopplerfx", "--help"], capture_output=True
    )
    print(f"\ndopplerfx --help: {each_symbol(ask, 1, 5) / 1e6:.2f} s")


if __name__ == "__main__":
    main()
