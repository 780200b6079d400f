"""Which format a file has. Its first bytes decide, and its name only where they cannot."""

import stat
from collections.abc import Sequence
from pathlib import Path

from ..errors import DopplerfxError
from ..support.textfile import text_encoding
from .iq import RAW_SUFFIXES
from .mat import mat_variables
from .matrix import Matrix
from .npy import npz_variables, read_npy
from .text import read_text_matrix
from .variables import read_variable

_MAGIC = {
    b"\x93NUMPY": "npy",
    b"PK\x03\x04": "npz",
    b"PK\x05\x06": "npz",
    b"MATLAB ": "mat",
    b"\x89HDF\r\n": "mat",
}
_FOREIGN = {
    b"\x1f\x8b\x08": "is compressed with gzip; unpack it",
    b"version https://git-lfs": "is a Git LFS pointer; fetch the data with `git lfs pull`",
    b"# Created by Octave": "is in Octave's text format; save it with `save -v7`",
    b"RIFF": "is a WAV file; convert it to SigMF",
    b"\xd0\xcf\x11\xe0": "is a spreadsheet; save it as CSV",
}


def file_kind(path: Path, raw: bool = False) -> str:
    """One of npy, npz, mat, text, sigmf and raw."""
    if not path.exists() and Path(f"{path}.sigmf-meta").exists():
        return "sigmf"
    if not stat.S_ISREG(path.stat().st_mode):
        what = "a folder" if path.is_dir() else "a pipe or a device, which can be read only once"
        raise DopplerfxError(f"{path} is {what}; name a file")
    with path.open("rb") as file:
        head = file.read(4096)
    if not head:
        raise DopplerfxError(f"{path} is empty")
    suffix = path.suffix.lower()
    if suffix == ".sigmf-data" and raw and not path.with_suffix(".sigmf-meta").exists():
        return "raw"
    if suffix.startswith(".sigmf") or path.with_suffix("").suffix == ".sigmf":
        return "sigmf"
    for magic, kind in _MAGIC.items():
        if head.startswith(magic):
            if raw:
                raise DopplerfxError(f"{path} is a .{kind} file, so --iq-type does not apply")
            return kind
    if raw or suffix in RAW_SUFFIXES:
        return "raw"
    for magic, advice in _FOREIGN.items():
        if head.startswith(magic):
            raise DopplerfxError(f"{path} {advice}")
    if suffix in (".npy", ".npz", ".mat"):
        return suffix[1:]
    text = head.decode(text_encoding(head), errors="replace")
    if any(character < "\t" or "\x0d" < character < "\x1a" for character in text):
        raise DopplerfxError(
            f"{path} is neither text, .npy, .npz, .mat nor SigMF; if it is raw, give --iq-type"
        )
    return "text"


def read_matrix(
    path: Path,
    variable: str | None,
    flag: str,
    layout: str | None = None,
    *,
    tones: bool = False,
    axes: Sequence[str] | None = None,
    drop_real: bool = False,
    level: str | None = None,
) -> Matrix:
    """`flag` is how the user chooses `variable`, `layout` is that of `Matrix.paired` and `axes`
    that of `Array.matrix`. `read_text_matrix` explains the rest."""
    kind = file_kind(path)
    if kind in ("sigmf", "raw"):
        raise DopplerfxError(f"{path} is raw or SigMF, where .npy, .npz, .mat or text is needed")
    if variable is not None and kind in ("npy", "text"):
        raise DopplerfxError(f"{path} has no named variables, so {flag} does not apply")
    if kind == "text":
        if axes:
            raise DopplerfxError(f"{path} is text, so --axes does not apply")
        return read_text_matrix(path, layout, tones, drop_real, level)
    if kind == "npy":
        matrix = read_npy(path).matrix(axes)
    else:
        recording = flag == "--variable"
        listed = npz_variables(path) if kind == "npz" else mat_variables(path, variable, recording)
        matrix = read_variable(str(path), listed, variable, flag, axes)
    return matrix.paired(layout) if layout else matrix
