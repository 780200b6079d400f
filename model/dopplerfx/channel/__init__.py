"""A seeded OFDM link over a fading channel, and its fast pilot-only form."""

from .link import Link, draw_link
from .pilots import draw_channel, draw_pilots
from .profiles import PROFILES
from .scenario import Scenario
from .schedule import draw_times

__all__ = ["PROFILES", "Link", "Scenario", "draw_channel", "draw_link", "draw_pilots", "draw_times"]
