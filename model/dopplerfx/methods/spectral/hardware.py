"""The parameters, the parts and the cycle counts of the RTL of `spectral`."""

from ...config.facts.spectral import SpectralFacts
from ...hardware.base import Hardware, Parts
from ...hardware.cycles import FIFO, STATE, first_start, mdl_cycles, sum_to_stream
from ...hardware.latencies import latency_of
from ...hardware.rtl import table_text
from .rules import MOST_HALVINGS, PHASE_BITS, PLACE_FRAC
from .spectrum import coefficients

_WEIGH_STEPS = len(("FIRST", "COMPARE", "CHOOSE", "SUBTRACT", "EXCESS", "MEASURE", "WEIGHED"))
_SCANS = len(("SURVEY", "ANCHOR", "RISE", "ANCHOR", "RISE"))
_CROSSINGS = 4  # two for each edge
_COEFFICIENTS = "twiddles and taper"


class SpectralHardware(Hardware):
    facts: SpectralFacts

    @property
    def _points(self) -> int:
        return 2 * self.config.window

    @property
    def _pooled_bits(self) -> int:
        return self.facts.stored_format("pool").word

    def parameters(self) -> dict[str, str]:
        config, twiddle = self.config, self.config.formats.twiddle
        circle, taper = coefficients(config.window, twiddle.frac)
        rows = [*circle.T.tolist(), *([gain, 0] for gain in taper.tolist())]
        return {
            "SPECTRAL": "1",
            "WINDOW": str(config.window),
            "DECIMATION": str(config.decimation),
            "AVERAGE_SHIFT": str(self.facts.average_shift),
            "TWIDDLE_TABLE": table_text(rows, twiddle.word, twiddle.word),
        }

    def parts(self) -> Parts:
        config, f, points = self.config, self.config.formats, self._points
        x_bits, y_bits = max(f.z.word, f.fft.word), max(f.twiddle.word, f.fft.word)
        plain_bits = f.power.word + self.facts.round_fields["column"].word
        rams = {
            "transform": (2 * points, 2 * x_bits),
            _COEFFICIENTS: (points, 2 * f.twiddle.word),
            "spectrum": (points, f.power.word),
            "pools": (points, plain_bits + self._pooled_bits),
        }
        if config.decimation > 1:
            sum_bits = f.h.word + config.decimation.bit_length() - 1
            rams["groups"] = config.pilots, self.row_parts * sum_bits
        in_flight = latency_of("SPECTRUM_PASS") + 2
        return Parts(
            products={f"butterfly {part}": (x_bits, y_bits) for part in ("rr", "ii", "ri", "ir")},
            fifos={"modes": (config.window, 2 * f.z.word), "power": (2 * in_flight, f.power.word)},
            rams=rams,
            read_only=(_COEFFICIENTS,),
            log_tables=1,
        )

    def history_slots(self) -> int:
        """The next symbol waits until the oldest has been projected, and takes its place."""
        return self.facts.history

    def probe_cycles(self) -> int:
        return self.config.window * self.schedule.rows + self.schedule.dot_wait

    def period(self) -> int:
        spectrum = self.config.window - 1 + self._transform_cycles() + self._points
        tracker = max(self.tracker_cycles(), self._intake_cycles())
        return max(self._front_period(), tracker, spectrum, self._points + self._search_cycles())

    def result_cycle(self, symbol: int) -> int:
        """Each block waits for its input, and for the next block to have taken its last output."""
        config, points, to_stream = self.config, self._points, sum_to_stream(self.schedule)
        sooner = latency_of("DIAG") - latency_of("REQUANTIZE")  # than a diagonal leaves its sum
        to_last_mode = self.probe_cycles() + to_stream - sooner + STATE
        to_rank = self.tracker_cycles() + to_stream + mdl_cycles(config)

        start = arrived = self._first_start()
        sent = judged = -points
        for _ in range(symbol + 1):
            loaded = max(start + to_last_mode, sent + config.window)
            sent = max(loaded + self._transform_cycles(), judged + STATE) + points - 1
            ranked = start + to_rank + len(("COMPARE", "has_rank", "JOIN")) * STATE
            judged = max(sent + self._search_cycles(), ranked)
            arrived = max(arrived + self._front_period(), start + self._intake_cycles())
            start = max(arrived, start + self.tracker_cycles(), loaded + STATE)
        return judged + latency_of("AVERAGE") + STATE

    def _first_start(self) -> int:
        return first_start() + (latency_of("DECIMATE") if self.config.decimation > 1 else 0)

    def _front_period(self) -> int:
        """Of what comes before the tracker."""
        return self.config.pilots

    def _intake_cycles(self) -> int:
        """The next symbol comes in only after the window has been projected."""
        return STATE + self.probe_cycles() + self.config.pilots

    def _transform_cycles(self) -> int:
        """`dfx_spectrum`, from the last word that it takes to the first that it gives."""
        stretch = STATE + latency_of("DIVIDE", PHASE_BITS + 1) + STATE
        passes = self.config.window.bit_length()  # TAPER, and a STAGE for each bit of a lag
        in_flight = latency_of("SPECTRUM_PASS")
        return stretch + passes * (self._points + in_flight) + in_flight + FIFO

    def _search_cycles(self) -> int:
        """`dfx_edges`, from the last point that it takes to the earliest JUDGE."""
        root_bits = (self._pooled_bits + 1) // 2
        weigh = 2 * STATE + _WEIGH_STEPS + MOST_HALVINGS + 1
        add = self._points + latency_of("ROUND") + len(("RAM", "power_2", "new_pooled"))
        scan = latency_of("SCAN") + self._points + latency_of("ANCHOR")
        crossing = latency_of("ROOT", root_bits) + latency_of("DIVIDE", root_bits + PLACE_FRAC)
        crossings = _CROSSINGS * (crossing + 2 * STATE)
        skirts = _SCANS * scan + crossings + 2 * (latency_of("PLACE") + STATE)
        return weigh + add + skirts + len(("POOL", "THRESHOLD", "SEARCH", "JOIN")) * STATE
