"""What the channel does to the link, apart from the luck of the draw."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import DopplerfxError
from ..support.checks import check_choice, check_int, check_keys, check_real, suggestion
from .profiles import PROFILES, Taps

MODULATIONS = ("bpsk", "qpsk", "phase")
MAX_TAPS = 64
MAX_FD_HZ = 1e9

_REAL_RANGES = {
    "fd_hz": (0.0, MAX_FD_HZ),
    "snr_db": (-200.0, math.inf),
    "carrier_offset": (-0.5, 0.5),
    "rice_factor": (0.0, 1e6),
    "los_angle_deg": (-360.0, 360.0),
}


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

    def __post_init__(self) -> None:
        def keep(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        if isinstance(self.snr_db, str) and self.snr_db == "inf":
            keep("snr_db", math.inf)
        for name, bounds in _REAL_RANGES.items():
            keep(name, check_real(name, getattr(self, name), *bounds))
        keep("profile", _checked_profile(self.profile))
        keep("delay_drift_ppm", _checked_drift(self.delay_drift_ppm, len(self.taps)))
        check_choice("modulation", self.modulation, MODULATIONS)
        if (self.step_symbol is None) != (self.step_fd_hz is None):
            raise DopplerfxError("a Doppler step needs both step_symbol and step_fd_hz")
        if self.step_symbol is not None:
            keep("step_symbol", check_int("step_symbol", self.step_symbol, 0, 2**31))
            keep("step_fd_hz", check_real("step_fd_hz", self.step_fd_hz, 0.0, MAX_FD_HZ))

    @property
    def taps(self) -> Taps:
        return PROFILES[self.profile] if isinstance(self.profile, str) else self.profile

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
        if profile not in PROFILES:
            raise DopplerfxError(f"unknown profile {profile!r}; {suggestion(profile, PROFILES)}")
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
