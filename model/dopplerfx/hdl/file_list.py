"""Simulators' file lists, as given with `-f` and `-F`."""

import glob
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import DopplerfxError
from ..support.textfile import read_text

Entry = tuple[str, str, str]  # the place, the kind and the text of a thing in a list

_MAX_BYTES = 1 << 24
# Inside a word, `//` starts a comment only before a space, and `/*` never does, since `rtl/*.v` and
# `$ROOT//top.v` are paths.
_TOKEN = re.compile(
    r"""(?P<comment>(?://|\#)[^\n]* | /\*.*?\*/ | \\(?=[ \t]*\n))
      | (?P<open>/\*)
      | (?P<word>(?:"[^"\n]*" | (?<!\S)'[^'\n]*' | (?!//\s)\S)+)""",
    re.DOTALL | re.VERBOSE,
)
_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|\((\w+)\)|([A-Za-z_]\w*))")
_BETWEEN_PLUSES = re.compile(r'(?:"[^"]*"|[^+])+')

# The spellings of the options that change what is compiled, by what they name
_PLUS_OPTIONS = {"+incdir+": "include", "+define+": "define", "-pvalue+": "parameter"}
_JOINED_OPTIONS = {"-I": "include", "-D": "define", "-G": "parameter"}
_OPTIONS_WITH_A_VALUE = _JOINED_OPTIONS | {
    "-incdir": "include", "-define": "define", "-y": "modules", "-v": "file",
    "-f": "-f", "-F": "-F",
}  # fmt: skip
# The value of any other option is known by not being a source; see `_is_a_value`. That of these
# could pass for one.
_IGNORED_WITH_A_VALUE = (
    "-top", "--top", "--top-module", "-timescale", "--timescale", "-work", "-L", "-l", "-log",
    "-logfile", "-o", "-input", "-do",
)  # fmt: skip
_SOURCE = re.compile(r".*(\.(s?vh?|vhdl?|vho|vht)|\*)", re.IGNORECASE)
_NEVER_A_SOURCE = (".log", ".tcl", ".do", ".sdf", ".ini", ".cfg", ".lib", ".so")
# These ask for what is done anyway.
_NEEDLESS = re.compile(r"-sv|-sverilog|\+v2k|\+libext(\+\.s?v)+\+?")
_FOLDERS, _NOT_PATHS = ("include", "modules"), ("define", "parameter", "ignored")


@dataclass
class Sources:
    """What the command line and the lists name, in their order. Paths are absolute."""

    files: list[Path] = field(default_factory=list)
    includes: list[Path] = field(default_factory=list)
    module_folders: list[Path] = field(default_factory=list)
    defines: dict[str, str | None] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    lists: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add_path(self, kind: str, path: Path, where: str) -> None:
        """`kind` is "file", "include" or "modules"; `where` starts a message about it."""
        if not (os.path.isdir if kind in _FOLDERS else os.path.isfile)(path):
            what = "folder" if kind in _FOLDERS else "file"
            raise DopplerfxError(f"{where}: {path} is not a {what}")
        paths = {"file": self.files, "include": self.includes, "modules": self.module_folders}[kind]
        # A linked file keeps its name, which tells its language, and its neighbours.
        path = path.resolve() if kind in _FOLDERS else path.parent.resolve() / path.name
        if path not in paths:
            paths.append(path)

    def add_setting(self, kind: str, text: str, where: str) -> None:
        """A "define" is NAME or NAME=VALUE, and a "parameter" NAME=VALUE. The last one holds."""
        name, equals, value = text.partition("=")
        named = re.fullmatch(r"[A-Za-z_][\w$]*", name, re.ASCII) and value.isprintable()
        if not named or (kind == "parameter" and not value):
            form = "NAME=VALUE" if kind == "parameter" else "NAME or NAME=VALUE"
            raise DopplerfxError(f"{where}: {text!r} is not {form}")
        earlier = self.parameters if kind == "parameter" else self.defines
        if earlier.get(name) not in (None, value):
            self.warnings.append(f"{where}: {text} replaces {name}={earlier[name]}")
        if kind == "parameter":
            self.parameters[name] = value
        else:
            self.defines[name] = value if equals else None

    def add_list(self, path: Path, option: str, within: tuple[Path, ...] = ()) -> None:
        """With `-F`, paths start at the list's folder. With `-f` they start at the current folder,
        unless more of them are found from the list's."""
        entries = list(_entries(path))
        if path.resolve() in within:
            raise DopplerfxError(f"{path} lists itself")
        self.lists.append(path.resolve())
        starts = [path.parent] if option == "-F" else [Path(), path.parent]
        paths = [text for _, kind, text in entries if kind not in _NOT_PATHS]
        starts.sort(key=lambda start: sum(not _matches(start, text) for text in paths))
        for where, kind, text in _with_values(entries, starts):
            if kind == "ignored":
                self.warnings.append(f"{where}: {text} is ignored")
            elif kind in _NOT_PATHS:
                self.add_setting(kind, text, where)
            else:
                found = next(filter(None, (_matches(start, text) for start in starts)), None)
                if not found:
                    raise DopplerfxError(f"{where}: {starts[0] / text} does not exist")
                for each in found:
                    if kind in ("-f", "-F"):
                        self.add_list(each, kind, (*within, path.resolve()))
                    else:
                        self.add_path(kind, each, where)


