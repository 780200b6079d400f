"""Time-domain recordings, raw or SigMF, as one column of samples. Integers have full scale 1."""

import json
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import DopplerfxError
from ..settings import check_int, check_real, read_text
from .matrix import Matrix, Spans, parsing
from .npy import read_values

MAX_META_BYTES = 1 << 26
RAW_SUFFIXES = {
    ".cf32": "cf32", ".fc32": "cf32", ".cfile": "cf32", ".cf64": "cf64", ".fc64": "cf64",
    ".ci16": "ci16", ".cs16": "ci16", ".sc16": "ci16", ".ci8": "ci8", ".cs8": "ci8", ".cu8": "cu8",
}  # fmt: skip
_PARTS = {"cf32": "<f4", "cf64": "<f8", "ci16": "<i2", "ci8": "i1", "cu8": "u1"}


def read_raw(path: Path, iq_type: str | None) -> Matrix:
    part = np.dtype(_PARTS[iq_type or RAW_SUFFIXES[path.suffix.lower()]])
    return _samples(str(path), path, part, [(0, path.stat().st_size)])


def read_sigmf(path: Path) -> tuple[Matrix, float | None]:
    """The samples and their rate.

    The package finds the data, checks the hash and knows the layout. The reads are ours, since its
    own round to single precision and skip only the first capture's header.
    """
    from sigmf.sigmffile import dtype_info

    with parsing(path, "SigMF"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what matters is checked below, with a clearer message
        recording = _recording(path)
        stated, captures = recording.get_global_info(), recording.get_captures()
        datatype, channels = str(stated["core:datatype"]), stated.get("core:num_channels", 1)
        info = dtype_info(datatype)
        if not info["is_complex"] or channels != 1:
            raise DopplerfxError(
                f"{path} holds {channels!r} channel{'s' * (channels != 1)} of "
                f"{'complex' if info['is_complex'] else 'real-valued'} samples ({datatype!r}), but "
                "one channel of complex baseband IQ is needed, such as cf32_le or ci16_le"
            )
        data = Path(recording.data_file)
        samples = _samples(str(path), data, info["component_dtype"], _extents(path, recording))
        if "core:sha512" in stated:
            _check_hash(path, recording)
        rate = stated.get("core:sample_rate")
        if rate is not None:
            rate = check_real(f"core:sample_rate in {path}", rate, 1.0, 1e11)
        return replace(samples, warnings=tuple(_breaks(path, captures))), rate


def _recording(path: Path) -> Any:
    from sigmf import SigMFFile, sigmffile

    if path.suffix == ".sigmf":
        return sigmffile.fromarchive(path, skip_checksum=True)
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
    recording = SigMFFile(metadata=metadata)
    recording.data_file = data  # `set_data_file` would map it, and fail on a file that is cut off
    recording.data_offset, recording.data_size_bytes = 0, None
    return recording


def _extents(path: Path, recording: Any) -> list[tuple[int, int]]:
    """The byte ranges of the data file that hold samples."""
    size = recording.data_size_bytes or Path(recording.data_file).stat().st_size
    captures = recording.get_captures()
    headers = [capture.get("core:header_bytes", 0) for capture in captures] or [0]
    trailer = recording.get_global_field("core:trailing_bytes", 0)
    for count in (*headers, trailer):
        check_int(f"a count of header or trailing bytes in {path}", count, 0, size)
    extents = [(headers[0], size - trailer)]
    if any(headers[1:]):
        extents = [recording.get_capture_byte_boundaries(at) for at in range(len(captures))]
        extents[-1] = (extents[-1][0], size - trailer)
    if any(not 0 <= start <= stop <= size for start, stop in extents):
        raise DopplerfxError(f"{path} is cut off: its captures reach past its {size:,} bytes")
    base = recording.data_offset if recording.data_size_bytes else 0
    return [(base + start, base + stop) for start, stop in extents]


def _check_hash(path: Path, recording: Any) -> None:
    from sigmf.error import SigMFFileError

    try:
        recording.calculate_hash()
    except SigMFFileError as error:
        raise DopplerfxError(
            f"{path} is cut off or changed: its data do not match core:sha512"
        ) from error


def _breaks(path: Path, captures: Sequence[dict[str, Any]]) -> Iterator[str]:
    if len({capture["core:frequency"] for capture in captures if "core:frequency" in capture}) > 1:
        yield f"{path} was retuned while recording; its captures were read as one stream"
    lost = {
        capture["core:global_index"] - capture["core:sample_start"]
        for capture in captures
        if "core:global_index" in capture
    }
    if len(lost) > 1:
        yield f"{path} lost samples between its captures; the symbol timing is wrong from there on"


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
