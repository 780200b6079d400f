"""The vector sets that `dopplerfx regress` makes when it is given none."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..config import Config
from ..hdl.design import BLOCKS, blocks_of
from ..methods import BY_NAME, METHODS_WITH_TIMES
from ..methods.correlating import Correlating
from ..vectors import suite
from ..vectors.golden import golden_suite
from ..vectors.vector_set import VectorSet
from ..vectors.writer import write_set

LONG_SYMBOLS = 2000

# Every signal has too few integer bits, so each saturation is reached. A lane for each pilot makes
# the shortest phases and a deep adder tree.
CRAMPED = Config.load("small").replace(
    pilots=9, max_rank=3, lanes=9, alpha=0.75, beta=2, loading_shift=6, warmup=3, rounding="floor",
    formats={
        "rx": "fxp-s9/8", "pilot": "fxp-s5/3", "h": "fxp-s9/8", "z": "fxp-s10/9", "c": "fxp-s11/10",
        "alpha": "fxp-u5/5", "coef": "fxp-s10/9", "a": "fxp-s12/11", "exponent": "fxp-s4/0",
        "work": "fxp-s8/7", "proj": "fxp-s9/8", "rsqrt": "fxp-u6/6", "q": "fxp-s12/11",
        "diag": "fxp-u14/13", "log": "fxp-u10/4", "mean": "fxp-s16/15", "corr": "fxp-u9/9",
        "eta": "fxp-u10/9", "doppler": "fxp-u9/10", "fft": "fxp-s8/7", "twiddle": "fxp-s8/6",
        "power": "fxp-u12/16", "pool": "fxp-u4/4",
    },
    tables={"rsqrt_index_bits": 2, "log_index_bits": 1, "j0_index_bits": 1, "j0_step_bits": 3},
)  # fmt: skip

# The input keeps every bit as far as the means, so no rounding hides a wrong LSB. H is the widest
# word of the lanes. A faint signal takes the diagonal past its longest shift, and a loud one
# saturates it. The pooled spectrum has an odd length, which its roots must pad.
EXACT = Config.load("small").replace(
    pilots=10, lanes=4, alpha=0.9, loading_shift=4, warmup=2, rounding="to_zero",
    formats={
        "rx": "fxp-s14/13", "pilot": "fxp-s12/10", "h": "fxp-s24/23", "z": "fxp-s29/27",
        "coef": "fxp-s24/23", "work": "fxp-s13/10", "q": "fxp-s12/10", "diag": "fxp-u24/27",
        "mean": "fxp-s54/53", "fft": "fxp-s28/27", "twiddle": "fxp-s20/18", "power": "fxp-u46/44",
        "pool": "fxp-u23/23",
    },
)  # fmt: skip

# z and C saturate on different symbols, so each must raise the flag alone. The weights can lie
# further apart than their longest shift. With eta this short, a root can fall on a tie. A twiddle
# is longer than a word of the transform, whose sign must then be extended for its square.
TIGHT = Config.load("small").replace(
    lanes=1, alpha=0.75, warmup=2, decimation=4,
    formats={
        "h": "fxp-s18/17", "z": "fxp-s18/19", "c": "fxp-s18/17", "alpha": "fxp-u20/20",
        "eta": "fxp-u13/12", "twiddle": "fxp-s20/18",
    },
)  # fmt: skip

# The most columns, so that MDL's bench reaches every rank.
DEEP = Config(pilots=17, max_rank=16, rounding="half_away", warmup=0, window=512)

# Uneven pilots, with the most lags. The longest reaches the end of the history, and the first has
# a partner for only half of the rows.
BURSTS = Config.load("small").replace(pattern="0,2,3,9/20", lags=(2, 3, 7, 11, 20, 60, 160))


@dataclass(frozen=True)
class Step:
    config: Config
    stimuli: Callable[[], Iterable[suite.Stimulus]]
    blocks: Sequence[str]

    def write(self, folder: Path) -> list[VectorSet]:
        sets = []
        for stimulus in self.stimuli():
            write_set(folder / stimulus.name, self.config, stimulus.words, stimulus.source)
            sets.append(VectorSet(folder / stimulus.name))
        return sets


def whole_suite(config: Config, seed: int) -> Step:
    return Step(config, lambda: golden_suite(config, seed).stimuli, blocks_of(config))


def _long_constant(config: Config, symbols: int, seed: int) -> suite.Stimulus:
    """A spectrum's power grows with the symbols in its window, and takes this many to saturate."""
    return suite.constant(config, max(symbols, 5 * config.window // 8), seed)


def default_plan(method: str, seed: int) -> dict[str, Step]:
    """The core's bench also checks the streams between the blocks, so the tracker, which takes
    nearly all of the time, has its own bench on the smallest configurations only."""

    def step(
        base: Config, symbols: int | None, corners: Sequence[suite.Corner], left_out: Sequence[str]
    ) -> Step:
        config = base.replace(method=method)
        count = symbols or config.first_valid_symbol + 2

        def stimuli() -> Iterator[suite.Stimulus]:
            yield suite.fading(config, suite.paper_scenario(config, 400, 15), count, seed)
            yield from (corner(config, config.longest_lag + 12, seed) for corner in corners)

        return Step(config, stimuli, [b for b in blocks_of(config) if b not in left_out])

    def all_but(*kept: str) -> list[str]:
        return [block for block in BLOCKS if block not in kept]

    all_but_core = all_but("core")
    if not issubclass(BY_NAME[method], Correlating):
        # A symbol takes a thousand cycles or more, and a first band 64 symbols. So only the core
        # runs that far, and the benches of the blocks make their own corners.
        growing = Config.load("small").replace(window=128, max_rank=7, lanes=8)
        return {
            "full": step(Config(), None, (), all_but_core),
            "long": step(growing, 2 * growing.window, (), all_but_core),
            "odd": step(Config.load("odd"), None, (suite.gaps,), all_but_core),
            "cramped": step(
                CRAMPED, 6, (suite.full_scale, _long_constant), all_but("spectrum", "edges", "core")
            ),
            "exact": step(EXACT, 4, (), all_but("tracker", "spectrum", "edges")),
            "tight": step(TIGHT, 13, (), all_but("tracker", "core")),
            "deep": step(DEEP, 2, (), all_but_core),
        }
    with_times = {}
    if method in METHODS_WITH_TIMES:
        with_times["bursts"] = step(BURSTS, None, (suite.pauses,), ["mdl", "eta"])
    return with_times | {
        "full": step(Config(), None, (), ["tracker"]),
        "long": step(Config.load("small"), LONG_SYMBOLS, (), all_but_core),
        "odd": step(Config.load("odd"), None, (suite.gaps, suite.full_scale), []),
        "cramped": step(CRAMPED, None, suite.CORNERS, ["tracker"]),
        "exact": step(EXACT, 48, (suite.faint,), []),
        "tight": step(TIGHT, 48, (), ["ls", "mdl", method]),
        "deep": step(
            DEEP, DEEP.replace(method=method).longest_lag + 2, (), ["tracker", "ls", "core"]
        ),
    }
