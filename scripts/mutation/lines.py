"""Slips of the pen: one token changed in one line of logic."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from dopplerfx.hdl.design import rtl_files

from .mutant import Mutant

# What to look for in a line of logic, and what to put there
FAULTS = {
    "operator": [
        (r" \+ ", " - "), (r" - ", " + "), (r" && ", " || "), (r" \|\| ", " && "),
        (r" == ", " != "), (r" != ", " == "), (r" \| ", " & "), (r" & ", " | "), (r" \* ", " + "),
    ],
    "constant": [
        (r"1'b0", "1'b1"), (r"1'b1", "1'b0"), (r"(?<=<= )0;", "1;"), (r"(?<=[?:] )0\b", "1"),
    ],
    "sign": [
        (r"\$signed\b", "$unsigned"), (r"(?<=reg )signed ", ""), (r"(?<=[ (])-(?=\w)", ""),
        (r"(?<=[ (])!(?=\w)", ""),
    ],
    "shift": [
        (r" << ", " >> "), (r" >> ", " << "), (r" >>> ", " >> "), (r" <<< ", " >>> "),
        (r" (<<<?|>>>?) ", r" \1 1 + "),
    ],
    "off by one": [
        (r"(?<=\w) < ", " <= "), (r"(?<=\w) > ", " >= "), (r" >= ", " > "), (r" <= ", " < "),
        (r" - 1'b1", ""), (r"(?<===) ([A-Z_]+(\[[^\]]*\])?|\d+)(?=[;) ])", r" \1 + 1"),
    ],
}  # fmt: skip
# Lines that size things or only quiet the linter, and the widths and indices in any line
NOT_LOGIC = re.compile(
    r"\s*(parameter|localparam|input|output|`include|\.[A-Z]|for |genvar)|.*(#\(|unused\w* =)"
)
RANGE = re.compile(r"\[[^\]]*\]|\{\([^)]*\)")
# The core has only wiring and checks of its parameters, and assertions are no part of the design.
LEFT_OUT = ("dfx_core", "dfx_assert")


class Source:
    """One module of the RTL, from which mutants are made a line at a time."""

    def __init__(self, path: Path) -> None:
        self.module, self.text = path.stem, path.read_text()
        self._lines, self._seen = self.text.splitlines(), Counter[str]()

    def logic(self) -> Iterator[tuple[int, str]]:
        """Each line of logic by its number, without its comment."""
        simulation_only = False
        for number, line in enumerate(self._lines):
            code = line.split("//")[0].rstrip()
            if code.startswith(("`ifndef SYNTHESIS", "`endif")):
                simulation_only = code != "`endif"
            elif not simulation_only and not NOT_LOGIC.match(code):
                yield number, code

    def with_line(self, kind: str, change: str, number: int, line: str) -> Mutant:
        change = " ".join(change.split())
        self._seen[change] += 1
        if self._seen[change] > 1:  # the same line again
            change += f" (again, {self._seen[change]})"
        changed = [*self._lines[:number], line, *self._lines[number + 1 :]]
        return Mutant(kind, self.module, change, "\n".join(changed) + "\n")


def sources() -> Iterator[Source]:
    return (Source(path) for path in rtl_files() if path.stem not in LEFT_OUT)


def line_mutants() -> Iterator[Mutant]:
    for source in sources():
        for number, code in source.logic():
            for kind, match, new in _faults_in(code):
                before, after = code[: match.start()], code[match.end() :]
                change = f"{before} [{match[0].strip()} -> {new.strip()}] {after}"
                yield source.with_line(kind, change, number, before + new + after)


def _faults_in(code: str) -> Iterator[tuple[str, re.Match[str], str]]:
    ranges = [match.span() for match in RANGE.finditer(code)]
    for kind, faults in FAULTS.items():
        for pattern, new in faults:
            for match in re.finditer(pattern, code):
                in_range = any(start < match.start() < end for start, end in ranges)
                if not in_range and not assigns(code, match):
                    yield kind, match, match.expand(new)


def assigns(code: str, match: re.Match[str]) -> bool:
    """`<=` compares only inside brackets, or on the right of an assignment."""
    before = code[: match.start()].rpartition(";")[2]
    in_brackets = before.count("(") > before.count(")")
    past_condition = re.sub(r"\bif \(.*\) (?=\w)", "", before)
    return (
        match[0].startswith(" <= ") and not in_brackets and not re.search(" <?= ", past_condition)
    )
