"""The user's cache folder, which several runs may share."""

import hashlib
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs


def cache_root() -> Path:
    return Path(platformdirs.user_cache_dir("dopplerfx"))


def digest_of(sources: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Another name to write to, so that no other run reads half of the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4()}.partial")
    yield partial
    partial.replace(path)
