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
    regression=steps,
    front=Powers,
)
