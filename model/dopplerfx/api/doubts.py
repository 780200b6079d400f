"""What a user should know about the last result of a run, beyond its flags."""

from ..config import METHODS
from ..methods import SECOND_OPINION
from ..words.flags import Flag
from ..words.readings import Readings
from .run import Run

# A correlation of a few hundred symbols scatters by up to a tenth, so twice that is no accident.
_MOST_DIFFERENCE = 0.2


def doubts(run: Run, last: Readings, period: float, option: str) -> list[str]:
    """`option` is how this user chooses a method, with {} in the place of its name."""
    if run.too_fast(last)[-1]:
        return [_too_fast(run, period)]
    if run.method not in METHODS or run.measures_shift or run.repeats or not last.valid[-1]:
        return []
    shown = _disagreement(run, float(last.doppler[-1]) / period, period * run.spacing.step)
    if shown is None:
        return []
    return [
        f"{run.method} reads {last.doppler[-1] / period:.3g} Hz, but the spectrum of the last "
        f"symbols {shown}. {run.method} assumes waves from every side and white noise; use "
        f"{option.format(SECOND_OPINION)}, which does not"
    ]


def _too_fast(run: Run, period: float) -> str:
    range_hz, _ = run.range_and_resolution(period)
    remedy = "pilots must be closer in time"
    if run.measures_shift:
        remedy = "a carrier offset counts too; use a lower decimation, or pilots closer in time"
    return (
        f"the channel is too fast for this pilot spacing: {run.method} ends near "
        f"{range_hz:.3g} Hz here; {remedy}"
    )


def _disagreement(run: Run, fd_hz: float, row_period: float) -> str | None:
    window = run.last_window
    spectrum = window.spectrum() if window else None
    if window is None or spectrum is None:
        return None
    if spectrum.verdict:
        return "fills the whole band" if spectrum.verdict == Flag.ETA_RANGE else None
    width_hz = max(spectrum.upper - spectrum.lower, 0) / 2 / row_period
    bin_hz = 1 / (window.symbols * row_period)
    if abs(fd_hz - width_hz) <= max(_MOST_DIFFERENCE * width_hz, bin_hz):
        return None
    return f"ends {width_hz:.3g} Hz from its middle"
