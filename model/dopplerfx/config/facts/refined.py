"""What `refined` is, on even pilots and on uneven ones. `methods/refined` implements it."""

from ...words.format import BIT, Format
from ..pattern import Pattern, first_row_with_enough_pairs
from ..settings import Settings
from ..timed import ROWS_BACK
from .base import Facts, Words
from .correlating import CorrelatingFacts, correlating_blocks

# Both models, the streams and the RTL follow this list. It starts with 1, where the noise is
# measured, and holds powers of two, since the core divides by a lag with a shift.
EVEN_LAGS: tuple[int, ...] = (1, 2, 4, 8, 16, 32)
MIN_WARMUP = 32  # with fewer symbols in its means, it could take noise for a signal
_RANGE = 0.242  # fd Ts at lag 1 where J0 is 1/2, which the test for a signal asks for


class RefinedFacts(CorrelatingFacts):
    name = "refined"
    own_blocks = correlating_blocks(name)
    measures_snr = True
    chooses_lag = True
    unused_settings = ("beta",)

    @classmethod
    def of(cls, config: Settings) -> Facts:
        return TimedFacts(config) if config.lags else RefinedFacts(config)

    @property
    def lags(self) -> tuple[int, ...]:
        return EVEN_LAGS

    @property
    def refill(self) -> int:
        return self.rows_back

    @property
    def warmup(self) -> int:
        return max(self.config.warmup, MIN_WARMUP)

    @property
    def doppler_range(self) -> float:
        return _RANGE / self.lags[0]

    def modes_stream(self) -> Words:
        """Each column of Q meets H(n), and H at each lag."""
        f, probes = self.config.formats, self.config.max_rank * (1 + len(self.lags))
        energy_bits = 2 * f.h.word + (self.config.pilots - 1).bit_length() + 2
        energy = Format(False, energy_bits, 2 * f.h.frac)
        fields = {"probe_re": f.z, "probe_im": f.z, "power": energy, "change": energy, "held": BIT}
        return probes, fields


class TimedFacts(RefinedFacts):
    """With `lags`, the core takes each symbol's number."""

    takes_times = True

    @property
    def lags(self) -> tuple[int, ...]:
        return self.config.lags

    @property
    def lag_words(self) -> tuple[int, ...]:
        """A lag may not fit its field, so the field has its place in the list, from 1."""
        return tuple(range(1, len(self.lags) + 1))

    @property
    def rows_back(self) -> int:
        return ROWS_BACK

    @property
    def recovery(self) -> int:
        """An unusable symbol is simply left out."""
        return 0

    @property
    def first_valid_symbol(self) -> int:
        """For the configuration's pattern. Without one, it is the earliest that can be."""
        earliest = super().first_valid_symbol
        if not self.config.pattern:
            return earliest
        pattern = Pattern.parse(self.config.pattern)
        return max(earliest, first_row_with_enough_pairs(pattern, self.lags[0]))

    def modes_stream(self) -> Words:
        """Bit i of `paired` says that the history has the row at `lags[i]`."""
        words, fields = super().modes_stream()
        return words, fields | {"paired": Format(False, len(self.lags), 0)}
