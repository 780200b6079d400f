"""`refined` on pilots that come at uneven times, in a core that takes each symbol's number."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar

from ..words.format import Format
from .method import Hardware, Words
from .refined import Refined

if TYPE_CHECKING:
    from ..fixed.core import Core


class TimedRefined(Refined):
    takes_times = True
    rtl_parameters: ClassVar = {"REFINED": 1, "TIMED": 1}

    @property
    def lags(self) -> tuple[int, ...]:
        return self.config.lags

    @property
    def lag_words(self) -> tuple[int, ...]:
        """A lag may not fit its field, so the field has its place in the list, from 1."""
        return tuple(range(1, len(self.lags) + 1))

    @property
    def rows_back(self) -> int:
        from ..config.timed import ROWS_BACK

        return ROWS_BACK

    @property
    def recovery(self) -> int:
        """An unusable symbol is simply left out."""
        return 0

    @property
    def first_valid_symbol(self) -> int:
        """For the configuration's pattern. Without one, it is the earliest that can be."""
        from ..config.pattern import Pattern, first_row_with_enough_pairs

        earliest = super().first_valid_symbol
        if not self.config.pattern:
            return earliest
        pattern = Pattern.parse(self.config.pattern)
        return max(earliest, first_row_with_enough_pairs(pattern, self.lags[0]))

    @property
    def decisions(self) -> tuple[str, ...]:
        from ..fixed import decisions

        return (*decisions.TIMED, *decisions.REFINED, *decisions.CORRELATING)

    @property
    def step_limits(self) -> list[int]:
        """For each lag, the 1 - eta**2 under which the next is still on J0's first slope."""
        from scipy.special import j0

        from ..config.timed import FIRST_SLOPE, STEP_FRAC

        ratios = (lag / longer for lag, longer in pairwise(self.lags))
        limits = [1 - float(j0(FIRST_SLOPE * ratio)) ** 2 for ratio in ratios]
        return [*(math.floor(limit * 2**STEP_FRAC) for limit in limits), 0]

    def modes_stream(self) -> Words:
        """Bit i of `paired` says that the history has the row at `lags[i]`."""
        words, fields = super().modes_stream()
        return words, fields | {"paired": Format(False, len(self.lags), 0)}

    def model(self) -> "Core":
        from ..fixed.timed import TimedCore

        return TimedCore(self.config, self.step_limits)

    def reference(self) -> Any:
        from ..reference import timed

        return timed.Timed(self.config)

    def own_parameters(self) -> dict[str, str]:
        from ..config.timed import LAG_BITS, STEP_FRAC
        from ..hdl.design import list_text

        return {
            "TIMED_LAGS": list_text(self.lags, LAG_BITS),
            "STEP_LIMITS": list_text(self.step_limits, STEP_FRAC),
        }

    def input_cycles(self) -> int:
        from ..hdl.latencies import latency_of

        return latency_of("PAIRS")

    def decide_cycles(self) -> int:
        from ..hdl.latencies import latency_of

        return latency_of("STEP") + 1

    def scale_cycles(self) -> int:
        from ..hdl.latencies import latency_of

        return latency_of("J0_DIVIDE")

    def hardware(self) -> Hardware:
        from ..config.timed import LAG_BITS

        own = super().hardware()
        return replace(own, rams=own.rams | {"steps in time": (self.rows_back, LAG_BITS)})
