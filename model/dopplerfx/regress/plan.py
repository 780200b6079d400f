"""The vector sets that `dopplerfx regress` makes when it is given none."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..config import METHODS, Config
from ..flags import Flag, flag_names
from ..vectors import suite
from ..vectors.vector_set import VectorSet
from ..vectors.writer import write_set

LONG_SYMBOLS = 2000

# Every signal has too few integer bits, so each saturation is reached.
CRAMPED = Config.load("small").replace(
    pilots=9, max_rank=3, lanes=1, alpha=0.75, beta=2, loading_shift=6, warmup=3, rounding="floor",
    formats={
        "rx": "fxp-s9/8", "pilot": "fxp-s5/3", "h": "fxp-s9/8", "z": "fxp-s10/9", "c": "fxp-s11/10",
        "alpha": "fxp-u5/5", "coef": "fxp-s10/9", "a": "fxp-s12/11", "exponent": "fxp-s4/0",
        "work": "fxp-s8/7", "proj": "fxp-s9/8", "rsqrt": "fxp-u6/6", "q": "fxp-s12/11",
        "diag": "fxp-u14/13", "log": "fxp-u10/4", "mean": "fxp-s16/15", "corr": "fxp-u9/9",
        "eta": "fxp-u10/9", "doppler": "fxp-u9/10",
    },
    tables={"rsqrt_index_bits": 2, "log_index_bits": 1, "j0_index_bits": 1, "j0_step_bits": 3},
)  # fmt: skip


def write_plan(folder: Path, config: Config | None, method: str | None, seed: int) -> None:
    """The whole suite for `config`; without one, each method on four configurations."""
    if config:
        plan = [(config, suite.suite(config, suite.usual_length(config), seed))]
    else:
        plan = [pair for each in ([method] if method else METHODS) for pair in _plan(each, seed)]
    for number, (each, stimuli) in enumerate(plan):
        for order, stimulus in enumerate(stimuli):
            name = folder / f"{number}.{order}" / stimulus.name
            write_set(name, each, stimulus.words, stimulus.source)


def _plan(method: str, seed: int) -> Iterator[tuple[Config, Iterator[suite.Stimulus]]]:
    def fading(config: Config, symbols: int) -> suite.Stimulus:
        return suite.fading(config, suite.paper_scenario(config, 400, 15), symbols, seed)

    full, small, odd = (Config.load(name) for name in ("default", "small", "odd"))
    full, small = full.replace(method=method), small.replace(method=method)
    yield full, iter([fading(full, full.first_valid_symbol + 2)])
    yield small, iter([fading(small, LONG_SYMBOLS)])
    for config in (odd.replace(method=method), CRAMPED.replace(method=method)):
        yield config, suite.suite(config, suite.usual_length(config), seed)


def reached(sets: Sequence[VectorSet]) -> dict[str, list[str]]:
    """What the sets exercise. A design that matches them has been through all of it."""
    flags, ranks, clipped = 0, set(), Counter[str]()
    for vectors in sets:
        clipped.update(vectors.manifest.get("saturations", {}))
        for word in vectors.iter_words("result"):
            result = vectors.streams["result"].unpack(word)
            flags |= result["flags"]
            ranks.add(result["rank"])
    return {
        "flags": flag_names(Flag(flags)),
        "ranks": [str(rank) for rank in sorted(ranks)],
        "saturations": sorted(clipped),
    }
