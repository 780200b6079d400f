"""`spectral`: one tracker, and the edges of the Doppler spectrum of its modes."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...config.facts.spectral import GuardedFacts, SpectralFacts
from ...words.flags import Flag
from ...words.readings import Readings
from ..method import Method, Output, StudyAdvice, Values
from .c_parts import guarded_parts, spectral_parts
from .guard.front import Guard
from .guard.hardware import GuardedHardware
from .guard.model import GuardedCore
from .guard.reference import GuardedSpectral
from .hardware import SpectralHardware
from .model import SpectralCore
from .reference import Spectral
from .regression import steps


def _unrounded(core: SpectralCore, output: Output) -> Values:
    f = core.config.formats
    return {
        "fft": core.transform.data * 2.0**-f.fft.frac,
        "twiddle": core.transform.twiddles[-1] * 2.0**-f.twiddle.frac,
        "power": output("power"),
        "pool": core.pool.pooled * 2.0**-f.pool.frac,
    }


def _too_fast(readings: Readings) -> NDArray[np.bool_]:
    return readings.flags & ~int(Flag.SATURATED) == int(Flag.ETA_RANGE)


SPECTRAL = Method(
    facts=SpectralFacts,
    model=SpectralCore,
    reference=Spectral,
    hardware=SpectralHardware,
    c_parts=spectral_parts,
    study=StudyAdvice(
        doppler_limit={"deviation_pct": 1.0},
        unrounded=_unrounded,
        sweeps=(
            {"formats.fft": [10, 12, 14, 16]},
            {"formats.twiddle": [8, 10, 12, 14]},
            {"formats.pool": [6, 8, 10, 12]},
        ),
    ),
    regression=steps,
    too_fast=_too_fast,
)
GUARDED = replace(
    SPECTRAL,
    facts=GuardedFacts,
    model=GuardedCore,
    reference=GuardedSpectral,
    hardware=GuardedHardware,
    c_parts=guarded_parts,
    front=Guard,
)
