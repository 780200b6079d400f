"""The JSON and CSV files of a study or an optimization."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import DopplerfxError
from ..fixed import ARITHMETIC_REVISION
from ..support.checks import check_version
from ..support.textfile import read_text
from ..version import __version__

FORMAT_VERSION = 1
KINDS = ("study", "optimize")
_MAX_BYTES = 1 << 29


def header(kind: str) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "dopplerfx_version": __version__,
        "arithmetic_revision": ARITHMETIC_REVISION,
    }


def open_result(path: "str | os.PathLike[str]") -> dict[str, Any]:
    """Read study.json or optimize.json, given the file or its folder."""
    path = Path(path)
    if path.is_dir():
        found = [file for kind in KINDS if (file := path / f"{kind}.json").is_file()]
        if len(found) != 1:
            raise DopplerfxError(f"{path} must hold either study.json or optimize.json")
        path = found[0]
    content = read_text(path, _MAX_BYTES)
    try:
        result = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise DopplerfxError(f"{path} is not valid JSON: {error}") from error
    if not isinstance(result, dict) or result.get("kind") not in KINDS:
        raise DopplerfxError(f"{path} is not the result of a study or an optimization")
    check_version(str(path), result.get("format_version"), FORMAT_VERSION)
    return result


def write_json(folder: Path, result: Mapping[str, Any]) -> None:
    content = json.dumps(result, indent=1, allow_nan=False)
    (folder / f"{result['kind']}.json").write_text(content + "\n", encoding="utf-8")
