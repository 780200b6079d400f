"""The default regression of `spectral`.

A symbol takes a thousand cycles or more, and a first band 64 symbols. So only the core runs that
far, and the benches of the blocks make their own corners.
"""

from functools import partial

from ...config import Config
from ...config.facts.spectral import SpectralFacts
from ..regression import CRAMPED, DEEP, EXACT, TIGHT, Step

_spectral = partial(Config.replace, method=SpectralFacts.name)


def steps() -> dict[str, Step]:
    growing = _spectral(Config.load("small"), window=128, max_rank=7, lanes=8)
    cramped = _spectral(
        CRAMPED,
        formats={
            "fft": "fxp-s8/7",
            "twiddle": "fxp-s8/6",
            "power": "fxp-u12/16",
            "pool": "fxp-u4/4",
        },
    )
    # A spectrum's power grows with the symbols in its window, and takes this many to saturate.
    saturating = 5 * cramped.window // 8
    # The pooled spectrum has an odd length, which its roots must pad.
    exact = _spectral(
        EXACT,
        formats={
            "fft": "fxp-s28/27", "twiddle": "fxp-s20/18", "power": "fxp-u46/44",
            "pool": "fxp-u23/23",
        },
    )  # fmt: skip
    # A twiddle is longer than a word of the transform, whose sign must be extended for its square.
    tight = _spectral(TIGHT, decimation=4, formats={"twiddle": "fxp-s20/18"})
    guarded = _spectral(Config.load("odd"), guard=True, max_rank=2, lanes=7)
    # Its window grows past the first band, and its words are fine enough for ties in `edges`.
    guarded_long = exact.replace(guard=True, window=128, pilots=8, lanes=8)
    return {
        "full": Step(_spectral(Config()), ("core",)),
        "long": Step(growing, ("core",), 2 * growing.window),
        "odd": Step(_spectral(Config.load("odd")), ("core",), corners=("gaps",)),
        "cramped": Step(
            cramped, ("spectrum", "edges", "core"), 6, ("full_scale", "constant"), saturating
        ),
        "exact": Step(exact, ("tracker", "spectrum", "edges"), 4),
        "tight": Step(tight, ("tracker", "core"), 13),
        "deep": Step(_spectral(DEEP, window=512), ("core",), 2),
        "guarded": Step(guarded, ("ls", "core"), 6, ("missing_rows",), guarded.first_valid_symbol),
        "guarded_small": Step(_spectral(Config.load("small"), guard=True), ("guard", "core"), 8),
        "guarded_cramped": Step(
            cramped.replace(guard=True, decimation=2),
            ("ls", "guard", "tracker", "core"),
            12,
            ("jumps", "rails"),
            1,
        ),
        "guarded_exact": Step(guarded_long, ("guard", "edges"), 4),
    }
