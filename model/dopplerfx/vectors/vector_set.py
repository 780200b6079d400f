"""Opening a vector set. Nothing is handed out until the manifest and every checksum agree."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..config import Config
from ..config.streams import streams
from ..errors import DopplerfxError
from ..fixed import ARITHMETIC_REVISION
from ..support.checks import check_int, check_version
from ..support.textfile import read_text
from ..words.stream import Stream
from .hexfile import UNKNOWN, read_words

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
MAX_SYMBOLS = 1_000_000
LONG = "long"  # the key under `source` that marks a long set


class VectorSet:
    """One run of the core from reset: `config`, `symbols`, and the words of each stream."""

    def __init__(self, folder: "str | os.PathLike[str]") -> None:
        self.folder = Path(folder)
        path = self.folder / MANIFEST
        text = read_text(path, 1 << 20)
        try:
            self.manifest: dict[str, Any] = json.loads(text)
            self._read_manifest()
        except DopplerfxError as error:
            raise DopplerfxError(f"{path}: {error}") from error
        except KeyError as error:
            raise DopplerfxError(f"{path} is damaged: it has no {error}") from error
        except (ValueError, TypeError, RecursionError) as error:
            raise DopplerfxError(f"{path} is damaged: {error}") from error
        for name in self.streams:
            if _sha256(self.path(name)) != self.manifest["streams"][name]["sha256"]:
                raise DopplerfxError(f"{self.path(name)} is damaged: its checksum has changed")

    def _read_manifest(self) -> None:
        manifest = self.manifest
        check_version("the vector set", manifest["format_version"], FORMAT_VERSION)
        self.revision = check_int("arithmetic_revision", manifest["arithmetic_revision"], 1, 2**31)
        self.symbols = check_int("symbols", manifest["symbols"], 1, MAX_SYMBOLS)
        self.config = Config.from_dict(manifest["config"])
        if manifest["config_sha256"] != config_digest(manifest["config"]):
            raise DopplerfxError("the configuration is not the one that the words were made for")
        self.streams = streams(self.config)
        for name, stream in self.streams.items():
            entry = manifest["streams"][name]
            words = check_int(f"the words of {name}", entry["words"], 1, 2**40)
            wrong_length = name != "input" and words != self.symbols * stream.beats
            if wrong_length or entry != stream_entry(stream, words, entry["sha256"]):
                raise DopplerfxError(f"the layout of {name} does not match the configuration")

    @property
    def name(self) -> str:
        return self.folder.resolve().name

    @property
    def is_long(self) -> bool:
        """Whether a slow simulator may leave it for an explicit request."""
        source = self.manifest.get("source")
        return isinstance(source, dict) and source.get(LONG) is True

    def path(self, stream: str) -> Path:
        return self.folder / f"{stream}.hex"

    def words(self, stream: str) -> list[int]:
        """Each is `tdata`, with `tlast` in the bit above it."""
        return list(self.iter_words(stream))

    def iter_words(self, stream: str) -> Iterator[int]:
        width, count, ends, word = self.streams[stream].width, 0, 0, 0
        for count, word in enumerate(read_words(self.path(stream)), 1):
            if word == UNKNOWN or word >> width > 1:
                raise DopplerfxError(
                    f"{self.path(stream)} is damaged: word {count} is not a {width + 1}-bit number"
                )
            ends += word >> width
            yield word
        wanted = self.manifest["streams"][stream]["words"]
        if (count, ends, word >> width) != (wanted, self.symbols, 1):
            raise DopplerfxError(
                f"{self.path(stream)} is damaged: it has {count} words in {ends} whole symbols, "
                f"not {wanted} in {self.symbols}"
            )

    def require(self, config: Config | None = None) -> None:
        """Refuse a set for other arithmetic, or for a core that `config` does not describe."""
        if self.revision != ARITHMETIC_REVISION:
            raise DopplerfxError(
                f"{self.folder} is for arithmetic revision {self.revision}, but this is revision "
                f"{ARITHMETIC_REVISION}; `dopplerfx vectors --check` shows what differs"
            )
        ours, theirs = _flat(self.config.to_dict()), _flat((config or self.config).to_dict())
        for key in ours | theirs:
            if key not in ("format_version", "lanes") and ours.get(key) != theirs.get(key):
                raise DopplerfxError(
                    f"{self.folder} was made for {key} = {ours.get(key, 'none')}, but the "
                    f"configuration has {theirs.get(key, 'none')}"
                )


def open_sets(folder: Path) -> list[VectorSet]:
    """The set in a folder, or all the sets below it."""
    if not folder.is_dir():
        raise DopplerfxError(f"{folder} is not a folder")
    # A folder with words but no manifest is a damaged set, not one to pass over.
    marks = [*folder.rglob(MANIFEST), *folder.rglob("input.hex")]
    folders = sorted({mark.parent for mark in marks})
    if not folders:
        raise DopplerfxError(f"{folder} holds no vector set: there is no {MANIFEST} in or below it")
    return [VectorSet(each) for each in folders]


def quick_sets(sets: Sequence[VectorSet]) -> list[VectorSet]:
    """Without the long ones, unless there are no others."""
    return [vectors for vectors in sets if not vectors.is_long] or list(sets)


def stream_entry(stream: Stream, words: int, sha256: str) -> dict[str, Any]:
    return {"file": f"{stream.name}.hex", "words": words, "sha256": sha256, **stream.layout()}


def config_digest(table: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(table, sort_keys=True).encode()).hexdigest()


def _sha256(path: Path) -> str:
    """Of the file with LF line ends, as it was written, even if Git has since made them CRLF."""
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                block += file.read(1) if block.endswith(b"\r") else b""
                digest.update(block.replace(b"\r\n", b"\n"))
    except OSError as error:
        raise DopplerfxError(f"cannot read {path}: {error.strerror}") from error
    return digest.hexdigest()


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= _flat(value, f"{key}.") if isinstance(value, Mapping) else {prefix + key: value}
    return flat
