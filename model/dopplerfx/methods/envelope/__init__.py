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
    # Powers have many modes of nearly one size, so their count wavers. They also fall by twice as
    # many dB as the input.
    study=GUARDED.study._replace(rank_agreement_pct=75.0, faint_db=GUARDED.study.faint_db / 2),
    regression=steps,
    front=Powers,
)
