"""The format of every signal in the core, and the size of every table."""

from dataclasses import dataclass, field, fields
from typing import Any

from ..errors import DopplerfxError
from ..support.checks import check_int
from ..words.format import Format


def _signal(default: str, word: tuple[int, int], integer: tuple[int, int]) -> Any:
    """A signal's default format, with the word lengths and integer bits that it may have."""
    return field(default=Format.parse(default), metadata={"word": word, "integer": integer})


@dataclass(frozen=True)
class Formats:
    """Complex signals have the format in each part. docs/formats.md explains every signal."""

    rx: Format = _signal("fxp-s16/15", word=(4, 32), integer=(0, 0))
    pilot: Format = _signal("fxp-s16/14", word=(2, 32), integer=(1, 1))
    h: Format = _signal("fxp-s16/15", word=(4, 32), integer=(-4, 2))
    z: Format = _signal("fxp-s18/13", word=(6, 32), integer=(-2, 8))
    c: Format = _signal("fxp-s18/16", word=(6, 32), integer=(0, 2))
    alpha: Format = _signal("fxp-u17/17", word=(4, 31), integer=(0, 0))
    coef: Format = _signal("fxp-s18/17", word=(6, 32), integer=(0, 0))
    a: Format = _signal("fxp-s18/17", word=(6, 32), integer=(0, 0))
    exponent: Format = _signal("fxp-s8/0", word=(4, 9), integer=(3, 8))
    work: Format = _signal("fxp-s18/15", word=(6, 32), integer=(0, 5))
    proj: Format = _signal("fxp-s18/12", word=(6, 32), integer=(0, 6))
    rsqrt: Format = _signal("fxp-u17/17", word=(6, 31), integer=(0, 0))
    q: Format = _signal("fxp-s18/16", word=(6, 32), integer=(0, 2))
    diag: Format = _signal("fxp-u42/32", word=(12, 56), integer=(-4, 16))
    log: Format = _signal("fxp-u18/12", word=(8, 30), integer=(6, 6))
    mean: Format = _signal("fxp-s44/32", word=(12, 54), integer=(-4, 16))
    corr: Format = _signal("fxp-u24/24", word=(8, 32), integer=(0, 0))
    eta: Format = _signal("fxp-u27/26", word=(9, 31), integer=(1, 1))
    doppler: Format = _signal("fxp-u20/20", word=(8, 32), integer=(-1, 0))
    fft: Format = _signal("fxp-s18/17", word=(8, 28), integer=(0, 0))
    twiddle: Format = _signal("fxp-s18/16", word=(8, 28), integer=(1, 1))
    power: Format = _signal("fxp-u44/36", word=(12, 46), integer=(-4, 16))
    pool: Format = _signal("fxp-u16/16", word=(4, 24), integer=(0, 0))

    def __post_init__(self) -> None:
        for signal in fields(self):
            name, value = f"formats.{signal.name}", getattr(self, signal.name)
            if not isinstance(value, Format):
                value = Format.parse(value, name)
                object.__setattr__(self, signal.name, value)
            default: Any = signal.default
            if value.signed != default.signed:
                kind = "signed" if default.signed else "unsigned"
                raise DopplerfxError(f"{name} must be {kind}, like {default}, not {value}")
            check_int(f"the word length of {name} = {value}", value.word, *signal.metadata["word"])
            low, high = signal.metadata["integer"]
            top = value.word - value.signed
            least, most = (0, 0) if signal.name == "exponent" else (max(top - high, 0), top - low)
            if not least <= value.frac <= most:
                allowed = least if least == most else f"{least} to {most}"
                raise DopplerfxError(
                    f"{name} = {value}: a word of {value.word} bits must have {allowed} fraction "
                    "bits here"
                )

    def items(self) -> list[tuple[str, Format]]:
        return [(signal.name, getattr(self, signal.name)) for signal in fields(self)]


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
