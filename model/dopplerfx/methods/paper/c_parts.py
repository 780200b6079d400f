"""What `paper` adds to the C model."""

from ...config import Config
from ..correlating.c_parts import correlating_parts
from ..method import CParts


def paper_parts(config: Config) -> CParts:
    return correlating_parts(config) | CParts(("dfx_paper.c",), {"PAPER": 1}, {})
