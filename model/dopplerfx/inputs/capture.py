"""A recording that has been checked from end to end, and can be streamed again and again."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import DopplerfxError
from .drift import Drift, DriftMeter
from .grid import Grid, unit_symbols
from .jumps import JumpMeter
from .levels import LevelMeter, Levels, amplitudes, at_amplitudes
from .ofdm import Framing
from .rails import RailMeter
from .repeats import RepeatMeter, Repeats
from .stagger import on_common_tones, on_upper_comb
from .strays import StrayMeter

Chunk = tuple[np.ndarray, np.ndarray | None]

WATCHED_SYMBOLS = 1 << 14  # enough to warn by; removing drift takes the whole recording


@dataclass(frozen=True, kw_only=True)
class Capture:
    """`rms` (complex, over the symbols that are not all zero) and `peak` (the largest real or
    imaginary part) describe the received values that `chunks` yields.

    `turned` says what the file would be with its symbols in columns, if that is a likely mistake.
    `repeats` says that most rows only hold or interpolate the others.
    `about_phase` are those of `warnings` that mean nothing to a method that needs no phase.
    `is_levelled` says that every row has much the same power, and that no levels were given.
    `rail` is the value at which the recording has clipped, or 0.
    `heard` is false for a symbol that is all zero, and `times` has their numbers, if any are known.
    """

    symbols: int
    pilots: int
    antennas: int
    rms: float
    peak: float
    warnings: tuple[str, ...] = ()
    about_phase: tuple[str, ...] = ()
    is_levelled: bool = False
    drift: Drift | None = None
    turned: str = ""
    repeats: bool = False
    rail: float = 0.0
    on_common_tones: bool = False  # its two combs have been moved there
    heard: np.ndarray = field(repr=False, compare=False)
    times: np.ndarray | None = field(default=None, repr=False, compare=False)
    _name: str
    _chunks: Callable[[], Iterator[Chunk]] = field(repr=False)
    _framing: Framing | None = field(default=None, repr=False)

    def chunks(self) -> Iterator[Chunk]:
        """`(received, known)`, each a fresh complex128 `[n, pilots]` array.

        `known` has modulus 1, or is None where `received` holds LS estimates already.
        """
        if self.antennas > 1:
            raise DopplerfxError(
                f"{self._name} has {self.antennas} antennas, and a core takes one; choose it with "
                "--antenna N"
            )
        return ((received[:, 0], known) for received, known in self._chunks())

    def antenna_chunks(self) -> Iterator[Chunk]:
        """The same, with `received` as `[n, antennas, pilots]`."""
        return self._chunks()

    @property
    def symbol_period(self) -> float | None:
        return self._framing.symbol_period if self._framing else None

    def time_chunks(self) -> Iterator[np.ndarray]:
        """The same symbols as recorded, drift and all: `[n, cp_length + fft_size]`."""
        return self._iq().time_chunks()

    @property
    def fft_size(self) -> int:
        return self._iq().fft_size

    @property
    def cp_length(self) -> int:
        """The shortest prefix, where they differ."""
        return min(self._iq().prefixes)

    def _iq(self) -> Framing:
        if self._framing is None:
            raise DopplerfxError(
                f"{self._name} holds pilots, but the cyclic prefix is only in time-domain IQ"
            )
        return self._framing


def survey(
    received: Grid,
    known: Grid | None,
    tones: np.ndarray | None,
    *,
    times: np.ndarray | None,
    remove_drift: bool,
    remedy: str,
    without_phase: str,
    selection: str | None,
    thinning: str,
    levels: Levels | None = None,
    stagger: str | None = None,
    tone_spacing: float | None = None,
    framing: Framing | None = None,
) -> Capture:
    """Check every value, measure the level and look for drift and for columns that are no pilots.

    `remedy` spells `remove_drift`, and `without_phase` the method that needs no phase. `selection`
    says how to leave a column out, or is None if the user has named the pilots. `thinning` says how
    to keep every {step}-th row from {first} on.
    """
    size = min(received.block_rows, len(received.rows))
    known_blocks = unit_symbols(known, len(received.rows)) if known else None

    def chunks() -> Iterator[Chunk]:
        symbols = known_blocks(size) if known_blocks else None
        for block in received.finite_blocks(size):
            yield block, None if symbols is None else next(symbols)[: len(block), 0]

    rms, peak, heard = _level(block for block, _ in chunks())
    capture = Capture(
        symbols=len(received.rows),
        pilots=len(received.columns),
        antennas=len(received.antennas),
        rms=rms,
        peak=peak,
        heard=heard,
        times=times,
        warnings=received.matrix.warnings + (known.matrix.warnings if known else ()),
        _name=received.matrix.name,
        _chunks=chunks,
        _framing=framing,
    )
    if peak == 0:
        return capture
    capture = replace(capture, rail=peak if _has_clipped(chunks(), peak) else 0.0)
    if stagger:
        capture = _unstaggered(capture, stagger, tones)

    positions = received.columns if tones is None else tones
    meter = DriftMeter(positions, capture.antennas, times)
    jumps = JumpMeter(positions, capture.antennas)
    strays, repeats, powers = StrayMeter(capture.pilots), RepeatMeter(), LevelMeter()
    for block, symbols in capture.antenna_chunks():
        scaled = _scaled(block, capture.peak)
        block = scaled if symbols is None else scaled * symbols.conj()[:, None]
        if meter.heard < WATCHED_SYMBOLS:
            jumps.add(block)
            strays.add(scaled)
            repeats.add(block)
            powers.add(scaled)
        elif not remove_drift:
            break
        meter.add(block)
    drift, strong = meter.drift()
    if drift:
        drift = replace(
            drift,
            per="pilot" if tones is None else "tone",
            tone_spacing=tone_spacing,
            period_in_ffts=framing.period_samples / framing.fft_size if framing else None,
        )
    kept_drift = drift if strong and not remove_drift else None
    about_phase = tuple(_phase_warnings(jumps.found(), kept_drift, remedy, without_phase))
    found = [*about_phase, *_drift_warnings(capture, drift, strong, remove_drift)]
    if not framing:
        found += strays.warnings(received, selection)
    # The rows of one burst may well be alike, and time-domain IQ is nobody's estimate.
    made_up = repeats.found() if times is None and not framing else None
    if made_up:
        found.append(_repeat_warning(made_up, received.rows, thinning))
    capture = replace(
        capture,
        warnings=capture.warnings + tuple(found),
        about_phase=about_phase,
        is_levelled=levels is None and powers.found(),
        repeats=bool(made_up),
    )
    if levels is not None:
        capture = _at_levels(capture, amplitudes(levels, heard, received.rows))
    return _without(drift, capture, positions) if drift and remove_drift else capture


def _phase_warnings(jumps: bool, drift: Drift | None, remedy: str, method: str) -> Iterator[str]:
    if jumps:
        yield (
            "the phase jumps at every symbol, as in WiFi CSI, where each packet is synchronised "
            f"afresh; that reads as Doppler, and {remedy} cannot undo it; use {method}"
        )
    elif drift:
        yield (
            f"the tones turn at different rates, as when the sampling clock drifts "
            f"({drift.describe()}); that reads as Doppler unless {remedy} takes it out"
        )


def _drift_warnings(
    capture: Capture, drift: Drift | None, strong: bool, remove: bool
) -> Iterator[str]:
    if remove and not drift:
        yield "no drift was removed: successive symbols are too unlike to measure any"
    if drift and strong and capture._framing:
        slid = abs(drift.slope) / (2 * math.pi) * capture.fft_size * capture.symbols
        if slid > max(1, capture.cp_length / 2):
            yield (
                f"the symbol timing slides by {slid:.0f} samples over the recording, against a "
                f"prefix of {capture.cp_length}, and the FFT window does not follow; resample it"
            )


def _repeat_warning(repeats: Repeats, rows: range, thinning: str) -> str:
    real = rows[repeats.first :: repeats.period]
    what = (
        "the rows repeat, as when a receiver holds its estimate for a subframe"
        if repeats.is_held
        else "most rows lie on straight lines, as when a receiver interpolates between its pilots"
    )
    remedy = thinning.format(step=real.step, first=real.start)
    return f"{what}; that reads as Doppler. Use {remedy}, and {repeats.period}x the symbol period"


def _has_clipped(chunks: Iterable[Chunk], peak: float) -> bool:
    meter = RailMeter()
    for block, _ in chunks:
        meter.add(_scaled(block, peak))
    return meter.found()


def _unstaggered(capture: Capture, direction: str, tones: np.ndarray | None) -> Capture:
    """Its chunks are LS estimates, since only those can be interpolated."""
    if capture._framing or (tones is not None and (np.diff(tones) <= 0).any()):
        raise DopplerfxError(
            "stagger takes rows that each hold their own comb, lowest tone first, and no IQ"
        )
    is_upper = on_upper_comb(direction, capture.times, capture.symbols)

    def chunks() -> Iterator[Chunk]:
        done = 0
        for block, known in capture.antenna_chunks():
            estimates = block if known is None else block * known.conj()[:, None]
            yield on_common_tones(estimates, is_upper[done : done + len(block)]), None
            done += len(block)

    rms, peak, _ = _level(block for block, _ in chunks())
    return replace(capture, rms=rms, peak=peak, on_common_tones=True, _chunks=chunks)


def _at_levels(capture: Capture, wanted: np.ndarray) -> Capture:
    """Each row now has a rail of its own, so the core can no longer see where it clipped."""

    def chunks() -> Iterator[Chunk]:
        done = 0
        for block, known in capture.antenna_chunks():
            yield at_amplitudes(block, wanted[done : done + len(block)]), known
            done += len(block)

    rms, peak, _ = _level(block for block, _ in chunks())
    clipped = "the recording has clipped, which reads as Doppler; with levels, no flag shows where"
    warnings = capture.warnings + (clipped,) * bool(capture.rail)
    return replace(capture, rms=rms, peak=peak, rail=0.0, warnings=warnings, _chunks=chunks)


def _without(drift: Drift, capture: Capture, positions: np.ndarray) -> Capture:
    rates = drift.rates(positions)

    def chunks() -> Iterator[Chunk]:
        done, turns = 0, None
        for block, known in capture.antenna_chunks():
            if capture.times is not None:
                elapsed = capture.times[done : done + len(block)] - capture.times[0]
                yield block * np.exp(-1j * np.outer(elapsed, rates))[:, None], known
            else:  # every block then turns alike, which saves the exponentials
                if turns is None:
                    turns = np.exp(-1j * np.outer(np.arange(len(block)), rates))[:, None]
                yield block * (turns[: len(block)] * np.exp(-1j * done * rates)), known
            done += len(block)

    rms, peak, _ = _level(block for block, _ in chunks())
    return replace(capture, rms=rms, peak=peak, drift=drift, _chunks=chunks)


def _level(blocks: Iterable[np.ndarray]) -> tuple[float, float, np.ndarray]:
    """The rms, the peak and `heard`. Energy is relative to the peak, so squares stay in range."""
    peak, energy, count, heard = 0.0, 0.0, 0, []
    for block in blocks:
        parts = block.view(np.float64)
        heard.append(parts.any(axis=(1, 2)))
        top = max(peak, float(np.abs(parts).max()))
        if top > 0:
            energy = energy * (peak / top) ** 2 + float(np.square(parts / top).sum())
            count += int(parts.any(axis=2).sum()) * block.shape[2]
            peak = top
    return (peak * math.sqrt(energy / count) if count else 0.0), peak, np.concatenate(heard)


def _scaled(block: np.ndarray, peak: float) -> np.ndarray:
    return (block.view(np.float64) / peak).view(np.complex128)
