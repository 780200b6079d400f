"""Raw and SigMF recordings, as one column of samples. Integers have full scale 1."""

import json
import tarfile
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from sigmf import sigmffile
from sigmf.hashing import calculate_sha512
from sigmf.sigmffile import SigMFFile, dtype_info

from ..errors import DopplerfxError
from ..support.checks import check_int, check_real
from ..support.textfile import read_text
from .matrix import Matrix, Spans, parsing
from .npy import read_values

MAX_META_BYTES = 1 << 26
CLOCK_ERROR = 1e-4  # between the sampling clock and the one that gave the time stamps
FINEST_STAMP = 1e-6  # seconds; further digits are often padding
RAW_SUFFIXES = {
    ".cf32": "cf32", ".fc32": "cf32", ".cfile": "cf32", ".cf64": "cf64", ".fc64": "cf64",
    ".ci16": "ci16", ".cs16": "ci16", ".sc16": "ci16", ".ci8": "ci8", ".cs8": "ci8", ".cu8": "cu8",
}  # fmt: skip
_PARTS = {"cf32": "<f4", "cf64": "<f8", "ci16": "<i2", "ci8": "i1", "cu8": "u1"}

_Captures = Sequence[dict[str, Any]]
_Dataset = tuple[Any, Path, int, int]  # metadata, and the data's file, first byte and size


def read_raw(path: Path, iq_type: str | None) -> Matrix:
    part = np.dtype(_PARTS[iq_type or RAW_SUFFIXES[path.suffix.lower()]])
    return _samples(str(path), path, part, [(0, path.stat().st_size)])


