"""What `envelope` adds to the C model."""

from ...config import Config
from ..method import CParts
from ..spectral.c_parts import guarded_parts


def envelope_parts(config: Config) -> CParts:
    return guarded_parts(config) | CParts(("dfx_envelope.c",), {"ENVELOPE": 1}, {})
