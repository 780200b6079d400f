"""`envelope`: the blocks of `spectral` on each pilot's power, which no phase or timing changes."""

from dataclasses import replace

from ...config.facts.envelope import EnvelopeFacts
from ..spectral import GUARDED
from .c_parts import envelope_parts
from .hardware import EnvelopeHardware
from .model import EnvelopeCore
from .reference import Powers, reference
from .regression import steps

ENVELOPE = replace(
    GUARDED,
    facts=EnvelopeFacts,
    model=EnvelopeCore,
    reference=reference,
    hardware=EnvelopeHardware,
    c_parts=envelope_parts,
    study=GUARDED.study._replace(
        # A soft edge now and then falls elsewhere than in floating point, and is no worse there.
        doppler_limit={"excess_pct": 1.0},
        rank_agreement_pct=75.0,  # powers have many modes of nearly one size, so the count wavers
        faint_db=GUARDED.study.faint_db / 2,  # they fall by twice as many dB as the input
    ),
    regression=steps,
    front=Powers,
)
