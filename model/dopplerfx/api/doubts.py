"""What a user should know about a run and its last result, beyond the flags."""

from collections.abc import Iterator
from typing import NamedTuple

from ..config import METHODS, Config, facts_of
from ..config.facts import WITHOUT_PHASE
from ..config.pattern import Pattern
from ..inputs import Capture
from ..methods import SECOND_OPINION
from ..methods.spectral.guard.lookout import LONGEST_GAP, Lookout
from ..methods.spectral.reference import Spectrum
from ..words.flags import Flag
from ..words.readings import Readings
from .run import Run

# A correlation of a few hundred symbols scatters by up to a tenth, so twice that is no accident.
_MOST_DIFFERENCE = 0.2
_SYMBOLS_A_FALSE_JUMP = 5000  # fading alone makes fewer
_TWO_COMBS = Config.load("lte").pattern


class Spelling(NamedTuple):
    """How this user chooses things. `method` has {} in the place of its name."""

    method: str
    guarded: str
    stagger: str
    levels: str


IN_PYTHON = Spelling(
    'method="{}"', f'method="{SECOND_OPINION}", guard=True', 'stagger="up" or "down"', "level_db"
)
IN_A_SHELL = Spelling(
    "--method {}",
    f"--method {SECOND_OPINION} --guard",
    "--stagger up or down",
    "--level-db or --level-name",
)


def input_doubts(capture: Capture, config: Config, method: str, spelling: Spelling) -> list[str]:
    """The reader's warnings that matter to this method."""
    if method not in METHODS or facts_of(config).needs_phase:
        return list(capture.warnings)
    found = [message for message in capture.warnings if message not in capture.about_phase]
    if capture.is_levelled:
        found.append(
            f"every row has the same power; if a gain control made it so, {method} misreads them "
            f"unless you give each row's received level with {spelling.levels}"
        )
    return found


def doubts(run: Run, last: Readings, period: float, spelling: Spelling) -> list[str]:
    found = list(_with_guard(run, last) if run.is_guarded else _without_guard(run, last, spelling))
    if run.too_fast(last)[-1]:
        return [*found, _too_fast(run, period)]
    if run.method in METHODS and not run.repeats and last.valid[-1]:
        found += _about_combs(run, last, spelling)
        found += _second_opinion(run, last, period, spelling)
    return found


def _with_guard(run: Run, last: Readings) -> Iterator[str]:
    lookout = run.lookout
    if lookout is None or not last.flags[-1] & (Flag.WARMUP | Flag.HELD):
        return
    if run.clipped:
        yield "the recording has clipped, and the window starts again wherever it did"
    elif lookout.restarts:
        yield (
            f"the guard bridges up to {LONGEST_GAP} missing rows, and the window starts again "
            "after a longer gap; for pilots in bursts, use the method refined"
        )
    elif lookout.jumps:
        yield f"the rows jump {_times(lookout)}; the window starts again after each jump"


def _without_guard(run: Run, last: Readings, spelling: Spelling) -> Iterator[str]:
    lookout = run.lookout
    if run.clipped:
        yield f"the recording has clipped, which reads as Doppler; {spelling.guarded} flags that"
    if lookout is None or run.repeats:
        return
    if lookout.jumps > lookout.symbols // _SYMBOLS_A_FALSE_JUMP:
        yield (
            f"the timing, the phase or the gain jumps {_times(lookout)}; that reads as Doppler, "
            f"unless you use {spelling.guarded} or {spelling.method.format(WITHOUT_PHASE)}"
        )
    elif last.valid[-1] and (change := _guards_change(run, lookout)):
        yield f"{change}; use {spelling.guarded}"
    if lookout.bridged and not run.config.lags:
        yield (
            f"{run.method} starts again after each silent symbol; {spelling.guarded} would bridge "
            f"{lookout.bridged:,} of them"
        )


def _times(lookout: Lookout) -> str:
    times = "once," if lookout.jumps == 1 else f"{lookout.jumps:,} times, first"
    return f"{times} shortly before symbol {lookout.first_jump:,}"


def _guards_change(run: Run, lookout: Lookout) -> str | None:
    """What the guard's own rules make of the last window."""
    if not run.has_window:
        return None
    plain, guarded = run.last_spectrum(), lookout.spectrum()
    if plain is None or guarded is None or plain.verdict:
        return None
    if guarded.verdict == Flag.NO_SIGNAL:
        return "there is too much noise to trust the edges of the last symbols' spectrum"
    if _differs(_half_width(plain), guarded, lookout.window.symbols):
        return "the last symbols have a faint cluster, which may have been taken for a spur"
    return None


def _too_fast(run: Run, period: float) -> str:
    range_hz, _ = run.range_and_resolution(period)
    remedy = "pilots must be closer in time"
    if run.is_guarded and run.lookout and run.lookout.gap:
        remedy = "the gaps between the rows set that limit"
    elif run.has_window:
        remedy = "use a lower decimation, or pilots closer in time"
    if run.measures_shift:
        remedy = f"a carrier offset counts too; {remedy}"
    return (
        f"the channel is too fast for this pilot spacing: {run.method} ends near "
        f"{range_hz:.3g} Hz here; {remedy}"
    )


def _about_combs(run: Run, last: Readings, spelling: Spelling) -> Iterator[str]:
    is_staggered = run.config.pattern == _TWO_COMBS and not run.on_common_tones
    if is_staggered and last.lag[-1] % Pattern.parse(_TWO_COMBS).length:
        yield (
            f"the result rests on lag {last.lag[-1]}, which spans LTE's two combs and reads high "
            f"on a long channel; if they are staggered here, use {spelling.stagger}"
        )


def _second_opinion(run: Run, last: Readings, period: float, spelling: Spelling) -> Iterator[str]:
    if run.has_window:
        return
    if run.last_window:
        spectrum, window = run.last_window.spectrum(), run.last_window
        step, remedy = run.spacing.step, spelling.method.format(SECOND_OPINION)
    elif run.lookout and run.lookout_spacing:
        spectrum, window = run.lookout.spectrum(), run.lookout.window
        step, remedy = run.lookout_spacing.step, spelling.guarded
    else:
        return
    if spectrum is None:
        return
    if spectrum.verdict == Flag.ETA_RANGE and run.last_window:
        shown = "fills the whole band"
    elif _differs(float(last.doppler[-1]) * step, spectrum, window.symbols):
        shown = f"ends {_half_width(spectrum) / step / period:.3g} Hz from its middle"
    else:
        return
    yield (
        f"{run.method} reads {last.doppler[-1] / period:.3g} Hz, but the spectrum of the last "
        f"symbols {shown}. {run.method} assumes waves from every side and white noise; use "
        f"{remedy}, which does not"
    )


def _half_width(spectrum: Spectrum) -> float:
    return max(spectrum.upper - spectrum.lower, 0) / 2


def _differs(doppler: float, spectrum: Spectrum, symbols: int) -> bool:
    """In cycles a row, and by more than a bin."""
    allowed = max(_MOST_DIFFERENCE * _half_width(spectrum), 1 / symbols)
    return not spectrum.verdict and abs(doppler - _half_width(spectrum)) > allowed
