"""What a method's default regression is made of, with configurations that reach the corners."""

from typing import NamedTuple

from ..config import Config


class Step(NamedTuple):
    """One configuration, with a fading set and some others, on the benches of some blocks.

    The core's bench also checks the streams between the blocks. So the tracker, which takes nearly
    all of the time, needs its own bench on the smallest configurations only.
    """

    config: Config
    blocks: tuple[str, ...]
    symbols: int | None = None  # of the fading set; by default it ends just after the warm-up
    corners: tuple[str, ...] = ()  # the other sets, by their names in the golden suite
    corner_symbols: int | None = None  # by default they end soon after the longest lag


# Every signal has too few integer bits, so each saturation is reached. A lane for each pilot makes
# the shortest phases and a deep adder tree.
CRAMPED = Config.load("small").replace(
    pilots=9, max_rank=3, lanes=9, alpha=0.75, beta=2, loading_shift=6, warmup=3, rounding="floor",
    formats={
        "rx": "fxp-s9/8", "pilot": "fxp-s5/3", "h": "fxp-s9/8", "z": "fxp-s10/9", "c": "fxp-s11/10",
        "alpha": "fxp-u5/5", "coef": "fxp-s10/9", "a": "fxp-s12/11", "exponent": "fxp-s4/0",
        "work": "fxp-s8/7", "proj": "fxp-s9/8", "rsqrt": "fxp-u6/6", "q": "fxp-s12/11",
        "diag": "fxp-u14/13", "log": "fxp-u10/4", "mean": "fxp-s16/15", "corr": "fxp-u9/9",
        "eta": "fxp-u10/9", "doppler": "fxp-u9/10",
    },
    tables={"rsqrt_index_bits": 2, "log_index_bits": 1, "j0_index_bits": 1, "j0_step_bits": 3},
)  # fmt: skip

# The input keeps every bit as far as the means, so no rounding hides a wrong LSB. H is the widest
# word of the lanes. A faint signal takes the diagonal past its longest shift, and a loud one
# saturates it.
EXACT = Config.load("small").replace(
    pilots=10, lanes=4, alpha=0.9, loading_shift=4, warmup=2, rounding="to_zero",
    formats={
        "rx": "fxp-s14/13", "pilot": "fxp-s12/10", "h": "fxp-s24/23", "z": "fxp-s29/27",
        "coef": "fxp-s24/23", "work": "fxp-s13/10", "q": "fxp-s12/10", "diag": "fxp-u24/27",
        "mean": "fxp-s54/53",
    },
)  # fmt: skip

# z and C saturate on different symbols, so each must raise the flag alone. The weights can lie
# further apart than their longest shift. With eta this short, a root can fall on a tie.
TIGHT = Config.load("small").replace(
    lanes=1, alpha=0.75, warmup=2,
    formats={
        "h": "fxp-s18/17", "z": "fxp-s18/19", "c": "fxp-s18/17", "alpha": "fxp-u20/20",
        "eta": "fxp-u13/12",
    },
)  # fmt: skip

# The most columns, so that MDL's bench reaches every rank.
DEEP = Config(pilots=17, max_rank=16, rounding="half_away", warmup=0)