def read_sigmf(path: Path, rate: float | None) -> tuple[Matrix, float | None]:
    """The samples, and their rate unless `rate` overrides it.

    The package knows the names and types. The reads are ours, since its own round to single
    precision, skip only the first capture's header, and take no account of `core:offset`.
    """
    with parsing(path, "SigMF"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what matters is checked below, with a clearer message
        metadata, data, base, size = _unpack(path) if path.suffix == ".sigmf" else _pair(path)
        recording = SigMFFile(metadata=metadata)
        stated = recording.get_global_info()
        captures = sorted(recording.get_captures(), key=_start)
        datatype, channels = str(stated["core:datatype"]), stated.get("core:num_channels", 1)
        info = dtype_info(datatype)
        if not info["is_complex"] or channels != 1:
            raise DopplerfxError(
                f"{path} holds {channels!r} channel{'s' * (channels != 1)} of "
                f"{'complex' if info['is_complex'] else 'real-valued'} samples ({datatype!r}), but "
                "one channel of complex baseband IQ is needed, such as cf32_le or ci16_le"
            )
        part, starts = info["component_dtype"], _starts(stated, captures)
        trailer = stated.get("core:trailing_bytes", 0)
        extents = _extents(path, captures, [2 * part.itemsize * n for n in starts], trailer, size)
        samples = _samples(str(path), data, part, [(base + a, base + b) for a, b in extents])
        digest = stated.get("core:sha512")
        if digest and digest.lower() != calculate_sha512(filename=data, offset=base, size=size):
            raise DopplerfxError(f"{path} is cut off or changed: its data do not match core:sha512")
        if stated.get("core:sample_rate") is not None:
            own = check_real(f"core:sample_rate in {path}", stated["core:sample_rate"], 1.0, 1e11)
            rate = rate or own
        return replace(samples, warnings=tuple(_breaks(path, captures, starts, rate))), rate


def _unpack(path: Path) -> _Dataset:
    with tarfile.open(path, "r:") as archive:
        members = {member.name: member for member in archive if member.isfile()}
        stems = [name.removesuffix("-meta") for name in members if name.endswith(".sigmf-meta")]
        if len(stems) != 1 or f"{stems[0]}-data" not in members:
            raise DopplerfxError(f"{path} does not hold exactly one recording; unpack it, name one")
        meta, data = (members[f"{stems[0]}-{part}"] for part in ("meta", "data"))
    with path.open("rb") as file:
        file.seek(meta.offset_data)
        return (
            json.loads(file.read(min(meta.size, MAX_META_BYTES))),
            path,
            data.offset_data,
            data.size,
        )


def _pair(path: Path) -> _Dataset:
    if path.suffix == ".sigmf-collection":
        raise DopplerfxError(f"{path} is a SigMF collection; name one of its recordings")
    if path.with_suffix("").suffix == ".sigmf" and not path.suffix.startswith(".sigmf"):
        raise DopplerfxError(f"{path} is a compressed SigMF archive; unpack it")
    names = sigmffile.get_sigmf_filenames(path)
    if not names["meta_fn"].is_file():
        raise DopplerfxError(
            f"{names['meta_fn']} is missing; to read {path} as raw IQ, give --iq-type"
        )
    metadata = json.loads(read_text(names["meta_fn"], MAX_META_BYTES))
    data = sigmffile.get_dataset_filename_from_metadata(names["meta_fn"], metadata)
    if data is None:
        raise DopplerfxError(f"{path} has no samples: {names['data_fn']} is missing")
    return metadata, Path(data), 0, Path(data).stat().st_size


def _start(capture: dict[str, Any]) -> int:
    return int(capture.get("core:sample_start", 0))


def _starts(stated: dict[str, Any], captures: _Captures) -> list[int]:
    """Each capture's first sample in the data. Some programs count from 0 despite `core:offset`."""
    starts = [_start(capture) for capture in captures]
    offset = int(stated.get("core:offset", 0))
    return [start - offset for start in starts] if min(starts, default=0) >= offset else starts


def _extents(
    path: Path, captures: _Captures, sample_bytes: list[int], trailer: int, size: int
) -> list[tuple[int, int]]:
    """The byte ranges that hold samples. `sample_bytes` of them come before each capture."""
    headers = [capture.get("core:header_bytes", 0) for capture in captures]
    for count in (*headers, trailer):
        check_int(f"a count of header or trailing bytes in {path}", count, 0, size)
    extents, start, skipped = [], 0, 0
    for before, header in zip(sample_bytes, headers, strict=True):
        if header:
            extents.append((start, before + skipped))
            skipped += header
            start = before + skipped
    extents.append((start, size - trailer))
    if any(start > stop for start, stop in extents):
        raise DopplerfxError(f"{path} is cut off: its captures reach past its {size:,} bytes")
    return extents


def _breaks(
    path: Path, captures: _Captures, starts: list[int], rate: float | None
) -> Iterator[str]:
    """Warnings that the captures are not one stream. Each kind of gap is named once."""
    if len({capture["core:frequency"] for capture in captures if "core:frequency" in capture}) > 1:
        yield f"{path} was retuned while recording; its captures were read as one stream"

    # A capture without `core:global_index` has its `core:sample_start`, says the standard.
    indices = [capture.get("core:global_index", _start(capture)) for capture in captures]
    yield from _first_gap(path, "core:global_index", starts, indices, slack=0, drift=0)

    dated = [at for at, capture in enumerate(captures) if "core:datetime" in capture]
    if len(dated) < 2:
        return
    seconds = _seconds([captures[at]["core:datetime"] for at in dated])
    if rate is None or not np.isfinite(seconds).all():
        cause = "it is no ISO 8601 time" if rate else "the sample rate is unknown"
        yield f"{path}: core:datetime was not checked for gaps, as {cause}"
        return
    starts, slack = [starts[at] for at in dated], max(1, FINEST_STAMP * rate)
    yield from _first_gap(path, "core:datetime", starts, list(seconds * rate), slack, CLOCK_ERROR)


def _seconds(stamps: list[Any]) -> np.ndarray:
    """Since the first stamp; NaN if one cannot be read."""
    try:
        times = np.array([str(stamp).removesuffix("Z") for stamp in stamps], "datetime64[ns]")
    except ValueError:
        return np.array([np.nan])
    return (times - times[0]) / np.timedelta64(1, "s")


def _first_gap(
    path: Path, key: str, starts: list[int], stated: list[float], slack: float, drift: float
) -> list[str]:
    """`key` puts the captures at the `stated` samples, to within `slack` and a relative `drift`."""
    for start, held, passed in zip(starts[1:], np.diff(starts), np.diff(stated), strict=True):
        if abs(passed - held) > slack + drift * held:
            return [
                f"{path} lost samples between its captures: at sample {start}, {key} jumps by "
                f"{passed - held:,.0f} samples; the symbol timing is wrong from there on"
            ]
    return []


def _samples(name: str, path: Path, part: np.dtype, extents: list[tuple[int, int]]) -> Matrix:
    size = 2 * part.itemsize
    if any((stop - start) % size for start, stop in extents):
        raise DopplerfxError(
            f"{name} is cut off or of another type: it does not hold a whole number of "
            f"{size}-byte samples"
        )
    firsts = np.cumsum([0, *((stop - start) // size for start, stop in extents)]).tolist()
    if not firsts[-1]:
        raise DopplerfxError(f"{name} is empty: it holds no samples")
    full_scale = 1.0 if part.kind == "f" else 2.0 ** (8 * part.itemsize - 1)

    def read(spans: Spans) -> Iterator[np.ndarray]:
        with path.open("rb") as file:
            for start, stop in spans:
                pieces = []
                for at in range(bisect_right(firsts, start) - 1, bisect_left(firsts, stop)):
                    low, high = max(start, firsts[at]), min(stop, firsts[at + 1])
                    byte = extents[at][0] + (low - firsts[at]) * size
                    pieces.append(read_values(name, file, byte, 2 * (high - low), part))
                with np.errstate(invalid="ignore"):  # a signalling NaN, reported by the caller
                    parts = np.concatenate(pieces, dtype=np.float64) / full_scale
                if part.kind == "u":
                    parts -= 1
                yield parts.view(np.complex128)[:, None]

    return Matrix.streamed(name, (firsts[-1], 1), read)
