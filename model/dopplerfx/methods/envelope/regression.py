"""The default regression of `envelope`. That of `spectral` has the shared blocks' corners."""

from functools import partial

from ...config import Config
from ...config.facts.envelope import EnvelopeFacts
from ..regression import CRAMPED, EXACT, Step

_envelope = partial(Config.replace, method=EnvelopeFacts.name)


def steps() -> dict[str, Step]:
    odd = _envelope(Config.load("odd"), max_rank=2, lanes=7)
    cramped = _envelope(CRAMPED, decimation=2)
    # Its words are fine enough for ties in `edges`. With fewer pilots, the guard's own rule for
    # noise would be stricter than that of 0 dB.
    exact = _envelope(
        EXACT,
        pilots=33,
        formats={
            "fft": "fxp-s28/27", "twiddle": "fxp-s20/18", "power": "fxp-u46/44",
            "pool": "fxp-u23/23", "mean": "fxp-s44/32",
        },
    )  # fmt: skip
    return {
        "full": Step(_envelope(Config()), ("core",), 6),
        "odd": Step(odd, ("envelope", "core"), odd.first_valid_symbol + 2),
        "cramped": Step(
            cramped, ("envelope", "guard", "tracker", "core"), 12, ("missing_rows", "full_scale"), 2
        ),
        "exact": Step(exact, ("envelope", "edges"), 4),
    }
