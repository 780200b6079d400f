"""What the names above a text table say about its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ..errors import DopplerfxError
from .cells import is_word, number
from .labels import kind_of, words_of
from .levels import no_such_levels

_BINS = {"tone", "tones", "bin", "bins", "subcarrier", "subcarriers", "sc", "k"}
# `--pilot-columns` counts every column of numbers but the labels that start with one of these.
_UNCOUNTED = _BINS | {
    "symbol", "sym", "n", "t", "time", "timestamp", "date", "frame", "slot", "packet",
    "index", "idx", "id", "no", "nr", "row", "sample", "pilot", "unnamed",
}  # fmt: skip
_POLAR = {"abs", "mag", "magnitude", "amp", "amplitude", "phase", "angle", "arg"}


@dataclass(frozen=True)
class Columns:
    """`imag` pairs up with `values`, unless it is empty. `labels` say what a row is."""

    width: int
    values: list[int]
    imag: list[int] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    names: Sequence[str] = ()
    certain: bool = False  # the names say what the values are, so the line is no title
    level: int | None = None  # among `labels`

    def name(self, at: int) -> str:
        return (self.names[at].strip() if at < len(self.names) else "") or f"column {at + 1}"

    def with_level(self, path: object, name: str) -> "Columns":
        names = [each.strip() for each in self.names]
        if names.count(name) > 1:
            raise DopplerfxError(f"{path} has {names.count(name)} columns named {name!r}")
        parts = self.values + self.imag if self.imag else []
        if name not in names or names.index(name) in parts:
            raise no_such_levels(path, name, [x for at, x in enumerate(names) if at not in parts])
        at = names.index(name)
        ignored = [each for each in self.ignored if each != name]
        return replace(self, labels=sorted({*self.labels, at}), ignored=ignored, level=at)


def counts_columns(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether a row of numbers only numbers the columns, as pandas' header does."""
    labels, below = _whole_numbers(first), _whole_numbers(second)
    if labels is None:  # frequencies or times, above complex values
        steps = pairwise(map(number, filter(str.strip, first)))
        rising = [isinstance(a, float) and isinstance(b, float) and a < b for a, b in steps]
        return len(rising) >= 7 and all(rising) and complex in map(type, map(number, second))
    if len(set(labels)) < len(labels):
        return False
    if len(labels) < 8:
        return not first[0].strip() and bool(second[0].strip())
    return below is None or (labels == sorted(labels) and below != sorted(below))


def read_header(where: str, names: Sequence[str], row: Sequence[str], tones: bool) -> Columns:
    """`row` is the first row of values."""
    words = [words_of(name) for name in names]
    every = {word for name in words for word in name}
    real_words = {"re", "real", "r", "inphase"} | ({"i"} if "q" in every else set())
    imag_words = {"im", "imag", "imaginary", "q", "quadrature"} | ({"i"} - real_words)
    real_cells = [at for at, cell in enumerate(row) if not isinstance(number(cell), complex)]
    real = [at for at, name in enumerate(words) if real_words & {*name}]
    imag = [at for at, name in enumerate(words) if imag_words & {*name} and at not in real]
    if not real and not every & {"im", "imag"}:
        imag = []
    labels = [at for at in real_cells if kind_of(names[at]) and at not in real + imag]

    if tones:
        named = [at for at, name in enumerate(words) if _BINS & {*name}]
        others = [at for at in range(len(names)) if at not in labels]
        return Columns(len(names), named or others or labels[-1:], certain=bool(named))
    if len(real_cells) < len(row) or not (real or imag):
        if every & _POLAR and len(real_cells) == len(row):
            raise DopplerfxError(
                f"{where} names magnitude or phase, but real and imaginary parts are needed"
            )
        notes = [at for at, cell in enumerate(row) if is_word(cell) and is_word(names[at])]
        values = [at for at in range(len(names)) if at not in labels + notes]
        ignored = [names[at].strip() for at in notes if at not in labels]
        counted = [
            at
            for at in labels
            if words[at] and words[at][0] not in _UNCOUNTED and number(row[at]) is not None
        ]
        values = sorted(values + counted * (len(values) > 1))
        return Columns(len(names), values or [0], [], labels if values else [], ignored, names)

    if len(real) != len(imag):
        raise DopplerfxError(
            f"{where} names {len(real)} real and {len(imag)} imaginary columns; they must pair up"
        )
    partners = {_stem(words[at], imag_words): at for at in imag}
    stems = [_stem(words[at], real_words) for at in real]
    if sorted(stems) == sorted(partners):
        imag = [partners[stem] for stem in stems]
    used = {*real, *imag, *labels}
    ignored = [name.strip() for at, name in enumerate(names) if at not in used]
    return Columns(len(names), real, imag, labels, ignored, names, certain=True)


def _stem(words: list[str], parts: set[str]) -> tuple[str, ...]:
    return tuple(word for word in words if word not in parts)


def _whole_numbers(cells: Sequence[str]) -> list[float] | None:
    values = [value for value in map(number, cells) if value is not None]
    whole = [value for value in values if isinstance(value, float) and value.is_integer()]
    return whole if len(whole) == len(values) else None
