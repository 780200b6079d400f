"""What `spectral` is. `methods/spectral` implements it."""

from dataclasses import dataclass, field
from typing import ClassVar

from ...support.checks import check_bool
from ...words.format import Format
from ..blocks import Block
from ..formats import SharedFormats, signal
from ..settings import Settings, one_of, setting
from .base import Facts, Words

MIN_LENGTH = 64  # a shorter window measures its noise too poorly to tell noise from a signal
GUARDED_MIN_LENGTH = 80  # after each jump, a shorter one would read slow fading too high
REFERENCE_SHIFT = 3  # an eighth of the band at each end is the noise reference

_COLUMN = Format(False, 4, 0)
_SHIFT_WORD = 32  # it fills its slot of the result, so firmware need not extend its sign


@dataclass(frozen=True)
class SpectralFormats(SharedFormats):
    fft: Format = signal(
        "fxp-s18/17", (8, 28), (0, 0), "A mode inside the Fourier transform",
        normalised=True, behind_tracker=True,
    )  # fmt: skip
    twiddle: Format = signal(
        "fxp-s18/16", (8, 28), (1, 1), "Twiddle factors and taper of the transform",
        behind_tracker=True,
    )  # fmt: skip
    power: Format = signal(
        "fxp-u44/36", (12, 46), (-4, 16), "Power spectrum of one mode", behind_tracker=True
    )
    pool: Format = signal(
        "fxp-u16/16", (4, 24), (0, 0), "The pooled spectrum, which has integer bits besides",
        normalised=True, behind_tracker=True,
    )  # fmt: skip


@dataclass(frozen=True, kw_only=True, eq=False)
class WindowSettings(Settings):
    window: int = setting(
        256,
        one_of(64, 128, 256, 512),
        tunes=True,
        shape="Symbols in the Fourier transform",
        option="of spectral and envelope: more symbols resolve slower fading",
    )
    decimation: int = setting(
        1,
        one_of(1, 2, 4, 8, 16, 32, 64),
        tunes=True,
        option="of spectral and envelope: finer still, over less range",
    )
    formats: SpectralFormats = field(default_factory=SpectralFormats)


@dataclass(frozen=True, kw_only=True, eq=False)
class SpectralSettings(WindowSettings):
    guard: bool = setting(
        False,
        check_bool,
        switch="of spectral: notice jumps, clipping and too much noise, and bridge short gaps",
    )


class SpectralFacts(Facts):
    """It starts at once, with a window that grows."""

    config: WindowSettings

    name = "spectral"
    own_blocks = (
        Block("spectrum", {"s_axis": "modes"}, {"m_axis": "power"}, decides_by_word=True),
        Block("edges", {"s_power": "power", "s_rank": "rank"}, {"m_axis": "result"}),
    )
    tables = ("rsqrt", "log")
    measures_snr = True
    measures_shift = True
    settings: ClassVar[type[Settings]] = SpectralSettings
    format_version = 2
    unused_settings = ("formats.mean", "formats.corr", "formats.eta", "beta")

    guarded: ClassVar[bool] = False  # the guard's rules apply to its band
    of_powers: ClassVar[bool] = False  # its rows are real, and hold each pilot's power

    @classmethod
    def of(cls, config: Settings) -> Facts:
        assert isinstance(config, SpectralSettings)
        return GuardedFacts(config) if config.guard else SpectralFacts(config)

    @property
    def lags(self) -> tuple[int, ...]:
        return (0,)

    @property
    def history(self) -> int:
        return self.config.window

    @property
    def least_length(self) -> int:
        """Of a window that gives a band."""
        return MIN_LENGTH

    @property
    def _first_band(self) -> int:
        """The updates up to the end of the first round that starts with a long enough window."""
        short_rounds = -(-(self.least_length - 1) // self.config.max_rank)
        return (short_rounds + 1) * self.config.max_rank

    @property
    def warmup(self) -> int:
        return max(self.config.warmup, self._first_band - 1)

    @property
    def lead_in(self) -> int:
        return self.longest_gap + self._first_band * self.config.decimation - 1

    @property
    def recovery(self) -> int:
        return self.lead_in

    @property
    def first_valid_symbol(self) -> int:
        return self.longest_gap + (self.warmup + 1) * self.config.decimation - 1

    @property
    def group(self) -> int:
        return self.config.decimation

    @property
    def widening(self) -> int:
        """The band of its rows is so many times as wide as that of the channel."""
        return 2 if self.of_powers else 1

    @property
    def resolution(self) -> float:
        """One bin of the full window, in cycles a symbol."""
        return 1 / (self.config.window * self.config.decimation * self.widening)

    @property
    def doppler_range(self) -> float:
        return (0.5 - 0.5**REFERENCE_SHIFT) / (self.config.decimation * self.widening)

    def range_across(self, gap: int) -> float:
        return super().range_across(gap) / self.widening

    @property
    def average_shift(self) -> int:
        """The edges are averaged over 2**this rounds, at most three quarters of a window."""
        return (3 * self.config.window // 4 // self.config.max_rank).bit_length() - 1

    @property
    def round_fields(self) -> dict[str, Format]:
        """The window's length, or 0 for a held symbol, and the column that it met."""
        return {"length": Format(False, self.config.window.bit_length(), 0), "column": _COLUMN}

    def modes_stream(self) -> Words:
        z = self.config.formats.z
        return self.config.window, {"mode_re": z, "mode_im": z, **self.round_fields}

    def later_streams(self, report: dict[str, Format]) -> dict[str, Words]:
        fields = {"power": self.config.formats.power, **self.round_fields, "flags": report["flags"]}
        return {"power": (2 * self.config.window, fields)}

    def second_result(self) -> tuple[str, Format]:
        return "shift", Format(True, _SHIFT_WORD, min(self.config.formats.doppler.frac, 31))

    def stored_format(self, signal: str) -> Format:
        """A mode's mean in the pool is under 1, and there are up to 16 modes."""
        form = super().stored_format(signal)
        integer_bits = self.config.window.bit_length() + 5
        return form._replace(word=form.word + integer_bits) if signal == "pool" else form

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


class GuardedFacts(SpectralFacts):
    """With `guard`, each row waits for as many symbols as the longest gap has."""

    front_blocks: ClassVar[tuple[Block, ...]] = (
        Block("guard", {"s_axis": "ls"}, {"m_axis": "guard"}),
    )
    guarded = True
    longest_gap = 3
    format_version = 3

    @property
    def least_length(self) -> int:
        return min(GUARDED_MIN_LENGTH, self.config.window)

    def front_streams(self, flags: Format) -> dict[str, Words]:
        h = self.config.formats.h
        return {"guard": (self.config.pilots, {"row_re": h, "row_im": h, "flags": flags})}
