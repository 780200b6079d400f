"""The format of each signal that the methods share, and the size of every table."""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from ..errors import DopplerfxError
from ..support.checks import check_int
from ..words.format import Format


class Signal(NamedTuple):
    """What the rest of the package needs to know about one signal of the core."""

    word: tuple[int, int]  # the least and the most bits that it may have
    integer: tuple[int, int]  # likewise above the binary point
    meaning: str  # docs/formats.md says more
    normalised: bool = False  # so it touches full scale by design
    behind_tracker: bool = False  # so its format leaves the tracker's words as they are


def signal(default: str, *about: Any, **more: Any) -> Any:
    """A field with its default format. The other arguments are those of `Signal`."""
    return field(default=Format.parse(default), metadata={"about": Signal(*about, **more)})


def signals_of(formats: Any) -> dict[str, Signal]:
    return {each.name: each.metadata["about"] for each in fields(formats)}


@dataclass(frozen=True)
class SharedFormats:
    """Those that every configuration stores. A complex signal has the format in each part."""

    rx: Format = signal("fxp-s16/15", (4, 32), (0, 0), "Received pilot")
    pilot: Format = signal("fxp-s16/14", (2, 32), (1, 1), "Known pilot")
    h: Format = signal("fxp-s16/15", (4, 32), (-4, 2), "LS estimate of the channel")
    z: Format = signal("fxp-s18/13", (6, 32), (-2, 8), "LS estimates projected on one column of Q")
    c: Format = signal("fxp-s18/16", (6, 32), (0, 2), "Turn from the old basis to the new")
    alpha: Format = signal("fxp-u17/17", (4, 31), (0, 0), "Forgetting factor")
    coef: Format = signal(
        "fxp-s18/17", (6, 32), (0, 0), "Weights that make one column of A", normalised=True
    )
    a: Format = signal(
        "fxp-s18/17", (6, 32), (0, 0), "Mantissa of the tracker's matrix A", normalised=True
    )
    exponent: Format = signal("fxp-s8/0", (4, 9), (3, 8), "Exponent of each column of A")
    work: Format = signal("fxp-s18/15", (6, 32), (0, 5), "A column during Gram-Schmidt")
    proj: Format = signal("fxp-s18/12", (6, 32), (0, 6), "R above its diagonal")
    rsqrt: Format = signal(
        "fxp-u17/17", (6, 31), (0, 0), "Mantissa of 1 over a column's norm", normalised=True
    )
    q: Format = signal("fxp-s18/16", (6, 32), (0, 2), "The tracked basis Q")
    diag: Format = signal("fxp-u42/32", (12, 56), (-4, 16), "Diagonal of R: the power of each mode")
    log: Format = signal(
        "fxp-u18/12", (8, 30), (6, 6), "Logarithm, for the rank and the SNR", behind_tracker=True
    )
    mean: Format = signal(
        "fxp-s44/32", (12, 54), (-4, 16), "Running means of the correlations", behind_tracker=True
    )
    corr: Format = signal(
        "fxp-u24/24", (8, 32), (0, 0), "Correlation and energy, before they are squared",
        normalised=True, behind_tracker=True,
    )  # fmt: skip
    eta: Format = signal(
        "fxp-u27/26", (9, 31), (1, 1), "Normalised correlation", behind_tracker=True
    )
    doppler: Format = signal(
        "fxp-u20/20", (8, 32), (-1, 0), "Result, in cycles a symbol", behind_tracker=True
    )

    def __post_init__(self) -> None:
        for each in fields(self):
            name, value = f"formats.{each.name}", getattr(self, each.name)
            if not isinstance(value, Format):
                value = Format.parse(value, name)
                object.__setattr__(self, each.name, value)
            default: Any = each.default
            about: Signal = each.metadata["about"]
            if value.signed != default.signed:
                kind = "signed" if default.signed else "unsigned"
                raise DopplerfxError(f"{name} must be {kind}, like {default}, not {value}")
            check_int(f"the word length of {name} = {value}", value.word, *about.word)
            low, high = about.integer
            top = value.word - value.signed
            least, most = (0, 0) if each.name == "exponent" else (max(top - high, 0), top - low)
            if not least <= value.frac <= most:
                allowed = least if least == most else f"{least} to {most}"
                raise DopplerfxError(
                    f"{name} = {value}: a word of {value.word} bits must have {allowed} fraction "
                    "bits here"
                )

    def items(self) -> list[tuple[str, Format]]:
        return [(each.name, getattr(self, each.name)) for each in fields(self)]


@dataclass(frozen=True)
class Tables:
    """A table has 2**index_bits segments an octave, and interpolates in 2**step_bits steps."""

    rsqrt_index_bits: int = 8
    rsqrt_step_bits: int = 12
    log_index_bits: int = 5
    log_step_bits: int = 8
    j0_index_bits: int = 4
    j0_step_bits: int = 10

    def __post_init__(self) -> None:
        for size in fields(self):
            high = {"j0_index_bits": 6}.get(size.name, 20 if "step" in size.name else 10)
            value = check_int(f"tables.{size.name}", getattr(self, size.name), 1, high)
            object.__setattr__(self, size.name, value)
