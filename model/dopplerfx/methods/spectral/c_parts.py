"""What `spectral` and its guard add to the C model."""

from typing import cast

from ...config import Config, facts_of
from ...config.facts.spectral import SpectralFacts
from ..method import CParts
from .guard.rules import LONGEST_GAP, SPANS
from .spectrum import tables

_FILES = (
    "dfx_window.c", "dfx_spectrum.c", "dfx_band.h", "dfx_pool.c", "dfx_skirt.c", "dfx_edges.c",
)  # fmt: skip


def spectral_parts(config: Config) -> CParts:
    facts = cast(SpectralFacts, facts_of(config))
    taper, twiddles, _ = tables(config.window, config.formats.twiddle.frac)
    numbers = {
        "SPECTRAL": 1,
        "WINDOW": config.window,
        "POINTS": 2 * config.window,
        "STAGES": len(twiddles),
        "DECIMATION": config.decimation,
        "LEAST_LENGTH": facts.least_length,
        "AVERAGE_SHIFT": facts.average_shift,
        **{f"{name.upper()}_BITS": form.word for name, form in facts.round_fields.items()},
    }
    lists = {"TWIDDLE_RE": twiddles[:, 0], "TWIDDLE_IM": twiddles[:, 1], "TAPER": taper}
    return CParts(_FILES, numbers, {name: words.ravel().tolist() for name, words in lists.items()})


def guarded_parts(config: Config) -> CParts:
    numbers = {
        "GUARD": 1,
        "WAITING_ROWS": LONGEST_GAP + 1,
        "SPANS": len(SPANS),
        "LONGEST_SPAN": SPANS[-1],
        "LEVELS": 2 * SPANS[-1] + 1,
    }
    return spectral_parts(config) | CParts(("dfx_guard.c",), numbers, {})
