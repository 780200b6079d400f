"""A state that is not reset: by `rst`, or where the design itself clears it."""

import re
from collections.abc import Iterator

from .lines import Source, sources
from .mutant import Mutant

KIND = "not reset"

_RESET = re.compile(r"\bif \(rst\b")
_STATEMENT = re.compile(r"[\w\[\]]+ <= [^;]*;|\b\w+\(\w+\);")  # an assignment, or a task's call


def reset_mutants() -> Iterator[Mutant]:
    for source in sources():
        for number, code, by_rst in _with_resets(source):
            for match in _STATEMENT.finditer(code):
                if by_rst or match[0].endswith(" <= 0;"):
                    change = f"no [{match[0]}] {'at a reset' if by_rst else 'in its work'}"
                    line = f"{code[: match.start()]}begin end{code[match.end() :]}"
                    yield source.with_line(KIND, change, number, line)


def _with_resets(source: Source) -> Iterator[tuple[int, str, bool]]:
    """Each line of logic, and whether `rst` guards it."""
    block_indent = None  # of the `if` whose block this is
    for number, code in source.logic():
        indent = len(code) - len(code.lstrip())
        if code and block_indent is not None and indent <= block_indent:
            block_indent = None
        opens = bool(_RESET.search(code))
        yield number, code, opens or block_indent is not None
        if opens and code.endswith("begin"):
            block_indent = indent
