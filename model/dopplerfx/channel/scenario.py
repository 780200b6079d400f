"""What the channel does to the link, apart from the luck of the draw."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config.pattern import Pattern
from ..errors import DopplerfxError
from ..support.checks import check_choice, check_int, check_keys, check_real, suggestion
from . import arrivals
from .profiles import LINE_OF_SIGHT_DB, PROFILES, TDL_PROFILES, Taps

MODULATIONS = ("bpsk", "qpsk", "phase")
SPECTRA = ("clarke", "von_mises", "flat")
MAX_TAPS = 64
MAX_FD_HZ = 1e9
MAX_STAGGER = 4096

_REAL_RANGES = {
    "fd_hz": (0.0, MAX_FD_HZ),
    "snr_db": (-200.0, math.inf),
    "carrier_offset": (-0.5, 0.5),
    "rice_factor": (0.0, 1e6),
    "los_angle_deg": (-360.0, 360.0),
    "kappa": (0.0, 1000.0),
    "scatter_angle_deg": (-360.0, 360.0),
    "delay_spread_ns": (0.0, 1e6),
    "keep": (0.01, 1.0),
    "timing_step": (0.0, 1e4),
    "phase_jump": (0.0, math.pi),
    "gain_step_db": (0.0, 100.0),
    "retune_hz": (0.0, MAX_FD_HZ),
}
_EVENTS = ("timing_step", "phase_jump", "gain_step_db", "retune_hz")
_EVENT_TIMES = ("event_period", "event_jitter")
# These are stored only if they are set, so that stored checksums without them hold.
_OPTIONAL = ("spectrum", "pattern", "keep", *_EVENTS, *_EVENT_TIMES, "stagger")


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Defaults are the paper's channel. docs/channel.md gives each key and its range."""

    fd_hz: float = 200.0
    snr_db: float = 15.0
    profile: str | Taps = "vehicular_a"
    delay_drift_ppm: float | tuple[float, ...] = 0.0  # for all taps, or one for each
    carrier_offset: float = 0.0  # in tone spacings
    rice_factor: float = 0.0  # line-of-sight power over all scattered power, linear
    los_angle_deg: float = 45.0  # from the direction of travel
    step_symbol: int | None = None  # the first symbol at step_fd_hz
    step_fd_hz: float | None = None
    modulation: str = "qpsk"
    spectrum: str = "clarke"  # of the scattered waves
    kappa: float = 2.0  # how closely von Mises arrivals gather
    scatter_angle_deg: float = 0.0  # around which, from the direction of travel
    delay_spread_ns: float = 300.0  # of a TDL profile
    pattern: str = ""  # of the pilot symbols, in the place of the configuration's
    keep: float = 1.0  # the chance that each of them is sent
    # What the receiver does at each event
    timing_step: float = 0.0  # samples by which its FFT window moves, earlier and back in turn
    phase_jump: float = 0.0  # radians, either way
    gain_step_db: float = 0.0  # down and up in turn
    retune_hz: float = 0.0  # its oscillator goes to a new frequency, at most this far from 0
    event_period: int = 174  # symbols from one event to the next,
    event_jitter: int = 0  # give or take up to so many
    resync_samples: float | None = None  # every row has a new phase, and a timing up to this early
    stagger: int = 0  # tones by which the comb of every second row lies higher

    def __post_init__(self) -> None:
        def keep(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        if isinstance(self.snr_db, str) and self.snr_db == "inf":
            keep("snr_db", math.inf)
        for name, bounds in _REAL_RANGES.items():
            keep(name, check_real(name, getattr(self, name), *bounds))
        keep("profile", _checked_profile(self.profile))
        keep("delay_drift_ppm", _checked_drift(self.delay_drift_ppm, len(self.taps)))
        if self.pattern != "":
            keep("pattern", str(Pattern.parse(self.pattern)))
        keep("event_period", check_int("event_period", self.event_period, 1, 2**31))
        keep("event_jitter", check_int("event_jitter", self.event_jitter, 0, self.event_period - 1))
        keep("stagger", check_int("stagger", self.stagger, -MAX_STAGGER, MAX_STAGGER))
        if self.resync_samples is not None:
            keep("resync_samples", check_real("resync_samples", self.resync_samples, 0.0, 1e4))
        check_choice("modulation", self.modulation, MODULATIONS)
        check_choice("spectrum", self.spectrum, SPECTRA)
        for name, needs in self._idle_keys().items():
            if getattr(self, name) != getattr(Scenario, name):
                raise DopplerfxError(f"{name} has no effect without {needs}")
        if (self.step_symbol is None) != (self.step_fd_hz is None):
            raise DopplerfxError("a Doppler step needs both step_symbol and step_fd_hz")
        if self.step_symbol is not None:
            keep("step_symbol", check_int("step_symbol", self.step_symbol, 0, 2**31))
            keep("step_fd_hz", check_real("step_fd_hz", self.step_fd_hz, 0.0, MAX_FD_HZ))

    def _idle_keys(self) -> dict[str, str]:
        """The keys that this scenario does not use, each with what would make it count."""
        idle: dict[str, str] = {}
        if self.spectrum != "von_mises":
            idle |= dict.fromkeys(("kappa", "scatter_angle_deg"), 'spectrum = "von_mises"')
        if self.profile not in TDL_PROFILES:
            idle["delay_spread_ns"] = "a profile from tdl_a to tdl_e"
        if not self.has_events:
            idle |= dict.fromkeys(_EVENT_TIMES, f"one of {', '.join(_EVENTS)}")
        return idle

    @property
    def has_events(self) -> bool:
        return any(getattr(self, name) for name in _EVENTS)

    @property
    def taps(self) -> Taps:
        """The scattered paths, with delays in ns."""
        if not isinstance(self.profile, str):
            return self.profile
        if self.profile in PROFILES:
            return PROFILES[self.profile]
        return tuple((delay * self.delay_spread_ns, db) for delay, db in TDL_PROFILES[self.profile])

    @property
    def direct_ratio(self) -> float:
        """Line-of-sight power over all scattered power: `rice_factor`, or the profile's own."""
        if self.rice_factor or self.profile not in LINE_OF_SIGHT_DB:
            return self.rice_factor
        scattered = sum(10 ** (db / 10) for _, db in self.taps)
        return float(10 ** (LINE_OF_SIGHT_DB[str(self.profile)] / 10) / scattered)

    def waves(self, span: float) -> arrivals.Waves:
        """The scattered waves, for a run of `span` radians of Doppler phase."""
        if self.spectrum == "flat":
            return arrivals.flat(span)
        if self.spectrum == "von_mises":
            return arrivals.von_mises(span, self.kappa, math.radians(self.scatter_angle_deg))
        return arrivals.von_mises(span)

    @property
    def tap_powers(self) -> NDArray[np.float64]:
        """Linear, and summing to 1."""
        powers = 10 ** (np.array(self.taps, float)[:, 1] / 10)
        return powers / powers.sum()

    @property
    def noise_power(self) -> float:
        return 10 ** (-self.snr_db / 10)

    def fd_at(self, symbol: int) -> float:
        """The true Doppler, in Hz, during the symbol of that index."""
        if self.step_symbol is None or self.step_fd_hz is None or symbol < self.step_symbol:
            return self.fd_hz
        return self.step_fd_hz

    def replace(self, /, **changes: Any) -> "Scenario":
        check_keys("the scenario", changes, [f.name for f in fields(self)])
        return dataclasses.replace(self, **changes)

    @classmethod
    def from_dict(cls, table: Mapping[str, Any]) -> "Scenario":
        return cls(**check_keys("the scenario", table, [f.name for f in fields(cls)]))

    def to_dict(self) -> dict[str, Any]:
        """Fit for JSON, which has no infinity, and for TOML, which has no null."""
        table = {key: value for key, value in vars(self).items() if value is not None}
        unset = [name for name in _OPTIONAL if table[name] == getattr(Scenario, name)]
        for name in {*self._idle_keys(), *unset}:
            del table[name]
        if math.isinf(self.snr_db):
            table["snr_db"] = "inf"
        if not isinstance(self.profile, str):
            table["profile"] = [list(tap) for tap in self.profile]
        if isinstance(self.delay_drift_ppm, tuple):
            table["delay_drift_ppm"] = list(self.delay_drift_ppm)
        return table


def _is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, (str, bytes))