def _with_values(entries: Iterable[Entry], starts: Sequence[Path]) -> list[Entry]:
    """The same, with each unknown option's value joined to it."""
    joined: list[Entry] = []
    for where, kind, text in entries:
        place, before, option = joined[-1] if joined else ("", "", "")
        takes_one = before == "ignored" and option.startswith("-") and " " not in option
        if takes_one and kind == "file" and _is_a_value(text, starts):
            joined[-1] = place, before, f"{option} {text}"
        else:
            joined.append((where, kind, text))
    return joined


def _is_a_value(text: str, starts: Sequence[Path]) -> bool:
    """A word that is named like a source is one, and so is any other file that could be."""
    exists = any(os.path.isfile(path) for start in starts for path in _matches(start, text))  # noqa: PTH113
    return not _SOURCE.fullmatch(text) and (not exists or text.lower().endswith(_NEVER_A_SOURCE))


def _matches(start: Path, text: str) -> list[Path]:
    """The paths that `text` names as it is, with Windows' separators, or as a pattern."""
    if "\0" in text:
        return []
    for spelling in (text, os.path.expanduser(text.replace("\\", "/"))):  # noqa: PTH111
        if os.path.exists(start / spelling):  # noqa: PTH110 - Path.exists raises on a long name
            return [start / spelling]
    return [start / name for name in sorted(glob.glob(spelling, root_dir=start))]  # noqa: PTH207


def _entries(path: Path) -> Iterator[Entry]:
    words = _words(path)
    empty = True
    for where, word in words:
        empty = False
        plus = next((option for option in _PLUS_OPTIONS if word.startswith(option)), None)
        if plus:
            texts = _BETWEEN_PLUSES.findall(word.removeprefix(plus))
            yield from (_entry(where, _PLUS_OPTIONS[plus], text) for text in texts)
        elif word in _OPTIONS_WITH_A_VALUE or word in _IGNORED_WITH_A_VALUE:
            _, value = next(words, (where, None))
            if value is None:
                raise DopplerfxError(f"{where}: {word} needs a value")
            if word in _IGNORED_WITH_A_VALUE:
                yield where, "ignored", f"{word} {value}"
            else:
                yield _entry(where, _OPTIONS_WITH_A_VALUE[word], value)
        elif word[:2] in _JOINED_OPTIONS:
            yield _entry(where, _JOINED_OPTIONS[word[:2]], word[2:])
        elif not word.startswith(("-", "+")):
            yield _entry(where, "file", word)
        elif not _NEEDLESS.fullmatch(word):
            yield where, "ignored", word
    if empty:
        raise DopplerfxError(f"{path} lists nothing")


def _entry(where: str, kind: str, text: str) -> Entry:
    """Quotes only hold a path together, but in a macro or a parameter they make a string."""

    def value(match: re.Match[str]) -> str:
        name = match[1] or match[2] or match[3]
        if name not in os.environ:
            raise DopplerfxError(f"{where}: the environment variable {name} is not set")
        return os.environ[name]

    if text[0] == text[-1] and text[0] in "'\"":
        text = text[1:-1]
    text = text.replace('\\"', '"') if kind in _NOT_PATHS else text.replace('"', "")
    if not text:
        raise DopplerfxError(f"{where}: a name is empty")
    return where, kind, _VARIABLE.sub(value, text)


def _words(path: Path) -> Iterator[tuple[str, str]]:
    text, line, position = read_text(path, _MAX_BYTES), 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        if match["open"]:
            raise DopplerfxError(f"{path}, line {line}: this comment has no end")
        if match["word"]:
            yield f"{path}, line {line}", match["word"]
