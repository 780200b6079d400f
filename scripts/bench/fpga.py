"""Print the tables of docs/verification.md, from `dopplerfx synth` on each of its cores.

It takes hours of CPU time, and exits 1 if the cost model misses a row.
"""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from device_cost import compare
from joblib import cpu_count

from dopplerfx import Config
from dopplerfx.config import METHODS
from dopplerfx.cost import FAMILIES
from dopplerfx.hdl.synth import synthesize

OPTIMIZED = Path(__file__).resolve().parents[2] / "docs/examples/spectral_ecp5.toml"


class Core(NamedTuple):
    config: Config
    axi: bool = False


CORES = {
    **{method: Core(Config(method=method)) for method in METHODS},
    "guard": Core(Config(method="spectral", guard=True)),
    "lte": Core(Config.load("lte")),
    "optimized": Core(Config.load(OPTIMIZED)),
    "axi": Core(Config.load(OPTIMIZED), axi=True),
}


def measure(name: str, family: str) -> dict[str, Any]:
    config, axi = CORES[name]
    with tempfile.TemporaryDirectory() as folder:
        return synthesize(config, Path(folder), family, True, seed=1, say=lambda _: None, axi=axi)


def row(name: str, family: str, figures: dict[str, Any]) -> str:
    cells = [family, name]
    cells += [f"{figures[key]:,}" for key in ("luts", "flip_flops", "multipliers", "rams")]
    if figures["fmax_mhz"]:
        cells += [f"{figures['fmax_mhz']:.1f}", f"{figures['cycles_per_symbol']:,}"]
        cells += [f"{figures['symbol_us']:.1f}"]
    return f"| {' | '.join(cells)} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--core", choices=CORES, action="append", help="only this one")
    parser.add_argument("--family", choices=FAMILIES, action="append", help="only this one")
    parser.add_argument("--jobs", type=int, default=cpu_count())
    args, agreed = parser.parse_args(), True
    runs = [(name, family) for family in args.family or FAMILIES for name in args.core or CORES]
    with ThreadPoolExecutor(args.jobs) as pool:
        results = pool.map(lambda run: measure(*run), runs)
        for (name, family), figures in zip(runs, results, strict=True):
            print(row(name, family, figures), flush=True)
            (multipliers, rams), near = compare(CORES[name].config, family, figures)
            if not near:
                print(f"the model / Yosys: {multipliers} multipliers, {rams} RAMs")
                agreed = False
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
