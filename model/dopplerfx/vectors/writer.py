"""Running the model over input words, to write a vector set or to check a stored one."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

from ..config import Config
from ..errors import DopplerfxError
from ..fixed import ARITHMETIC_REVISION
from ..fixed.core import Core
from ..fixed.framer import frame
from ..fixed.sites import SATURATIONS, by_signal
from ..methods import method_of
from ..words.streams import streams
from .hexfile import format_words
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
    core, layout = method_of(config).model(), streams(config)
    digests = {name: hashlib.sha256() for name in layout}
    counts = dict.fromkeys(layout, 0)
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        files = {name: stack.enter_context((folder / f"{name}.hex").open("wb")) for name in layout}
        for chunk in _run(core, inputs):
            for name, words in chunk.items():
                text = format_words(words, layout[name].digits)
                files[name].write(text)
                digests[name].update(text)
                counts[name] += len(words)
            if counts["result"] > MAX_SYMBOLS:
                raise DopplerfxError(f"a vector set holds at most {MAX_SYMBOLS:,} symbols")
    clipped = by_signal(core.sites, SATURATIONS, sum).items()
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
    for chunk in _run(method_of(vectors.config).model(), vectors.iter_words("input")):
        for name, words in stored.items():
            for old, new in zip(islice(words, len(chunk[name])), chunk[name], strict=False):
                if old != new and name not in drift:
                    drift[name] = mismatch(vectors.streams[name], done[name], old, new)
                done[name] += 1
    for words in stored.values():
        for _ in words:  # its length is checked at its end
            pass
    return sum(done.values()), [drift[name] for name in stored if name in drift]


def _run(core: Core, inputs: Iterable[int]) -> Iterator[dict[str, list[int]]]:
    """The words of every stream, some whole symbols at a time."""
    layout = streams(core.config)
    source = layout.pop("input")

    def run(words: list[int]) -> dict[str, list[int]]:
        wires = core.run(*frame(source, words))
        return {"input": words} | {name: s.pack(wires[name]) for name, s in layout.items()}

    words: list[int] = []
    for word in inputs:
        words.append(word)
        if len(words) >= _CHUNK_WORDS and word >> source.width:
            yield run(words)
            words = []
    if words:
        yield run(words)
