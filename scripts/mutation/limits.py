"""A threshold or a limit that is doubled or halved.

They are found in the Verilog alone, and not from the model's list of decisions, on which the search
for golden vectors rests.
"""

import re
from collections.abc import Iterator

from .lines import Source, assigns, sources
from .mutant import Mutant

KIND = "threshold"

# The right side of a comparison: a name with any index, or whatever stands in brackets
_BRACKETS = r"\((?:[^()]|\([^()]*\))*\)|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_COMPARED = re.compile(rf" [<>]=? (-?(?:{_BRACKETS}|`?\w+(?:\[[^\]]*\])?))(?=[;) ]|$)")
_FACTORS = {"doubled": "(2 * {})", "halved": "({} / 2)"}

# The constants that are a ratio's logarithm, or a count that is not on the right of a comparison
_SHIFT = re.compile(
    r"`DFX_\w+_SHIFT\b|(?<=\.AVERAGE_SHIFT\()AVERAGE_SHIFT|(?<=next_pair\[)MEAN_SHIFT"
)
_COUNT = re.compile(r"`DFX_STALE_ROWS|(?<=refill <= )(?:LONGEST_LAG|REFILL\[.*\])")
_STEPS = {"a place more": "({} + 1)", "a place less": "({} - 1)"}


def limit_mutants() -> Iterator[Mutant]:
    for source in sources():
        yield from _comparisons(source)
        for pattern, faults in ((_SHIFT, _STEPS), (_COUNT, _FACTORS)):
            for name in dict.fromkeys(pattern.findall(source.text)):
                for fault, form in faults.items():
                    text = _everywhere(source.text, pattern, name, form.format(name))
                    yield Mutant(KIND, source.module, f"{name} is {fault}", text)


def _comparisons(source: Source) -> Iterator[Mutant]:
    for number, code in source.logic():
        start = 0
        while match := _COMPARED.search(code, start):
            start = match.start(1)  # an assignment's brackets may hold a comparison
            before, after = code[:start], code[match.end() :]
            for fault, form in _FACTORS.items() if not assigns(code, match) else ():
                change, line = f"{before} [{match[1]} {fault}] {after}", form.format(match[1])
                yield source.with_line(KIND, change, number, before + line + after)


def _everywhere(text: str, pattern: re.Pattern[str], name: str, wrong: str) -> str:
    return pattern.sub(lambda match: wrong if match[0] == name else match[0], text)
