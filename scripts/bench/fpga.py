"""Print the tables of docs/verification.md: `dopplerfx synth` over lanes and sizes.

It takes about 50 minutes of CPU time, and exits 1 if the cost model misses a row.
"""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from device_cost import compare
from joblib import cpu_count

from dopplerfx import Config
from dopplerfx.cost import FAMILIES
from dopplerfx.hdl.synth import synthesize

DESIGNS = [
    *(Config(method="refined", lanes=lanes) for lanes in (2, 4, 8)),
    *(Config(method="paper", lanes=lanes) for lanes in (4, 8)),
    *(Config(method="spectral", lanes=8, guard=guard) for guard in (False, True)),
    Config(method="envelope", lanes=8),
    Config(method="refined", pilots=16, max_rank=4, lanes=1),
    Config(method="refined", pilots=200, max_rank=10, lanes=8),
]


def measure(config: Config, family: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        return synthesize(config, Path(folder), family, route=True, seed=1, say=lambda step: None)


def row(config: Config, figures: dict[str, Any]) -> str:
    cells = [
        f"`{config.method}`" + ", guarded" * config.guard,
        config.pilots,
        config.max_rank,
        config.lanes,
    ]
    cells += [f"{figures[key]:,}" for key in ("luts", "flip_flops", "multipliers", "rams")]
    if figures["fmax_mhz"]:
        cells += [f"{figures['fmax_mhz']:.1f}", f"{figures['cycles_per_symbol']:,}"]
        cells += [f"{figures['symbol_us']:.1f}"]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=cpu_count())
    agreed = True
    with ThreadPoolExecutor(parser.parse_args().jobs) as pool:
        runs = {f: pool.map(measure, DESIGNS, [f] * len(DESIGNS)) for f in FAMILIES}
        for family, results in runs.items():
            print(family)
            for config, figures in zip(DESIGNS, results, strict=True):
                print(row(config, figures), flush=True)
                (multipliers, rams), near = compare(config, family, figures)
                if not near:
                    print(f"the model / Yosys: {multipliers} multipliers, {rams} RAMs")
                    agreed = False
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
