"""A user's source files, made into something to compile: language, order and search paths."""

import filecmp
import os
import re
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ..errors import DopplerfxError
from ..hardware.rtl import RTL
from .byte_order import has_mark, link_as, plain_copy, source_text
from .file_list import Sources
from .simulator import Design

MOST_FOLDERS_UP = 8  # that the name of a data file may climb with `..`
_HEADERS = (".vh", ".svh", ".h", ".inc", ".vinc", ".svi")
_VHDL = (".vhd", ".vhdl", ".vho", ".vht")
_DATA = (".hex", ".mem", ".vmem", ".mif", ".dat", ".bin", ".txt")
_STANDARD_LIBRARIES = ("ieee", "std", "work")

_STRING = r'"(?:\\.|[^"\\\n])*"'
_VERILOG_COMMENT = re.compile(rf"({_STRING})|//[^\n]*|/\*.*?\*/", re.DOTALL)
_VHDL_COMMENT = re.compile(r"""('.'|"[^"\n]*")|--[^\n]*|/\*.*?\*/""", re.DOTALL)
_VHDL_UNIT = re.compile(r"^\s*(entity|package)\s+\w+\s+is\b", re.IGNORECASE | re.MULTILINE)
_ARCHITECTURE = re.compile(r"\barchitecture\s+(\w+)\s+of\s+(\w+)\s+is\b")
_BEYOND_ICARUS = {
    "interface ports": r"\bendinterface\b",
    "concurrent assertions": r"\b(assert|assume|cover)\s+property\b",
}
_COPIES = "without_marks"
_INCLUDE = re.compile(r'`include\s*"([^"\n]+)"')
_DEFINE, _GUARD = re.compile(r"`define\s+(\w+)"), re.compile(r"`ifndef\s+(\w+)")
_DIRECTIVE = re.compile(r"^[ \t]*`(?:\\\n|[^\n])*", re.MULTILINE)


def _is_vhdl(path: Path) -> bool:
    return path.suffix.lower() in _VHDL or bool(_VHDL_UNIT.search(_code(path, _VERILOG_COMMENT)))


def _code(path: Path, comment: re.Pattern[str]) -> str:
    """The text without its comments."""
    return comment.sub(lambda match: match[1] or " ", source_text(path))


