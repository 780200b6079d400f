"""Running the model over input words, to write a vector set or to check a stored one."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

from ..config import Config
from ..config.streams import streams
from ..errors import DopplerfxError
from ..fixed import ARITHMETIC_REVISION
from ..fixed.core import Core, Wires
from ..fixed.framer import frame
from ..methods import model_of
from .hexfile import format_rows, format_words
from .mismatch import mismatch
from .vector_set import (
    FORMAT_VERSION,
    MANIFEST,
    MAX_SYMBOLS,
    VectorSet,
    config_digest,
    stream_entry,
)

_CHUNK_WORDS = 1 << 15


def write_set(
    folder: Path, config: Config, inputs: Iterable[int], source: Mapping[str, Any]
) -> None:
    """`source` says where the input words came from; it goes into the manifest as it is."""
    core, layout = model_of(config), streams(config)
    digests = {name: hashlib.sha256() for name in layout}
    counts = dict.fromkeys(layout, 0)
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        files = {name: stack.enter_context((folder / f"{name}.hex").open("wb")) for name in layout}
        for words, wires in _run(core, inputs):
            for name, stream in layout.items():
                if name == "input":
                    text = format_words(words, stream.digits)
                else:
                    text = format_rows(stream.pack_bytes(wires[name]), stream.digits)
                files[name].write(text)
                digests[name].update(text)
                counts[name] += text.count(b"\n")
            if counts["result"] > MAX_SYMBOLS:
                raise DopplerfxError(f"a vector set holds at most {MAX_SYMBOLS:,} symbols")
    clipped = core.by_signal("saturations", sum).items()
    manifest = {
        "format_version": FORMAT_VERSION,
        "arithmetic_revision": ARITHMETIC_REVISION,
        "source": dict(source),
        "symbols": counts["result"],
        "saturations": {name: count for name, count in clipped if count},
        "config": config.to_dict(),
        "config_sha256": config_digest(config.to_dict()),
        "streams": {
            name: stream_entry(stream, counts[name], digests[name].hexdigest())
            for name, stream in layout.items()
        },
    }
    (folder / MANIFEST).write_bytes(f"{json.dumps(manifest, indent=2)}\n".encode())


def check_set(vectors: VectorSet) -> tuple[int, list[str]]:
    """Recompute from the stored input: the words compared, and each stream's first difference."""
    stored = {name: vectors.iter_words(name) for name in vectors.streams if name != "input"}
    done = dict.fromkeys(stored, 0)
    drift: dict[str, str] = {}
    for _, wires in _run(model_of(vectors.config), vectors.iter_words("input")):
        for name, words in stored.items():
            computed = vectors.streams[name].pack(wires[name])
            for old, new in zip(islice(words, len(computed)), computed, strict=False):
                if old != new and name not in drift:
                    drift[name] = mismatch(vectors.streams[name], done[name], old, new)
                done[name] += 1
    for words in stored.values():
        for _ in words:  # its length is checked at its end
            pass
    return sum(done.values()), [drift[name] for name in stored if name in drift]


def _run(core: Core, inputs: Iterable[int]) -> Iterator[tuple[list[int], Wires]]:
    """The input words and what the later streams carry, some whole symbols at a time."""
    source = streams(core.config)["input"]

    def run(words: list[int]) -> tuple[list[int], Wires]:
        return words, core.run(*frame(source, words))

    words: list[int] = []
    for word in inputs:
        words.append(word)
        if len(words) >= _CHUNK_WORDS and word >> source.width:
            yield run(words)
            words = []
    if words:
        yield run(words)
