"""One tracker, and the edges of the Doppler spectrum of its modes."""

from typing import TYPE_CHECKING, Any, ClassVar

from ..words.format import Format
from .method import Hardware, Method, Words

if TYPE_CHECKING:
    from ..fixed.core import Core
    from ..hdl.timing import Schedule
    from ..study.probe import Probe

_COLUMN = Format(False, 4, 0)
_SHIFT_WORD = 32  # it fills its slot of the result, so firmware need not extend its sign


class Spectral(Method):
    name = "spectral"
    blocks = ("ls", "tracker", "mdl", "spectrum", "edges")
    sites = (
        "decimate", "probe", "taper", "butterfly", "power", "pool", "snr_log", "snr", "average",
        "band",
    )  # fmt: skip
    tables = ("rsqrt", "log")
    trackers = 1
    measures_snr = True
    measures_shift = True
    chooses_lag = False
    rtl_parameters: ClassVar = {"SPECTRAL": 1}
    own_settings = (
        "window", "decimation", "formats.fft", "formats.twiddle", "formats.power", "formats.pool",
    )  # fmt: skip
    format_version = 2

    doppler_limit: ClassVar = {"deviation_pct": 1.0}
    lowest_doppler = 0.0
    unused_signals = ("mean", "corr", "eta")
    own_sweeps = (
        {"formats.fft": [10, 12, 14, 16]},
        {"formats.twiddle": [8, 10, 12, 14]},
        {"formats.pool": [6, 8, 10, 12]},
    )

    @property
    def lags(self) -> tuple[int, ...]:
        return (0,)

    @property
    def history(self) -> int:
        return self.config.window

    @property
    def history_slots(self) -> int:
        """The next symbol waits until the oldest has been projected, and takes its place."""
        return self.history

    @property
    def refill(self) -> int:
        """It starts at once, with a window that grows."""
        return 0

    @property
    def _first_band(self) -> int:
        """The updates up to the end of the first round that starts with a long enough window."""
        from ..config.spectral import MIN_LENGTH

        short_rounds = -(-(MIN_LENGTH - 1) // self.config.max_rank)
        return (short_rounds + 1) * self.config.max_rank

    @property
    def warmup(self) -> int:
        return max(self.config.warmup, self._first_band - 1)

    @property
    def lead_in(self) -> int:
        return self._first_band * self.config.decimation - 1

    @property
    def recovery(self) -> int:
        return self.lead_in

    @property
    def first_valid_symbol(self) -> int:
        return (self.warmup + 1) * self.config.decimation - 1

    @property
    def group(self) -> int:
        return self.config.decimation

    @property
    def decisions(self) -> tuple[str, ...]:
        from ..fixed import decisions

        grouping = decisions.DECIMATING if self.config.decimation > 1 else ()
        return (*decisions.SPECTRAL, *grouping)

    @property
    def resolution(self) -> float:
        """One bin of the full window, in cycles a symbol."""
        return 1 / (self.config.window * self.config.decimation)

    @property
    def doppler_range(self) -> float:
        from ..config.spectral import REFERENCE_SHIFT

        return (0.5 - 0.5**REFERENCE_SHIFT) / self.config.decimation

    @property
    def average_shift(self) -> int:
        """The edges are averaged over 2**this rounds, at most three quarters of a window."""
        return (3 * self.config.window // 4 // self.config.max_rank).bit_length() - 1

    @property
    def _round(self) -> dict[str, Format]:
        """The window's length, or 0 for a held symbol, and the column that it met."""
        return {"length": Format(False, self.config.window.bit_length(), 0), "column": _COLUMN}

    def modes_stream(self) -> Words:
        z = self.config.formats.z
        return self.config.window, {"mode_re": z, "mode_im": z, **self._round}

    def later_streams(self, report: dict[str, Format]) -> dict[str, Words]:
        fields = {"power": self.config.formats.power, **self._round, "flags": report["flags"]}
        return {"power": (2 * self.config.window, fields)}

    def second_result(self) -> tuple[str, Format]:
        return "shift", Format(True, _SHIFT_WORD, min(self.config.formats.doppler.frac, 31))

    def widths(self) -> dict[str, tuple[int, str]]:
        f = self.config.formats
        spare = max(f.fft.word - 2 - f.twiddle.frac, 0)
        return {
            "the tapered mode": (f.z.word + f.twiddle.word + spare, "formats.z or formats.twiddle"),
            "the power of a mode": (
                2 * f.z.integer + f.power.frac + 3,
                "formats.z or the fraction of formats.power",
            ),
        }

    def model(self) -> "Core":
        from ..fixed.spectral import SpectralCore

        return SpectralCore(self.config, self.average_shift, self.second_result()[1].frac)

    def reference(self) -> Any:
        from ..reference import spectral

        return spectral.Spectral(self.config)

    def probe_cycles(self, s: "Schedule") -> int:
        return self.config.window * s.rows + s.dot_wait

    def period(self) -> int:
        from ..hdl import spectral_timing

        return spectral_timing.period(self.config)

    def result_cycle(self, symbol: int) -> int:
        from ..hdl import spectral_timing

        return spectral_timing.result_cycle(self.config, symbol)

    def own_parameters(self) -> dict[str, str]:
        from ..fixed.spectrum import coefficients
        from ..hdl.design import table_text

        config, twiddle = self.config, self.config.formats.twiddle
        circle, taper = coefficients(config.window, twiddle.frac)
        rows = [*circle.T.tolist(), *([gain, 0] for gain in taper.tolist())]
        return {
            "WINDOW": str(config.window),
            "DECIMATION": str(config.decimation),
            "AVERAGE_SHIFT": str(self.average_shift),
            "TWIDDLE_TABLE": table_text(rows, twiddle.word, twiddle.word),
        }

    def hardware(self) -> Hardware:
        from ..hdl.latencies import latency_of
        from ..hdl.spectral_timing import pooled_bits

        config, f, points = self.config, self.config.formats, 2 * self.config.window
        x_bits, y_bits = max(f.z.word, f.fft.word), max(f.twiddle.word, f.fft.word)
        rams = {
            "transform": (2 * points, 2 * x_bits),
            "twiddles and taper": (points, 2 * f.twiddle.word),
            "spectrum": (points, f.power.word),
            "pools": (points, f.power.word + _COLUMN.word + pooled_bits(config)),
        }
        if config.decimation > 1:
            rams["groups"] = config.pilots, 2 * (f.h.word + config.decimation.bit_length() - 1)
        in_flight = latency_of("SPECTRUM_PASS") + 2
        return Hardware(
            products={f"butterfly {part}": (x_bits, y_bits) for part in ("rr", "ii", "ri", "ir")},
            fifos={"modes": (config.window, 2 * f.z.word), "power": (2 * in_flight, f.power.word)},
            rams=rams,
            log_tables=1,
        )

    def stored_format(self, signal: str) -> Format:
        from ..hdl.spectral_timing import pooled_bits

        if signal == "pool":
            return Format(False, pooled_bits(self.config), self.config.formats.pool.frac)
        return super().stored_format(signal)

    def unrounded(self, wide: "Probe", scored: Any) -> dict[str, Any]:
        f, transform, pooled = wide.config.formats, wide.core.transform, wide.core.pool.pooled
        return {
            "fft": transform.data * 2.0**-f.fft.frac,
            "twiddle": transform.twiddles[-1] * 2.0**-f.twiddle.frac,
            "power": wide.output("power")[scored],
            "pool": pooled * 2.0**-f.pool.frac,
        }
