"""The edges of the Doppler spectrum in floating point. docs/blocks/edges.md explains each step."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np
from scipy import fft

from ...config import Config, facts_of
from ...config.facts.spectral import REFERENCE_SHIFT, SpectralFacts
from ...reference.tracker import Complex, Real, Tracker, mdl
from ...words.flags import Flag
from ...words.readings import Readings
from . import rules as rule

_TINY = float(np.finfo(float).tiny)


@dataclass(frozen=True)
class Spectrum:
    """What one round of modes showed. Frequencies are Doppler shifts, in cycles a symbol."""

    frequencies: Real
    pooled: Real  # the weighted sum of the modes' power spectra
    floor: float
    verdict: int  # the flag that says why there are no edges, or 0
    lower: float = 0.0
    upper: float = 0.0
    snr_db: float = math.nan


class Spectral:
    """Projects the whole window on one column of Q a symbol, and finds the band after each round.

    One basis must serve the whole window. The basis turns, and modes that each had their own
    symbol's Q would show that turn as Doppler.
    """

    def __init__(self, config: Config) -> None:
        self.config, self.facts = config, cast(SpectralFacts, facts_of(config))
        self.tracker = Tracker(config)
        self.ring = np.zeros((2 * config.window, config.pilots), complex)  # each symbol twice
        self.powers = np.zeros((config.max_rank, 2 * config.window))
        self.updates = self.rank = self.length = 0
        self._restart()

    def _restart(self) -> None:
        self.spectrum: Spectrum | None = None  # of the latest round
        self.group: list[Complex] = []
        self.stored = self.rounds = 0
        self.band = np.zeros(2)  # half its width, and its middle

    @property
    def gap(self) -> int:
        """The most rows in a row that were bridged in the window."""
        return 0

    def process(self, pilots: Complex) -> Readings:
        out = self._empty(len(pilots))
        for i, H in enumerate(np.array(pilots, complex)):
            if H.any():
                self._take(H, out, i)
            else:
                self._restart()
                out.flags[i] = Flag.HELD | Flag.SILENCE
        return out

    def _empty(self, symbols: int) -> Readings:
        out = Readings.zeros(symbols)
        if self.facts.measures_shift:
            out.shift[:] = 0
        return out

    def _take(self, H: Complex, out: Readings, i: int) -> None:
        self.group.append(H)
        if len(self.group) == self.config.decimation:
            self._update(sum(self.group[1:], self.group[0]) / len(self.group))
            self.group.clear()
        out.rank[i] = self.rank
        out.doppler[i] = self.band[0]
        if self.facts.measures_shift:
            out.shift[i] = self.band[1]
        out.flags[i] = self.spectrum.verdict if self.spectrum else Flag.WARMUP
        out.snr_db[i] = self.spectrum.snr_db if self.spectrum else math.nan
        if self.updates <= self.facts.warmup:
            out.flags[i] |= Flag.WARMUP

    def _update(self, H: Complex) -> None:
        config, column = self.config, self.stored % self.config.max_rank
        self.stored += 1
        self.updates += 1
        head = -self.stored % config.window
        self.ring[head] = self.ring[head + config.window] = H
        if column == 0:
            self.length = min(self.stored, config.window)
        newest_first = self.ring[head : head + self.length] @ self.tracker.Q[:, column].conj()
        line = fft.ifft(newest_first * _taper(self.length), 2 * config.window) * 2
        self.powers[column] = fft.fftshift(line.real**2 + line.imag**2)
        self.rank = mdl(self.tracker.update(H, H), min(self.updates, config.memory))
        if column == config.max_rank - 1 and self.length >= self.facts.least_length:
            self.spectrum = find_band(self.facts, self.powers, self.length, self.rank, self.gap)
            self._average(self.spectrum)

    def _average(self, spectrum: Spectrum) -> None:
        """Edges are averaged, not spectra, in which a fall in Doppler would be slow to show."""
        band = np.array([max(spectrum.upper - spectrum.lower, 0), spectrum.upper + spectrum.lower])
        steady = not spectrum.verdict and self.length == self.config.window
        if not steady or np.abs(band / 2 - self.band).max() > self.facts.resolution:
            self.rounds = 0
        gain = 0.5 ** min(self.rounds.bit_length(), self.facts.average_shift)
        self.band += gain * (band / 2 - self.band)
        self.rounds += steady


@lru_cache(maxsize=8)
def _taper(length: int) -> Real:
    return np.kaiser(2 * length + 1, rule.KAISER_BETA)[1::2]


def _reference(powers: Real) -> Real:
    """The mean over both ends of the last axis."""
    end = powers.shape[-1] >> REFERENCE_SHIFT
    return (powers[..., :end].mean(-1) + powers[..., -end:].mean(-1)) / 2


def _weights(level: Real, noise: Real) -> Real:
    """Powers of two near (level - 1.5 noise) / (level + 4 noise)**2, or 0."""
    excess, scale = level - 1.5 * noise, level + 2**rule.KNEE_SHIFT * noise
    halvings = np.floor(np.log2((scale + _TINY) / np.maximum(excess, scale * 1e-9 + _TINY)))
    used = (excess > 0) & (halvings <= rule.MOST_HALVINGS)
    return np.where(used, 0.5 ** (np.frexp(scale)[1] + halvings), 0)


def find_band(facts: SpectralFacts, powers: Real, length: int, rank: int, gap: int = 0) -> Spectrum:
    """From the power spectra of one round, `[column, point]`, lowest frequency first."""
    config, points = facts.config, powers.shape[1]
    scale = config.decimation * facts.widening
    frequencies = (np.arange(points) / points - 0.5) / scale
    level, measured = powers.mean(axis=1), _reference(powers)
    is_growing = facts.guarded and length < config.window
    noise_shift = rule.GROWING_NOISE_SHIFT if is_growing else rule.LEAST_NOISE_SHIFT
    noise = np.maximum(measured, level[0] / 2**noise_shift)
    weights = _weights(level, noise)
    pooled, plain = weights @ powers, (weights > 0) @ powers
    floor = float(_reference(pooled)) * (2 if gap >= rule.COLOURING_GAP else 1)
    signal, least = max((level - measured).sum(), _TINY), max(measured[:2].min(), _TINY)
    snr_db = 10 * (math.log10(signal) - math.log10(least * config.pilots * config.decimation))

    def without_edges(verdict: int) -> Spectrum:
        return Spectrum(frequencies, pooled, floor, verdict, snr_db=snr_db)

    reference = noise[:2].max()
    loud = reference > max(noise[-1] * 2**rule.LOUD_SHIFT, level[0] / 2**rule.MATERIAL_SHIFT)
    if loud and rank:
        return without_edges(Flag.ETA_RANGE)
    threshold = max(floor * 2**rule.OCCUPIED_SHIFT, pooled.max() / 2**rule.SIDE_LOBE_SHIFT)
    excess = np.maximum(pooled - threshold, 0)
    in_band = np.where(excess > 0, plain, 0)
    if level[0] <= rule.SIGNAL_RATIO * reference or 2 * in_band.sum() <= plain.sum():
        return without_edges(Flag.NO_SIGNAL)
    is_line = excess.sum() < pooled.max() * 2**rule.LINE_SHIFT
    if facts.guarded and signal <= least * 2 ** (rule.TRUST_SHIFT + is_line):
        return without_edges(Flag.NO_SIGNAL)
    if facts.of_powers and snr_db < 0:
        return without_edges(Flag.NO_SIGNAL)
    skirts = [
        _skirt(pooled[::way], excess[::way], in_band[::way], floor, points / length, facts)
        for way in (1, -1)
    ]
    if skirts[0] is None or skirts[1] is None:
        return without_edges(Flag.NO_SIGNAL)
    (lower_start, lower), (upper_start, upper) = skirts[0], skirts[1]
    if min(lower_start, upper_start) <= points >> REFERENCE_SHIFT:
        return without_edges(Flag.ETA_RANGE)
    lower, upper = ((x / points - 0.5) / scale for x in (lower, points - 1 - upper))
    if max(-lower, upper) > facts.range_across(gap):
        return without_edges(Flag.ETA_RANGE)
    return Spectrum(frequencies, pooled, floor, 0, lower, upper, snr_db)


def _past_spurs(excess: Real, in_band: Real, reach: int, keeps_clusters: bool) -> int:
    point = np.arange(len(excess))
    gap = point - np.maximum.accumulate(np.where(excess > 0, point, -1))
    faint = np.cumsum(in_band) < in_band.sum() / 2**rule.SPUR_SHIFT
    if not keeps_clusters:
        return int(np.flatnonzero((gap >= reach) & faint).max(initial=0))
    start = 0
    for end in np.flatnonzero((gap == reach) & faint):
        is_wide = np.count_nonzero(excess[start:end]) >= rule.CLUSTER_REACHES * reach
        if is_wide and excess[start:end].sum() > excess.sum() / 2**rule.CLUSTER_SHIFT:
            break
        start = int(end)
    return start


def _skirt(
    pooled: Real, excess: Real, in_band: Real, floor: float, bin_points: float, facts: SpectralFacts
) -> tuple[int, float] | None:
    """From the start of the arrays inwards: the first point of the skirt, and the edge."""
    reach = int(rule.REACH_BINS * bin_points)
    past_spurs = _past_spurs(excess, in_band, reach, facts.guarded)
    trimmed = np.cumsum(excess[past_spurs:]) > excess.sum() / 2**rule.TRIM_SHIFT
    anchor = past_spurs + int(trimmed.argmax())
    top = pooled[anchor : anchor + reach + 1].max()
    clear = min(top / 2**rule.SHALLOW_SHIFT, floor * 2**rule.CLEAR_SHIFT)
    clear = max(clear, floor * 2**rule.LEAST_CLEAR_SHIFT)
    low = max(top / 2**rule.DEEP_SHIFT, clear)
    high = low * 2**rule.HIGH_SHIFT
    if not trimmed.any() or top <= high:
        return None

    inside = anchor + int(np.argmax(pooled[anchor:] > low))
    start = int(np.flatnonzero(pooled[:inside] <= low).max(initial=-1)) + 1
    outer = _crossing(pooled, start, low)
    inner = _crossing(pooled, start + int(np.argmax(pooled[start:] > high)), high)
    # The amplitude halves from `inner` to `outer`, so a straight skirt ends as far again.
    quarters = rule.POWERS_RUN_QUARTERS if facts.of_powers else rule.LONGEST_RUN_QUARTERS
    foot = inner - 2 * min(inner - outer, quarters / 4 * bin_points)
    sixteenths = rule.FOOT_SIXTEENTHS if low > clear else rule.NOISY_FOOT_SIXTEENTHS
    return start, foot + sixteenths / 16 * bin_points


def _crossing(pooled: Real, point: int, level: float) -> float:
    """Where the amplitude rises through that of `level`, just before `point`."""
    below, above = math.sqrt(pooled[point - 1]) if point else 0.0, math.sqrt(pooled[point])
    return point - (above - math.sqrt(level)) / (above - below)
