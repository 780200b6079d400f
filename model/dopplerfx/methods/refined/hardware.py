"""The parameters, the parts and the cycle counts of the RTL of `refined`."""

from dataclasses import replace

from ...config.timed import LAG_BITS, STEP_FRAC
from ...hardware.base import Parts
from ...hardware.latencies import latency_of
from ...hardware.rtl import list_text
from ...words.stream import LAG
from ..correlating.hardware import CorrelatingHardware
from .timed_model import step_limits

_MEANS_FOR_A_MODE = 32  # their RAM is addressed as {mode, lag: 3 bits, part: 2 bits}
_ENERGY_PROBES = 2  # of H(n), and of its change
_MEANS_FOR_A_PROBE = 3  # re, im and energy
_CYCLES_FOR_A_PROBE = 1 + 4 * _MEANS_FOR_A_PROBE  # one to load it, and four terms for each mean
_WORDS_FOR_A_MODE = 1 + _MEANS_FOR_A_PROBE  # a pass reads the mode's strength too
_DECIDE_CYCLES = 3  # to triple num, to compare it, and to choose
_NOISE_SPARE_CYCLES = 1


class RefinedHardware(CorrelatingHardware):
    @property
    def _probes(self) -> int:
        return self.facts.modes_stream()[0]

    def parameters(self) -> dict[str, str]:
        return {
            "REFINED": "1",
            "LAG_COUNT": str(len(self.facts.lags)),
            "LAGS": list_text(self.facts.lag_words, LAG.word),
        }

    def parts(self) -> Parts:
        f = self.config.formats
        return Parts(
            products={"means": (f.z.word, f.z.word)},
            fifos={"modes": (self._probes, 2 * f.z.word)},
            rams={"means": (_MEANS_FOR_A_MODE * self.config.max_rank, f.mean.word)},
            log_tables=1,
        )

    def probe_cycles(self) -> int:
        s = self.schedule
        change = 2 * s.rows + s.store_wait
        between_columns = (self.config.max_rank - 1) * s.step_wait
        return change + (_ENERGY_PROBES + self._probes) * s.rows + between_columns + s.dot_wait

    def correlation_cycles(self) -> int:
        """The states of `dfx_refined`. One that waits for a unit takes its result a cycle later."""
        f = self.config.formats
        means = self._probes * _CYCLES_FOR_A_PROBE + latency_of("MEANS") + 1
        wait = 1
        last_read = _WORDS_FOR_A_MODE * self.config.max_rank - 1
        pool = last_read + latency_of("POOL") + latency_of("SQUARE_SETUP")
        square = latency_of("SQUARE", f.corr.word) + 1
        one_pass = pool + _MEANS_FOR_A_PROBE * square + self.decide_cycles()
        noise = latency_of("NOISE", f.mean.word - 1) + 1 + _NOISE_SPARE_CYCLES
        return means + wait + (1 + len(self.facts.lags)) * one_pass + noise

    def decide_cycles(self) -> int:
        return _DECIDE_CYCLES

    def scale_cycles(self) -> int:
        return latency_of("J0_SCALE")

    def cycles_after_mdl(self) -> int:
        """It works on its probes while the tracker still runs, and then only joins the rank."""
        return 0

    def correlation_period(self) -> int:
        """The means are free for the next symbol just before the last decision."""
        return self.correlation_cycles() - (self.decide_cycles() - 1)

    def cycles_to_correlate(self) -> int:
        """It starts with the first probe. With many rows the means then wait for the others."""
        s = self.schedule
        change = 2 * s.rows + s.store_wait
        sooner = latency_of("DIAG") - latency_of("REQUANTIZE")  # than a diagonal leaves its sum
        first_probe = change + (_ENERGY_PROBES + 1) * s.rows + s.dot_wait - sooner
        waits = (self._probes - 1) * (s.rows - _CYCLES_FOR_A_PROBE)
        waits += (self.config.max_rank - 1) * s.step_wait
        return first_probe + max(waits, 0) + self.correlation_cycles()


class TimedHardware(RefinedHardware):
    def parameters(self) -> dict[str, str]:
        return super().parameters() | {
            "TIMED": "1",
            "TIMED_LAGS": list_text(self.facts.lags, LAG_BITS),
            "STEP_LIMITS": list_text(step_limits(self.facts.lags), STEP_FRAC),
        }

    def parts(self) -> Parts:
        even = super().parts()
        return replace(even, rams=even.rams | {"steps in time": (self.facts.rows_back, LAG_BITS)})

    def input_cycles(self) -> int:
        return latency_of("PAIRS")

    def decide_cycles(self) -> int:
        return latency_of("STEP") + 1

    def scale_cycles(self) -> int:
        return latency_of("J0_DIVIDE")
