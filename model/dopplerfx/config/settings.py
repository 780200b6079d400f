"""The settings that every method has. A method's facts may add to them in a subclass."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from ..errors import DopplerfxError
from ..support.checks import check_choice, check_int, check_real
from .formats import SharedFormats, Tables

ROUNDING_MODES = ("half_even", "half_up", "half_away", "floor", "to_zero")
MIN_PILOTS, MAX_PILOTS = 8, 512
SAMPLE_RATES = (1.0, 1e11)
MIN_MEAN_SHIFT = 6  # with fewer symbols in its means, a method could take noise for a signal

Check = Callable[[str, Any], Any]  # from a key and what the user gave, to the value that is kept


class Setting(NamedTuple):
    """What the rest of the package needs to know about one key of the configuration."""

    check: Check
    tunes: bool = False  # it changes the estimator itself, and so the error against the truth
    shape: str = ""  # what it is, if the optimizer may choose it for an FPGA
    option: str = ""  # its help, if `dopplerfx estimate` has an option of the same name
    switch: str = ""  # its help, if it is off unless it is set. Each --method has it beside it.


def setting(default: Any, check: Check, **about: Any) -> Any:
    return field(default=default, metadata={"about": Setting(check, **about)})


def settings_of(kind: Any) -> dict[str, Setting]:
    """Those that a class of settings declares with `setting`."""
    return {key.name: key.metadata["about"] for key in fields(kind) if key.metadata}


def whole(least: int, most: int) -> Check:
    return lambda name, value: check_int(name, value, least, most)


def real(least: float, most: float) -> Check:
    return lambda name, value: check_real(name, value, least, most)


def one_of(*numbers: int) -> Check:
    def check(name: str, value: object) -> int:
        number = check_int(name, value, numbers[0], numbers[-1])
        if number not in numbers:
            listed = ", ".join(map(str, numbers))
            raise DopplerfxError(f"{name} must be one of {listed}, not {number}")
        return number

    return check


def _rounding(name: str, value: object) -> str:
    return check_choice(name, value, ROUNDING_MODES)


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    """`Config` checks those that depend on each other."""

    fft_size: int = setting(512, whole(8, 32768))
    cp_length: int = setting(64, whole(0, 32768))
    sample_rate: float = setting(5e6, real(*SAMPLE_RATES))
    pilots: int = setting(64, whole(MIN_PILOTS, MAX_PILOTS))
    max_rank: int = setting(10, whole(2, 16), tunes=True, shape="Columns of Q")
    alpha: float = setting(0.995, real(0.5, 0.9999), tunes=True)
    beta: int = setting(1, whole(1, 3), tunes=True)
    loading_shift: int = setting(11, whole(4, 40), tunes=True)
    warmup: int = setting(32, whole(0, 65535))
    rounding: str = setting("half_even", _rounding)
    lanes: int = setting(8, whole(1, 64))
    tone_spacing: float | None = None
    pilot_spacing: int | None = None
    pilot_period: float | None = None
    lags: tuple[int, ...] = ()
    pattern: str = ""
    formats: SharedFormats = field(default_factory=SharedFormats)
    tables: Tables = field(default_factory=Tables)

    @property
    def symbol_period(self) -> float:
        """Seconds from one symbol of the core to the next or, with `lags`, one number."""
        return self.pilot_period or (self.fft_size + self.cp_length) / self.sample_rate

    @property
    def symbol_rate_millihertz(self) -> int:
        """For firmware without floating point."""
        return max(round(1000 / self.symbol_period), 1)

    @property
    def shortest_step(self) -> float:
        """Seconds between the closest two symbols whose change the core measures."""
        return self.symbol_period * (self.lags[0] if self.lags else 1)

    @property
    def memory(self) -> int:
        """The tracker's time constant in symbols, and the most snapshots that MDL counts."""
        return round(1 / (1 - self.alpha))

    @property
    def alpha_word(self) -> int:
        return round(self.alpha * 2**self.formats.alpha.frac)

    @property
    def gain_shift(self) -> int:
        """The core weights a new symbol by 2**-gain_shift, the power of two below 1 - alpha."""
        return math.ceil(-math.log2(1 - self.alpha))

    @property
    def mean_shift(self) -> int:
        """A method's running means remember 2**mean_shift symbols."""
        return max(self.gain_shift, MIN_MEAN_SHIFT)
