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
    }