def _checked_profile(profile: Any) -> str | Taps:
    if isinstance(profile, str):
        known = PROFILES | TDL_PROFILES
        if profile not in known:
            raise DopplerfxError(f"unknown profile {profile!r}; {suggestion(profile, known)}")
        return profile
    pairs = _is_list(profile) and all(_is_list(tap) and len(tap) == 2 for tap in profile)
    if not pairs or not 1 <= len(profile) <= MAX_TAPS:
        raise DopplerfxError(
            f"profile must be a name, or 1 to {MAX_TAPS} pairs of [delay_ns, power_db]"
        )
    return tuple(
        (
            check_real(f"the delay_ns of tap {i}", delay, 0.0, 1e9),
            check_real(f"the power_db of tap {i}", power, -200.0, 200.0),
        )
        for i, (delay, power) in enumerate(profile)
    )


def _checked_drift(drift: Any, taps: int) -> float | tuple[float, ...]:
    if not _is_list(drift):
        return check_real("delay_drift_ppm", drift, -1000.0, 1000.0)
    if len(drift) != taps:
        raise DopplerfxError(
            f"delay_drift_ppm has {len(drift)} entries, but the profile has {taps} taps"
        )
    return tuple(check_real("delay_drift_ppm", value, -1000.0, 1000.0) for value in drift)