class Project:
    """`warn` hears of each thing that is not used as it was given."""

    def __init__(self, sources: Sources, top: str, warn: Callable[[str], None]) -> None:
        self._given, self._top, self._warn = sources, top, warn
        self._data = [path for path in sources.files if path.suffix.lower() in _DATA]
        self._files = [path for path in sources.files if path not in self._data]
        for path in self._data:
            warn(f"{path.name} is not compiled, but the design may open it")
        for path in self._files:
            if path.suffix.lower() == ".f":
                raise DopplerfxError(f"{path} is a file list; give it with -f or -F")
        if not self._files and not sources.module_folders:
            raise DopplerfxError("there is no source file to compile")
        vhdl = [path for path in self._files if _is_vhdl(path)]
        verilog = [path for path in self._files if path not in vhdl]
        if vhdl and verilog:
            raise DopplerfxError(
                f"{vhdl[0].name} is VHDL and {verilog[0].name} is not, but Icarus, Verilator "
                "and GHDL cannot mix languages; dump the words in your simulator and use `compare`"
            )
        if vhdl and (sources.includes or sources.defines or sources.module_folders):
            raise DopplerfxError("VHDL has no include folders or macros; set a generic with -G")
        self.is_vhdl = bool(vhdl)
        self._headers = [path for path in self._files if path.suffix.lower() in _HEADERS]
        beside = [path.parent for path in [*self._headers, *self._files]]
        self._includes = _unique([*sources.includes, Path.cwd(), *beside, RTL])
        beside += [path.parent for path in [*self._data, *sources.lists]]
        self._data_folders = _unique([Path.cwd(), *beside, *sources.includes])

    def designs_for(self, folder: Path) -> list[Design]:
        """To build in `folder`, which gets a plain copy of each file that has a byte order mark."""
        marked = [path for path in self._code if has_mark(path)]
        copies = {path: plain_copy(path, folder / _COPIES, not self.is_vhdl) for path in marked}
        includes = []
        for code in self._code.values():
            for name in _INCLUDE.findall(code):
                if (found := self._find(name, self._includes)) in copies:
                    includes.append(link_as(name, copies[found], folder / _COPIES))
        return [
            replace(
                design,
                sources=tuple(copies.get(path, path) for path in design.sources),
                analysed_last=tuple(copies.get(path, path) for path in design.analysed_last),
                includes=(*_unique(includes), *design.includes),
            )
            for design in self._designs
        ]

    def hint(self, simulator: str, error: str) -> str:
        """What may be behind a compiler's error besides a fault in the sources."""
        if simulator != "icarus" or not re.search("syntax error|sorry:|Errors in port", error):
            return ""
        code = re.sub(_STRING, "", "\n".join(self._code.values()))
        if lacked := next((x for x, sign in _BEYOND_ICARUS.items() if re.search(sign, code)), None):
            return f"; Icarus cannot compile {lacked}, so add --sim verilator"
        if any(path.suffix.lower() == ".sv" for path in self._files):
            return "; Icarus lacks much of SystemVerilog, so if that is valid, add --sim verilator"
        return ""

    def report_architectures(self, bindings: Sequence[tuple[str, str]]) -> None:
        for entity, used in bindings:
            names = self._architectures.get(entity, {})
            if len(names) > 1:
                self._warn(
                    f"{entity} has the architectures {' and '.join(names)}; this runs {used}"
                )

    @cached_property
    def _architectures(self) -> dict[str, dict[str, Path]]:
        """The file of each, by entity and then by name, in the order of the sources."""
        found: dict[str, dict[str, Path]] = defaultdict(dict)
        for path in self._files:
            for name, entity in _ARCHITECTURE.findall(self._code[path].lower()):
                found[entity][name] = path
        return found

    @cached_property
    def _designs(self) -> list[Design]:
        """To try in turn. A word that the newer standard reserves may be a name in the older."""
        given = self._given
        design = Design(tuple(self._files), self._top, (), parameters=given.parameters)
        if self.is_vhdl:
            last = {[*x.values()][-1] for x in self._architectures.values() if len(x) > 1}
            in_order = tuple(path for path in self._files if path in last)
            design = replace(design, libraries=self._libraries(), analysed_last=in_order)
            return [replace(design, language=year) for year in ("08", "93c")]
        # Verilator would also take a missing module from an include folder, and so run ours.
        uses_ours = any(path.parent == RTL for path in self._code)
        module_folders = _unique([*given.module_folders, *(path.parent for path in self._files)])
        design = replace(
            design,
            sources=tuple(self._packages_first(self._headers_first())),
            includes=tuple(folder for folder in self._includes if folder != RTL or uses_ours),
            defines=given.defines,
            module_folders=tuple(module_folders),
        )
        return [replace(design, language="2012"), replace(design, old_keywords=True)]

    def report_unlisted(self, compiled: Sequence[Path]) -> None:
        """A module that no source defines is taken from a file of its name beside the sources."""
        known = {path.resolve() for path in self._code}
        searched = set(self._includes) - set(self._given.module_folders)
        unlisted = [p for p in compiled if p.parent in searched and p.resolve() not in known]
        if names := sorted({path.name for path in unlisted if path.suffix in (".v", ".sv")}):
            self._warn(f"not among the sources, but found beside them and used: {', '.join(names)}")

    def copy_named_files(self, folder: Path) -> None:
        """Give a simulation in `folder` each file that a string in the design names."""
        settings = [*self._given.defines.values(), *self._given.parameters.values()]
        names = {value.strip('"') for value in settings if value}
        for code in self._code.values():
            names.update(re.findall(r'"([^"\n]+)"', _INCLUDE.sub("", code)))
        for name in sorted(names):
            self._copy(name, folder)

    def copy_missing_file(self, name: str, folder: Path) -> None:
        """The design has put this name together, and then could not open it."""
        if not self._copy(name, folder):
            raise DopplerfxError(
                f"the design could not open {name}; it is not in the current folder, beside a "
                "source or a file list, or in an include folder"
            )

    def _copy(self, name: str, folder: Path) -> bool:
        """`folder` is as deep in a scratch folder as a name with `..` may climb."""
        target = Path(os.path.normpath(folder / name))
        if not target.is_relative_to(folder.parents[MOST_FOLDERS_UP - 1]):
            return False
        source = self._find(name, self._data_folders)
        if source is None or os.path.lexists(target):
            return False
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
        return True

    def _find(self, name: str, folders: Sequence[Path]) -> Path | None:
        found = [folder / name for folder in folders if os.path.isfile(folder / name)]  # noqa: PTH113
        for other in found[1:]:
            if not filecmp.cmp(found[0], other, shallow=False):
                self._warn(f'"{name}" is taken from {found[0]}, not from {other}')
        return found[0].resolve() if found else None

    @cached_property
    def _code(self) -> dict[Path, str]:
        """Of each source, and of each file that one includes."""
        code: dict[Path, str] = {}
        waiting = list(self._files)
        while waiting:
            path = waiting.pop()
            if path not in code:
                code[path] = _code(path, _VHDL_COMMENT if self.is_vhdl else _VERILOG_COMMENT)
                waiting += self._included_by(code[path])
        return code

    def _included_by(self, code: str) -> list[Path]:
        found = (self._find(name, self._includes) for name in _INCLUDE.findall(code))
        return [path for path in found if path]

    def _headers_first(self) -> list[Path]:
        """A header of macros holds for every source. One with code that some source includes is
        compiled there alone, as it may be part of a module."""
        included = {path for code in self._code.values() for path in self._included_by(code)}
        first, left_out = [], []
        for path in self._headers:
            code = self._code_within(path)
            if not _DIRECTIVE.sub("", code).strip():
                first += [path] * ("`undef" not in code)
            elif path.resolve() in included:
                left_out.append(path)
                if set(_DEFINE.findall(code)) - set(_GUARD.findall(code)):
                    self._warn(f"the macros of {path.name} hold only from where it is included")
            else:
                first.append(path)
        return first + [path for path in self._files if path not in first + left_out]

    def _code_within(self, path: Path) -> str:
        """With that of the files that it includes."""
        paths = [path]
        for each in paths:
            paths += [p for p in _unique(self._included_by(self._code[each])) if p not in paths]
        return "\n".join(self._code[each] for each in paths)

    def _packages_first(self, files: Sequence[Path]) -> list[Path]:
        """The same order, except that a package moves up to before the first file that uses it."""
        code = {path: re.sub(_STRING, "", self._code_within(path)) for path in files}
        homes: dict[str, Path] = {}
        for path in files:
            for name in re.findall(r"\bpackage\s+(?:automatic\s+|static\s+)?(\w+)\s*;", code[path]):
                homes.setdefault(name, path)
        seen = set()

        def after_its_packages(path: Path) -> Iterator[Path]:
            if path not in seen:
                seen.add(path)
                for name in re.findall(r"\b(\w+)\s*::", code[path]):
                    yield from after_its_packages(homes.get(name, path))
                yield path

        return [each for path in files for each in after_its_packages(path)]

    def _libraries(self) -> tuple[str, ...]:
        """Those that the sources use for each other. `work` also means the first."""
        code = "\n".join(self._code.values()).lower()
        units = set(re.findall(r"\b(?:entity|package|context)\s+(\w+)\s+is\b", code))
        used = re.findall(r"\b(?:use|entity|context)\s+(\w+)\.(\w+)", code)
        names = [name for name, unit in used if unit in units and name not in _STANDARD_LIBRARIES]
        return tuple(dict.fromkeys(names)) or ("work",)


def _unique(paths: Sequence[Path]) -> list[Path]:
    return list(dict.fromkeys(paths))
