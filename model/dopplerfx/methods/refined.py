"""One tracker, correlated over several lags, with the noise taken out."""

from typing import TYPE_CHECKING, Any, ClassVar

from ..words.flags import Flag
from ..words.format import BIT, Format
from .correlating import Correlating
from .method import Hardware, Words

if TYPE_CHECKING:
    from ..fixed.core import Core
    from ..hdl.timing import Schedule
    from ..study.probe import Probe
    from ..words.readings import Readings

# Both models, the streams and the RTL follow this list. It starts with 1, where the noise is
# measured, and holds powers of two, since the core divides by a lag with a shift.
REFINED_LAGS: tuple[int, ...] = (1, 2, 4, 8, 16, 32)
MIN_WARMUP = 32  # with fewer symbols in its means, it could take noise for a signal
_RANGE = 0.242  # fd Ts at lag 1 where J0 is 1/2, which the test for a signal asks for
_MEANS_FOR_A_MODE = 32  # their RAM is addressed as {mode, lag: 3 bits, part: 2 bits}

# The RTL's schedule
_ENERGY_PROBES = 2  # of H(n), and of its change
_MEANS_FOR_A_PROBE = 3  # re, im and energy
_CYCLES_FOR_A_PROBE = 1 + 4 * _MEANS_FOR_A_PROBE  # one to load it, and four terms for each mean
_WORDS_FOR_A_MODE = 1 + _MEANS_FOR_A_PROBE  # a pass reads the mode's strength too
_DECIDE_CYCLES = 3  # to triple num, to compare it, and to choose
_NOISE_SPARE_CYCLES = 1


class Refined(Correlating):
    name = "refined"
    blocks = ("ls", "tracker", "mdl", "refined", "eta", "inverse_j0")
    sites = (
        "change", "probe", "energy_sample", "mode_sample", "leak", "residual", "snr_log", "snr",
        "corr", "eta", "j0", "over_lag",
    )  # fmt: skip
    trackers = 1
    measures_snr = True
    chooses_lag = True
    rtl_parameters: ClassVar = {"REFINED": 1}

    doppler_limit: ClassVar = {"deviation_pct": 1.0}
    lowest_doppler = 0.0
    unused_signals = ()

    @property
    def lags(self) -> tuple[int, ...]:
        return REFINED_LAGS

    @property
    def refill(self) -> int:
        return self.rows_back

    @property
    def warmup(self) -> int:
        return max(self.config.warmup, MIN_WARMUP)

    @property
    def decisions(self) -> tuple[str, ...]:
        from ..fixed import decisions

        own = (*decisions.REFINED, *decisions.EVEN_LAGS)
        return (*decisions.REFILLING, *own, *decisions.CORRELATING)

    @property
    def doppler_range(self) -> float:
        return _RANGE / self.lags[0]

    def too_fast(self, readings: "Readings") -> Any:
        """The tracker finds paths well above the noise, and yet they do not correlate."""
        uncorrelated = readings.flags & ~int(Flag.SATURATED) == int(Flag.NO_SIGNAL)
        return uncorrelated & (readings.rank > 0) & (readings.snr_db >= 0)

    @property
    def _probes(self) -> int:
        """Each column of Q meets H(n), and H at each lag."""
        return self.config.max_rank * (1 + len(self.lags))

    def modes_stream(self) -> Words:
        f = self.config.formats
        energy_bits = 2 * f.h.word + (self.config.pilots - 1).bit_length() + 2
        energy = Format(False, energy_bits, 2 * f.h.frac)
        fields = {"probe_re": f.z, "probe_im": f.z, "power": energy, "change": energy, "held": BIT}
        return self._probes, fields

    def model(self) -> "Core":
        from ..fixed.refined import RefinedCore

        return RefinedCore(self.config)

    def reference(self) -> Any:
        from ..reference import refined

        return refined.Refined(self.config)

    def probe_cycles(self, s: "Schedule") -> int:
        change = 2 * s.rows + s.store_wait
        between_columns = (self.config.max_rank - 1) * s.step_wait
        return change + (_ENERGY_PROBES + self._probes) * s.rows + between_columns + s.dot_wait

    def correlation_cycles(self) -> int:
        """The states of `dfx_refined`. One that waits for a unit takes its result a cycle later."""
        from ..hdl.latencies import latency_of

        f = self.config.formats
        means = self._probes * _CYCLES_FOR_A_PROBE + latency_of("MEANS") + 1
        wait = 1
        last_read = _WORDS_FOR_A_MODE * self.config.max_rank - 1
        pool = last_read + latency_of("POOL") + latency_of("SQUARE_SETUP")
        square = latency_of("SQUARE", f.corr.word) + 1
        one_pass = pool + _MEANS_FOR_A_PROBE * square + self.decide_cycles()
        noise = latency_of("NOISE", f.mean.word - 1) + 1 + _NOISE_SPARE_CYCLES
        return means + wait + (1 + len(self.lags)) * one_pass + noise

    def decide_cycles(self) -> int:
        return _DECIDE_CYCLES

    def scale_cycles(self) -> int:
        from ..hdl.latencies import latency_of

        return latency_of("J0_SCALE")

    def cycles_after_mdl(self) -> int:
        """It works on its probes while the tracker still runs, and then only joins the rank."""
        return 0

    def correlation_period(self) -> int:
        """The means are free for the next symbol just before the last decision."""
        return self.correlation_cycles() - (self.decide_cycles() - 1)

    def cycles_to_correlate(self, s: "Schedule") -> int:
        """It starts with the first probe. With many rows the means then wait for the others."""
        from ..hdl.latencies import latency_of

        change = 2 * s.rows + s.store_wait
        sooner = latency_of("DIAG") - latency_of("REQUANTIZE")  # than a diagonal leaves its sum
        first_probe = change + (_ENERGY_PROBES + 1) * s.rows + s.dot_wait - sooner
        waits = (self._probes - 1) * (s.rows - _CYCLES_FOR_A_PROBE)
        waits += (self.config.max_rank - 1) * s.step_wait
        return first_probe + max(waits, 0) + self.correlation_cycles()

    def hardware(self) -> Hardware:
        f = self.config.formats
        return Hardware(
            products={"means": (f.z.word, f.z.word)},
            fifos={"modes": (self._probes, 2 * f.z.word)},
            rams={"means": (_MEANS_FOR_A_MODE * self.config.max_rank, f.mean.word)},
            log_tables=1,
        )

    def unrounded(self, wide: "Probe", scored: Any) -> dict[str, Any]:
        f = wide.config.formats
        return {
            "mean": wide.core.means[:, 1:] * 2.0**-f.mean.frac,
            "corr": wide.output("den")[scored] ** 0.5 / 2**f.corr.word,
            "eta": wide.output("eta")[scored],
        }
