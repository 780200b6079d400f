"""Checking what some simulator dumped against a vector set."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ..errors import DopplerfxError
from ..words.stream import Stream
from .hexfile import RADIX_NAMES, RADIXES, UNKNOWN, read_words
from .mismatch import flag_list, input_word, mismatch, place
from .vector_set import VectorSet

_MOST_SYMBOLS_OFF = 64
_SPARE_WORDS = 1 << 20  # beyond twice the set, a dump is surely something else
_MOST_NAMES = 12
_WHAT_ELSE = "for a binary or decimal dump add --radix, and for another stage's --stage"


@dataclass(frozen=True)
class Comparison:
    stage: str
    compared: int
    findings: list[str]  # empty if the dump is right
    has_tlast: bool


def dumps_in(
    path: Path, vectors: VectorSet, stage: str | None
) -> tuple[dict[str, Path], list[str]]:
    """The dump of each stage, and a warning for whatever else a folder holds or lacks.

    A file is of `stage`, or of the stage it is named after, or else of the result.
    """
    if not path.is_dir():
        named = path.stem.lower()
        return {stage or (named if named in vectors.streams else "result"): path}, []
    names = sorted(each.name for each in path.iterdir() if not each.name.startswith("."))
    stages = [stage] if stage else list(vectors.streams)
    found = {name: path / f"{name}.hex" for name in stages if f"{name}.hex" in names}
    missing = ", ".join(f"{name}.hex" for name in stages if name not in {*found, "input"})
    others = [name for name in names if path / name not in found.values()]
    listed = ", ".join(others[:_MOST_NAMES]) + ", ..." * (len(others) > _MOST_NAMES)
    if not found.keys() - ({"input"} - {stage}):
        holds = f", but it has {listed}" if others else ""
        raise DopplerfxError(f"{path} holds no dump to compare: looked for {missing}{holds}")
    warnings = [f"not compared: {listed}; a dump is named after its stage"] if others else []
    warnings += [f"no dump of these stages: {missing}"] if missing else []
    return found, warnings


def compare(vectors: VectorSet, stage: str, path: Path, radix: str = "hex") -> Comparison:
    """Raises if the dump is in another radix or of a wider stream, as no word is then judged."""
    stream, expected = vectors.streams[stage], vectors.words(stage)
    got = _read(path, radix, stream, len(expected))
    wide = next((i for i, word in enumerate(got) if word >> stream.width > 1), None)
    if wide is not None:
        seen = _better_radix(path, radix, stream, expected, right=0)
        advice = f"the dump is {RADIX_NAMES[seen]}, so add --radix {seen}" if seen else _WHAT_ELSE
        raise DopplerfxError(
            f"{path}: word {wide} is wider than the {stream.width + 1} bits of {stage}; {advice}"
        )
    has_tlast = any(word >> stream.width > 0 for word in got)
    wanted = expected if has_tlast else [word % (1 << stream.width) for word in expected]
    findings = _findings(vectors, stream, wanted, got)
    right = _right(stream, expected, got)
    seen = _better_radix(path, radix, stream, expected, right) if findings else None
    if seen:
        raise DopplerfxError(f"{path}: the dump is {RADIX_NAMES[seen]}, so add --radix {seen}")
    return Comparison(stage, min(len(got), len(expected)), findings, has_tlast)


def _read(path: Path, radix: str, stream: Stream, count: int) -> list[int]:
    most = 2 * count + _SPARE_WORDS
    words = list(islice(read_words(path, radix), most + 1))
    if len(words) > most:
        raise DopplerfxError(f"{path} has far more words than the {count:,} of {stream.name}")
    if not words:
        raise DopplerfxError(f"{path} holds no words")
    return words


def _right(stream: Stream, expected: list[int], got: list[int]) -> int:
    """The words whose tdata is right."""
    pairs = zip(expected, got, strict=False)
    return sum((ours ^ theirs) % (1 << stream.width) == 0 for ours, theirs in pairs)


def _better_radix(
    path: Path, radix: str, stream: Stream, expected: list[int], right: int
) -> str | None:
    """Another radix in which most words are right, and more than `right` of them."""
    for other in (name for name in RADIXES if name != radix):
        try:
            got = _read(path, other, stream, len(expected))
        except DopplerfxError:
            continue
        if _right(stream, expected, got) > max(right, min(len(got), len(expected)) // 2):
            return other
    return None


def _findings(vectors: VectorSet, stream: Stream, expected: list[int], got: list[int]) -> list[str]:
    wrong = [
        i for i, (ours, theirs) in enumerate(zip(expected, got, strict=False)) if ours != theirs
    ]
    findings = []
    if wrong:
        first = wrong[0]
        origin = input_word(stream, first, vectors.streams["input"], vectors.words("input"))
        findings.append(f"{mismatch(stream, first, expected[first], got[first])}; {origin}")
        findings.append(_offset(stream, expected, got) or _spread(stream, expected, got, wrong))
    if len(got) != len(expected):
        ends = "ends here" if len(got) < len(expected) else "goes on past the end"
        findings.append(
            f"{place(stream, min(len(got), len(expected)))}: the dump {ends}; it has "
            f"{len(got):,} words, not {len(expected):,}"
        )
    return findings


def _offset(stream: Stream, expected: list[int], got: list[int]) -> str | None:
    """The least shift under which all words agree, if enough of them differ from each other."""
    most = min(_MOST_SYMBOLS_OFF * stream.beats, len(expected) // 2)
    for shift in range(1, most + 1):
        for word, longer, shorter in (("late", got, expected), ("early", expected, got)):
            count = min(len(longer) - shift, len(shorter))
            agree = all(longer[shift + i] == shorter[i] for i in range(count))
            if agree and 2 * count >= len(expected) and len(set(shorter[:count])) > 1:
                return (
                    f"the cause is latency: the dump is {shift} word{'s' * (shift > 1)} {word}, "
                    f"and with that shift all {count:,} words in common match"
                )
    return None


def _spread(stream: Stream, expected: list[int], got: list[int], wrong: list[int]) -> str:
    worst: dict[str, int] = {}
    flags = 0
    for i in wrong:
        if got[i] != UNKNOWN:
            ours, theirs = stream.unpack(expected[i]), stream.unpack(got[i])
            flags |= ours.pop("flags", 0) ^ theirs.get("flags", 0)
            del ours["tlast"]
            for name, value in ours.items():
                worst[name] = max(worst.get(name, 0), abs(theirs[name] - value))
    sizes = ", ".join(f"{name} {error:,} LSB" for name, error in worst.items() if error)
    text = f"{len(wrong):,} of its words differ"
    text += f"; largest errors: {sizes}" if sizes else ""
    return text + (f"; wrong flags: {flag_list(flags)}" if flags else "")
