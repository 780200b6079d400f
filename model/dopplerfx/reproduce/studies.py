"""One random draw of each Monte Carlo study. Within a draw, every method sees the same channel."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..api.engines import fixed_engine, float_estimator
from ..channel import Scenario, draw_link, draw_pilots
from ..channel.fading import complex_normal
from ..config import METHODS, Config
from ..reference.smoothing import Smoother
from ..reference.tracker import Complex, Real
from ..words.quantize import NOMINAL_RMS
from ..words.readings import Readings

CONFIG = Config()
DOPPLERS_HZ = (200, 400, 600)
FRAME = 194  # the symbols of the paper's "20 ms frame"
SNRS_DB = (0, 5, 10, 15, 20, 25, 30)
SNR_METHODS = ("cp", "frobenius", "evd", *METHODS, "ml")

LOW_SNR_FD_HZ = 400
LOW_SNRS_DB = (-5, -2.5, 0, 2.5, 5)
FRAMES = (FRAME, 2 * FRAME, 4 * FRAME)
LOW_SNR_METHODS = ("frobenius", "evd", "paper", "refined")

CONVERGENCE_SNR_DB = 15
CONVERGENCE_SYMBOLS = 1000
SMOOTHING = 200
CONVERGENCE_METHODS = ("paper", "paper_smoothed", "refined")

# The README's picture, on the grid of its table
CORE_DOPPLERS_HZ = (50, 200, 400, 600)
CORE_SNRS_DB = (0, 5, 15, 30)
CORE_SYMBOLS = 1000

# Channels whose Doppler spectrum is not Clarke's, as keys of a Scenario
CHANNELS: dict[str, dict[str, Any]] = {
    "line of sight, K 1": {"rice_factor": 1, "los_angle_deg": 45},
    "line of sight, K 10": {"rice_factor": 10, "los_angle_deg": 45},
    "TDL-D": {"profile": "tdl_d"},
    "von Mises, from ahead": {"spectrum": "von_mises"},
    "von Mises, from the side": {"spectrum": "von_mises", "scatter_angle_deg": 90},
    "flat spectrum": {"spectrum": "flat"},
    "400 Hz carrier offset": {"carrier_offset": 400 * CONFIG.fft_size / CONFIG.sample_rate},
}
CHANNEL_DOPPLERS_HZ = (200, 600)
CHANNEL_SNR_DB = 15


@dataclass(frozen=True)
class Experiment:
    name: str
    axes: dict[str, Sequence[float | str]]  # of the array that `draw` returns
    draw: Callable[[list[int]], Real]  # from a seed; a Doppler is in Hz, or NaN if it is not valid


def _hz(track: Readings) -> Real:
    return np.where(track.valid, track.doppler / CONFIG.symbol_period, np.nan)


def _bit_true(method: str, pilots: Complex, snr_db: float) -> Readings:
    """At the nominal level on average over draws, as behind a slow AGC."""
    gain = NOMINAL_RMS / math.sqrt(1 + 10 ** (-snr_db / 10))
    return fixed_engine(CONFIG.replace(method=method))(gain * pilots, None)


def last_hz(method: str, pilots: Complex, snr_db: float) -> float:
    return float(_hz(_bit_true(method, pilots, snr_db))[-1])


def _after(frames: Sequence[int], method: str, block: Complex, snr_db: float) -> list[float]:
    """The estimate at the end of frames that all start at the first symbol."""
    if method in METHODS:
        hz = _hz(_bit_true(method, block, snr_db))
        return [hz[symbols - 1] for symbols in frames]
    estimator = float_estimator(method, CONFIG)
    return [_hz(estimator.final(block[:symbols]))[0] for symbols in frames]


def _against_snr(seed: list[int]) -> Real:
    hz = np.empty((len(DOPPLERS_HZ), len(SNRS_DB), len(SNR_METHODS)))
    rng = np.random.default_rng(seed)
    for i, fd_hz in enumerate(DOPPLERS_HZ):
        # The link is the slow part, so one without noise serves every SNR.
        link = draw_link(CONFIG, Scenario(fd_hz=fd_hz, snr_db=math.inf), FRAME, [*seed, i])
        clean = link.samples, link.estimates
        noises = [complex_normal(rng, *block.shape) for block in clean]
        for j, snr_db in enumerate(SNRS_DB):
            sigma = 10 ** (-snr_db / 20)
            samples, pilots = (x + sigma * noise for x, noise in zip(clean, noises, strict=True))
            for k, method in enumerate(SNR_METHODS):
                block = samples if method == "cp" else pilots
                (hz[i, j, k],) = _after([FRAME], method, block, snr_db)
    return hz


def _at_low_snr(seed: list[int]) -> Real:
    hz = np.empty((len(FRAMES), len(LOW_SNRS_DB), len(LOW_SNR_METHODS)))
    for j, snr_db in enumerate(LOW_SNRS_DB):
        scenario = Scenario(fd_hz=LOW_SNR_FD_HZ, snr_db=snr_db)
        pilots = draw_pilots(CONFIG, scenario, max(FRAMES), seed)
        for k, method in enumerate(LOW_SNR_METHODS):
            hz[:, j, k] = _after(FRAMES, method, pilots, snr_db)
    return hz[None]


def _converging(seed: list[int]) -> Real:
    hz = np.empty((len(DOPPLERS_HZ), len(CONVERGENCE_METHODS), CONVERGENCE_SYMBOLS))
    for i, fd_hz in enumerate(DOPPLERS_HZ):
        scenario = Scenario(fd_hz=fd_hz, snr_db=CONVERGENCE_SNR_DB)
        pilots = draw_pilots(CONFIG, scenario, CONVERGENCE_SYMBOLS, [*seed, i])
        paper, refined = (_bit_true(name, pilots, scenario.snr_db) for name in ("paper", "refined"))
        hz[i] = [_hz(track) for track in (paper, Smoother(SMOOTHING).process(paper), refined)]
    return hz


def _of_each_core(scenario: Scenario, seed: list[int]) -> list[float]:
    pilots = draw_pilots(CONFIG, scenario, CORE_SYMBOLS, seed)
    return [last_hz(method, pilots, scenario.snr_db) for method in METHODS]


def _core_methods(seed: list[int]) -> Real:
    hz = np.empty((len(CORE_DOPPLERS_HZ), len(CORE_SNRS_DB), len(METHODS)))
    for i, fd_hz in enumerate(CORE_DOPPLERS_HZ):
        for j, snr_db in enumerate(CORE_SNRS_DB):
            hz[i, j] = _of_each_core(Scenario(fd_hz=fd_hz, snr_db=snr_db), [*seed, i])
    return hz


def _other_channels(seed: list[int]) -> Real:
    hz = np.empty((len(CHANNEL_DOPPLERS_HZ), len(CHANNELS), len(METHODS)))
    for i, fd_hz in enumerate(CHANNEL_DOPPLERS_HZ):
        for j, keys in enumerate(CHANNELS.values()):
            scenario = Scenario(fd_hz=fd_hz, snr_db=CHANNEL_SNR_DB, **keys)
            hz[i, j] = _of_each_core(scenario, [*seed, i])
    return hz


SNR = Experiment(
    "snr", {"fd_hz": DOPPLERS_HZ, "snr_db": SNRS_DB, "method": SNR_METHODS}, _against_snr
)
LOW_SNR = Experiment(
    "low_snr",
    {
        "fd_hz": (LOW_SNR_FD_HZ,),
        "symbols": FRAMES,
        "snr_db": LOW_SNRS_DB,
        "method": LOW_SNR_METHODS,
    },
    _at_low_snr,
)
CONVERGENCE = Experiment(
    "convergence",
    {
        "fd_hz": DOPPLERS_HZ,
        "method": CONVERGENCE_METHODS,
        "symbols": range(1, CONVERGENCE_SYMBOLS + 1),
    },
    _converging,
)
CORE = Experiment(
    "core", {"fd_hz": CORE_DOPPLERS_HZ, "snr_db": CORE_SNRS_DB, "method": METHODS}, _core_methods
)
NOT_CLARKE = Experiment(
    "not_clarke",
    {"fd_hz": CHANNEL_DOPPLERS_HZ, "channel": tuple(CHANNELS), "method": METHODS},
    _other_channels,
)
STUDIES = (SNR, LOW_SNR, CONVERGENCE, CORE, NOT_CLARKE)
