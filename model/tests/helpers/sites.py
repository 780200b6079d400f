"""One site of the model, on its own."""

from dopplerfx.config import ROUNDING_MODES
from dopplerfx.fixed.sites import Site
from dopplerfx.fixed.state import new_record


def new_site(mode, **values):
    return new_record(Site, rounding=ROUNDING_MODES.index(mode), **values)
