"""`envelope` in floating point. docs/blocks/envelope.md explains each step."""

import math

import numpy as np

from ...config import Config
from ...reference.tracker import Complex, Real
from ...words.flags import Flag
from ..spectral.guard.front import Bridge, Guarded, input_flags
from ..spectral.guard.reference import GuardedSpectral
from . import rules as rule

_LEAST_POWER = 2.0 ** (rule.LEAST_POWER_SHIFT - 15)  # in LSBs of the default format


class Powers:
    """The blocks `envelope` and `guard`."""

    def __init__(self, pilots: int) -> None:
        self._bridge, self._last = Bridge(pilots), np.zeros(pilots)
        self._missing, self._credit = rule.NO_ROW, rule.FIRST_CREDIT
        self._learned, self._mean_pace = 0, 0.0

    def process(self, pilots: Complex) -> Guarded:
        rows = np.array(pilots, complex, order="C")
        powers, flags = rows.real**2 + rows.imag**2, input_flags(rows)
        flags[powers.max(axis=1) >= 1] = Flag.SATURATED
        for n, its_flags in enumerate(flags.tolist()):
            if its_flags == Flag.SATURATED:
                self._missing = rule.NO_ROW
            elif its_flags == Flag.SILENCE:
                self._missing += 1
            else:
                flags[n] = self._judge(powers[n])
        return self._bridge.process(powers.astype(complex), flags)

    def _judge(self, row: Real) -> int:
        has_stepped = False
        if self._missing < rule.NO_ROW:
            total, last_total = float(row.sum()), float(self._last.sum())
            self._vote(total, last_total, float(np.abs(row - self._last).sum()))
            has_stepped = self._has_stepped(math.sqrt(total), math.sqrt(last_total))
        self._missing, self._last = 0, row
        if self._credit == 0:
            return Flag.HELD | Flag.NO_SIGNAL
        return Flag.HELD if has_stepped else 0

    def _vote(self, total: float, last_total: float, change: float) -> None:
        is_alike = change < rule.ALIKE_SIXTEENTHS / 16 * (total + last_total)
        if is_alike and total >= len(self._last) * _LEAST_POWER:
            self._credit = min(self._credit + 1, rule.MOST_CREDIT)
        else:
            self._credit = max(self._credit - rule.PENALTY, 0)

    def _has_stepped(self, amplitude: float, last_amplitude: float) -> bool:
        move = abs(amplitude - last_amplitude)
        pace = move / 2 ** self._missing.bit_length()
        least = max(amplitude, last_amplitude) / 2**rule.LEAST_MOVE_SHIFT
        found = move > least and pace > rule.USUAL_PACES * self._mean_pace
        gain = 0.5 ** min(self._learned.bit_length(), rule.MEAN_SHIFT)
        self._mean_pace += gain * ((least if found else pace) - self._mean_pace)
        self._learned += 1
        return found


def reference(config: Config) -> GuardedSpectral:
    return GuardedSpectral(config, Powers)
