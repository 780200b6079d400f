"""Hold the FPGA cost model to Yosys on random designs, and print a row for each.

A design takes about 20 s of CPU time. It exits 1 if a count of multipliers is wrong, or one of RAM
blocks is more than 10 % off.
"""

import argparse
import itertools
import random
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from shortcuts import count_hard_cells

from dopplerfx import Config, DopplerfxError
from dopplerfx.config import METHODS
from dopplerfx.cost import FAMILIES, device_cost
from dopplerfx.study.knobs import changed, size, sized

RAM_TOLERANCE = 0.1


def random_design(rng: random.Random, method: str) -> Config:
    """Words are up to 8 bits from the default's, and tables up to 3, so many cross a port's end."""
    pilots = rng.choice((8, 12, 16, 24, 32, 48, 64, 100, 200))
    config = Config(
        method=method,
        pilots=pilots,
        max_rank=rng.randint(2, min(pilots - 1, 12)),
        lanes=rng.randint(1, 4),
        alpha=rng.choice((0.875, 0.97, 0.99, 0.995)),
        beta=rng.randint(1, 3),
        window=rng.choice((64, 128, 256)),
        decimation=rng.choice((1, 4)),
    )
    for knob in sized(config):
        reach = 8 if knob.startswith("formats.") else 3
        with suppress(DopplerfxError):  # the knob stays as it is
            config = changed(config, {knob: size(config, knob) + rng.randint(-reach, reach)})
    return config


def designs(seed: int) -> Iterator[tuple[str, Config]]:
    """Each method on each family in turn, without end."""
    rng = random.Random(seed)
    for method, family in itertools.cycle(itertools.product(METHODS, FAMILIES)):
        yield family, random_design(rng, method)


def compare(config: Config, family: str, found: dict[str, int]) -> tuple[list[str], bool]:
    """The model's figures beside Yosys's, and whether they are near enough."""
    model = device_cost(config, family)
    cells = [f"{model.tiles} / {found['multipliers']}", f"{model.ram_blocks} / {found['rams']}"]
    near = abs(model.ram_blocks - found["rams"]) <= RAM_TOLERANCE * found["rams"]
    return cells, near and model.tiles == found["multipliers"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--designs", type=int, default=18)
    args = parser.parse_args()
    print("| Family | Method | Pilots | Columns | Lanes | Multipliers | RAMs | model / Yosys")
    misses = 0
    for family, config in itertools.islice(designs(args.seed), args.designs):
        with tempfile.TemporaryDirectory() as folder:
            found = count_hard_cells(config, Path(folder), family)
        counts, agreed = compare(config, family, found)
        cells = [family, config.method, config.pilots, config.max_rank, config.lanes, *counts]
        print(f"| {' | '.join(map(str, cells))} | {'' if agreed else 'MISSED'}", flush=True)
        misses += not agreed
    print(f"{args.designs - misses} of {args.designs} designs agree")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
