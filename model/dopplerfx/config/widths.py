"""Widths of the exact intermediates, and the proof that the model's int64 holds them all.

Each is the width of a two's complement integer that holds the value for any operand words.
"""

from typing import NamedTuple

from ..errors import DopplerfxError
from .facts import Facts
from .settings import Settings

# Rounding adds up to 2**shift before it shifts, and shifts by up to the width: two spare bits.
MAX_BITS = 62
TABLE_GUARD_BITS = 3  # a table's rows are this much finer than its result


class Intermediate(NamedTuple):
    bits: int
    sources: str  # the settings that make it wide


def sum_width(a: int, b: int, terms: int) -> int:
    """A sum of `terms` products of signed words; (-2**(a-1)) * (-2**(b-1)) is the worst."""
    return a + b - 1 + terms.bit_length()


def operand_width(config: Settings) -> int:
    """The lanes' vector operand. Narrower signals are aligned to its top."""
    f = config.formats
    return max(f.h.word, f.a.word, f.work.word, f.q.word)


def intermediates(facts: Facts) -> dict[str, Intermediate]:
    config = facts.config
    f, t = config.formats, config.tables
    parts, rank = 2 * config.pilots, config.max_rank

    def dot(a: str, b: str, out: str | None = None) -> Intermediate:
        x, y = getattr(f, a), getattr(f, b)
        left = max(getattr(f, out).frac - x.frac - y.frac, 0) if out else 0
        names = dict.fromkeys(name for name in (a, b, out if left else None) if name)
        sources = ", ".join(f"formats.{name}" for name in names)
        return Intermediate(sum_width(x.word, y.word, parts) + left, f"{sources} or pilots")

    def table(name: str, out: str) -> Intermediate:
        bits = getattr(f, out).word + TABLE_GUARD_BITS + getattr(t, f"{name}_step_bits") + 2
        return Intermediate(bits, f"formats.{out} or tables.{name}_step_bits")

    own = {name: Intermediate(*width) for name, width in facts.widths().items()}
    return own | {
        "the LS product": Intermediate(
            sum_width(f.rx.word, f.pilot.word, 2) + max(f.h.frac - f.rx.frac - f.pilot.frac, 0),
            "formats.rx or formats.pilot",
        ),
        "the symbol energy": dot("h", "h"),
        "the energy of the change in H": Intermediate(
            sum_width(f.h.word + 1, f.h.word + 1, parts) + 1 + max(f.mean.frac - 2 * f.h.frac, 0),
            "formats.h, formats.mean or pilots",
        ),
        "the products of z": Intermediate(
            sum_width(f.z.word, f.z.word, 4) + max(f.mean.frac - 2 * f.z.frac - 1, 0),
            "formats.z or formats.mean",
        ),
        "the sum for z": dot("h", "q", "z"),
        "the sum for C": dot("q", "q", "c"),
        "alpha times C": Intermediate(f.c.word + f.alpha.word, "formats.c or formats.alpha"),
        "the sum for A": Intermediate(
            sum_width(operand_width(config), f.coef.word, 2 * (rank + 2)),
            "formats.coef, or the widest of formats.h, a, work and q",
        ),
        "the column norm": dot("work", "work"),
        "the sum for a projection": dot("q", "work", "proj"),
        "the projected column": Intermediate(
            max(
                sum_width(f.q.word, f.proj.word, 2),
                f.work.word + f.proj.frac + f.q.frac - f.work.frac,
            )
            + 1,
            "formats.q, formats.proj or formats.work",
        ),
        "the scaled column": Intermediate(
            f.work.word + max(f.rsqrt.word, f.q.frac), "formats.work or formats.rsqrt"
        ),
        "the reciprocal root table": table("rsqrt", "rsqrt"),
        "the logarithm table": table("log", "log"),
        "the inverse J0 table": table("j0", "doppler"),
        "the sum of squares for eta": Intermediate(
            2 * f.corr.word + max(rank, 4).bit_length() + 1, "formats.corr or max_rank"
        ),
    }


def check_widths(facts: Facts) -> None:
    f = facts.config.formats
    if f.work.frac > f.proj.frac + f.q.frac:
        raise DopplerfxError(
            f"formats.work has {f.work.frac} fraction bits, more than the {f.proj.frac + f.q.frac} "
            "of the product of formats.proj and formats.q that is subtracted from it"
        )
    for name, (bits, sources) in intermediates(facts).items():
        if bits > MAX_BITS:
            raise DopplerfxError(
                f"{name} needs {bits} bits and could overflow the {MAX_BITS} that the model "
                f"holds; narrow {sources}"
            )
