"""What the HTML reports share: escaping templates, number formats and embedded plots."""

import base64
import hashlib
import io
import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager
from importlib.resources import files
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from ..support.templates import templates
from .limits import AT_LEAST, MEANINGS

# Okabe and Ito's, which stay apart for colour-blind readers
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000")

_STYLE: Any = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "grid.color": "0.92",
    "legend.frameon": False,
    "svg.fonttype": "none",  # the browser has the glyphs for any scenario's name
    "svg.hashsalt": "dopplerfx",
    "text.parse_math": False,
    "text.usetex": False,
}


def drawing() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_STYLE)


def log_axis(axis: Any) -> None:
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def svg(figure: Figure) -> str:
    """A URL for an <img>, in which nothing can run."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(buffer.getvalue()).decode()}"


def render(template: str, result: Mapping[str, Any], **values: Any) -> str:
    environment = templates(__package__ or "")
    environment.filters["number"] = _number
    # The page's policy lets only the script with this hash run.
    script = (files(__package__ or "") / "templates" / "sort.js").read_text(encoding="utf-8")
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return environment.get_template(template).render(
        r=result,
        meanings=MEANINGS,
        at_least=AT_LEAST,
        script=script,
        script_hash=script_hash,
        **values,
    )


def _number(value: float | None) -> str:
    if value is None:
        return "\N{EN DASH}"
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 999.5 else f"{value:.3g}"
