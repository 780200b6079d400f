"""Sources that an editor saved with a byte order mark.

Vendors' compilers pass over the mark. Icarus passes over the whole file, and GHDL refuses it.
"""

import codecs
import hashlib
import os
import shutil
from pathlib import Path

from ..support.textfile import text_encoding

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def has_mark(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4).startswith(_MARKS)


def source_text(path: Path) -> str:
    data = path.read_bytes()
    return data.decode(text_encoding(data[:4]), errors="replace")


def plain_copy(path: Path, folder: Path, verilog: bool) -> Path:
    """Under its own name. In Verilog, a directive makes the messages name the original."""
    copy = folder / hashlib.sha256(bytes(path)).hexdigest()[:8] / path.name
    copy.parent.mkdir(parents=True, exist_ok=True)
    can_be_quoted = str(path).isprintable() and '"' not in str(path)
    directive = f'`line 1 "{path.as_posix()}" 0\n' * (verilog and can_be_quoted)
    copy.write_bytes((directive + source_text(path)).encode())
    return copy


def link_as(name: str, copy: Path, folder: Path) -> Path:
    """An include folder in which `name` is that copy, even if the name climbs with `..`."""
    includes = folder.joinpath("include", *["deeper"] * Path(name).parts.count(".."))
    if not Path(name).is_absolute():
        target = Path(os.path.normpath(includes / name))
        for each in (includes, target.parent):
            each.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(copy, target)
    return includes
