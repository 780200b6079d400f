"""Sampling-clock drift, measured from the pilots alone.

A clock error turns tone k by `common + slope * k` radians a symbol, so the correlation of that
tone with itself `lag` symbols earlier has `lag` times that phase. Lag 1 finds the line without
ambiguity; longer lags refine it for as long as the channel stays coherent.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..config.choose_lags import ROWS_TO_CHOOSE_BY, choose_lags

Rows = slice | np.ndarray

LAGS = (1, 2, 4, 8, 16, 32, 64)
COHERENT = 0.7  # of lag 1's correlation; past this, fading sways the phase more than the lag gains
SIGNIFICANT = 5.0  # standard deviations of what noise alone would give
STRONG = 0.5  # drift's loss of correlation over fading's; Doppler then reads about 22 % high


@dataclass(frozen=True, kw_only=True)
class Drift:
    """Phase rates in radians a symbol: `common` in the middle of the band, and `slope` more for
    each step of one `per`, which is "tone" (an FFT bin) or, if the tones are unknown, "pilot"."""

    slope: float
    common: float
    per: str = "pilot"
    tone_spacing: float | None = None
    period_in_ffts: float | None = None

    def ppm(self, symbol_period: float | None = None) -> float | None:
        """The clock error, positive if the receiver samples too fast.

        Tones alone do not give it: the same slope comes from half the error at twice the period.
        """
        period = self.period_in_ffts
        if period is None and self.tone_spacing and symbol_period:
            period = self.tone_spacing * symbol_period
        return None if period is None else -1e6 * self.slope / (2 * math.pi * period)

    def as_dict(self, symbol_period: float | None = None) -> dict[str, float | str | None]:
        offset = self.common / (2 * math.pi * symbol_period) if symbol_period else None
        return {
            "ppm": self.ppm(symbol_period),
            "offset_hz": offset,
            "slope_rad": self.slope,
            "slope_per": self.per,
            "common_rad": self.common,
        }

    def describe(self, symbol_period: float | None = None) -> str:
        ppm = self.ppm(symbol_period)
        text = (
            f"{self.slope:+.3g} rad a symbol per {self.per}" if ppm is None else f"{ppm:+.3g} ppm"
        )
        if symbol_period:
            text += f", common offset {self.common / (2 * math.pi * symbol_period):+.3g} Hz"
        return text

    def rates(self, tones: np.ndarray) -> np.ndarray:
        return self.common + self.slope * _centred(tones)


class DriftMeter:
    """Correlations of a stream of LS estimates, `[symbols, antennas, pilots]`, scaled to about 1.

    The antennas share a clock, so their correlations add up.
    """

    def __init__(self, tones: np.ndarray, antennas: int, times: np.ndarray | None = None) -> None:
        self.heard = self._rows = 0
        self._tones, self._times = tones, times
        self._lags: tuple[int, ...] = LAGS
        self._mean_step = 1.0
        if times is not None and len(times) > 1:
            self._lags = choose_lags(times[:ROWS_TO_CHOOSE_BY].tolist())
            self._mean_step = float(np.ptp(times)) / (len(times) - 1)
        self._past = np.zeros((LAGS[-1], antennas, len(tones)), np.complex128)
        self._sums = np.zeros((len(self._lags), len(tones)), np.complex128)
        self._norms = np.zeros(len(self._lags))  # what a constant channel's sums would add up to
        self._variances = np.zeros(len(self._lags))  # of that total, for noise alone

    def add(self, block: np.ndarray) -> None:
        both = np.concatenate([self._past, block])
        conjugate, norm = both.conj(), np.linalg.norm(both.reshape(len(both), -1), axis=1)
        for index, lag in enumerate(self._lags):
            now, then = self._pairs(lag, len(block))
            self._sums[index] += np.einsum("nak,nak->k", both[now], conjugate[then])
            weights = norm[now] * norm[then]
            self._norms[index] += weights.sum()
            self._variances[index] += np.square(weights).sum() / block[0].size
        self.heard += int(np.count_nonzero(norm[LAGS[-1] :]))
        self._past, self._rows = both[-LAGS[-1] :], self._rows + len(block)

    def _pairs(self, lag: int, rows: int) -> tuple[Rows, Rows]:
        """Of the past and a new block together, the new rows with a partner, and their partners."""
        if self._times is None:
            return slice(LAGS[-1], None), slice(LAGS[-1] - lag, -lag)
        first = self._rows - LAGS[-1]
        wanted = self._times[self._rows : self._rows + rows] - lag
        partners = np.searchsorted(self._times, wanted)
        paired = (self._times[partners] == wanted) & (partners >= first)
        return LAGS[-1] + np.flatnonzero(paired), partners[paired] - first

    def drift(self) -> tuple[Drift | None, bool]:
        """The best line, if the symbols are alike enough to give one, and whether it matters."""
        usable = int(np.argmin(np.append(self._norms > 0, False)))
        if not usable:
            return None, False
        sums = self._sums[:usable] / self._norms[:usable, None]
        noise = SIGNIFICANT * np.sqrt(self._variances[:usable]) / self._norms[:usable]
        tones = _centred(self._tones)
        span = float(np.ptp(tones))

        slope = _peak(sums[0], tones, _coarse_slope(sums[0], self._tones), math.pi / span)
        first = _aligned(sums[0], tones, slope)
        if abs(first) < noise[0]:
            return None, False
        lags, duration = self._lags, self.heard * self._mean_step
        slope, common, last = slope / lags[0], float(np.angle(first)) / lags[0], 0
        for index, lag in enumerate(lags[1:usable], 1):
            turn = _peak(sums[index], tones, lag * slope, math.pi / span)
            total = _aligned(sums[index], tones, turn)
            if abs(total) < max(COHERENT * abs(first), noise[index]) or 2 * lag > duration:
                break
            common += float(np.angle(total * np.exp(-1j * lag * common))) / lag
            slope, last = turn / lag, index

        index = min(max(last, 1), usable - 1)
        after = abs(_aligned(sums[index], tones, lags[index] * slope))
        regained = after - abs(sums[index].sum())
        # Over less than one turn between the band's edges, fading can pass for drift.
        turned = abs(slope) * span * duration > 2 * math.pi
        strong = turned and regained > max(STRONG * (abs(first) - after), noise[index])
        return Drift(slope=slope, common=common), bool(strong)


def _centred(tones: np.ndarray) -> np.ndarray:
    return tones - (tones.min() + tones.max()) / 2


def _aligned(sums: np.ndarray, tones: np.ndarray, slope: float) -> complex:
    return complex(sums @ np.exp(-1j * slope * tones))


def _coarse_slope(sums: np.ndarray, tones: np.ndarray) -> float:
    """The periodogram's peak, among the slopes that the usual pilot gap can tell apart."""
    comb = np.zeros(1 << int(4 * np.ptp(tones)).bit_length(), np.complex128)
    comb[tones - tones.min()] = sums
    slopes = 2 * math.pi * np.fft.fftfreq(len(comb))
    distinct = np.abs(slopes) <= math.pi / np.median(np.diff(np.sort(tones)))
    return float(slopes[np.argmax(np.abs(np.fft.fft(comb)) * distinct)])


def _peak(sums: np.ndarray, tones: np.ndarray, near: float, reach: float) -> float:
    """The slope within about `reach` of `near` that lines the sums up best."""
    steps = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4  # 0 first, so that a tie stays put
    for _ in range(10):
        slopes = near + reach * steps
        near = float(slopes[np.argmax(np.abs(np.exp(-1j * np.outer(slopes, tones)) @ sums))])
        reach /= 4
    return near
