"""Checking what some simulator dumped against a vector set."""

from dataclasses import dataclass
from pathlib import Path

from ..errors import DopplerfxError
from ..words.streams import Stream
from .hexfile import UNKNOWN, read_words
from .mismatch import mismatch, place
from .vector_set import VectorSet

_MOST_SYMBOLS_OFF = 64
_SPARE_WORDS = 1 << 20  # beyond twice the set, a dump is surely something else


@dataclass(frozen=True)
class Comparison:
    stage: str
    compared: int
    findings: list[str]  # empty if the dump is right
    has_tlast: bool


def dumps_in(path: Path, vectors: VectorSet, stage: str | None) -> dict[str, Path]:
    """A file is of `stage`, or of the stage it is named after, or else of the result."""
    if not path.is_dir():
        return {stage or (path.stem if path.stem in vectors.streams else "result"): path}
    stages = [stage] if stage else list(vectors.streams)
    found = {name: path / f"{name}.hex" for name in stages if (path / f"{name}.hex").exists()}
    if not found.keys() - {"input"}:
        wanted = ", ".join(f"{name}.hex" for name in stages if name != "input")
        raise DopplerfxError(f"{path} holds no dump of an output: looked for {wanted}")
    return found


def compare(vectors: VectorSet, stage: str, path: Path) -> Comparison:
    stream, expected, got = vectors.streams[stage], vectors.words(stage), []
    for word in read_words(path):
        got.append(word)
        if len(got) > 2 * len(expected) + _SPARE_WORDS:
            raise DopplerfxError(f"{path} has far more words than the {len(expected):,} of {stage}")
    if not got:
        raise DopplerfxError(f"{path} holds no words")
    has_tlast = any(word >> stream.width > 0 for word in got)
    if not has_tlast:
        expected = [word & (1 << stream.width) - 1 for word in expected]
    compared = min(len(got), len(expected))
    return Comparison(stage, compared, _findings(stream, expected, got), has_tlast)


def _findings(stream: Stream, expected: list[int], got: list[int]) -> list[str]:
    wrong = [
        i for i, (ours, theirs) in enumerate(zip(expected, got, strict=False)) if ours != theirs
    ]
    findings = []
    if wrong:
        findings.append(mismatch(stream, wrong[0], expected[wrong[0]], got[wrong[0]]))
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
    for i in wrong:
        if got[i] != UNKNOWN:
            ours, theirs = stream.unpack(expected[i]), stream.unpack(got[i])
            for name, value in ours.items():
                worst[name] = max(worst.get(name, 0), abs(theirs[name] - value))
    sizes = ", ".join(f"{name} {error:,} LSB" for name, error in worst.items() if error)
    return f"{len(wrong):,} of its words differ" + (f"; largest errors: {sizes}" if sizes else "")
