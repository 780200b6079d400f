"""A folder with one configured core that needs no Python."""

import re
import shutil
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from ..c_model import bench_files, c_files, state_bytes
from ..config import Config
from ..config.streams import streams
from ..cost.timing import longest_wait
from ..hardware.rtl import RTL
from ..support.templates import templates
from ..vectors.vector_set import MANIFEST, VectorSet, config_digest, quick_sets
from ..version import __version__
from ..words.flags import FLAG_BITS, flag_names
from .design import rtl_files, wrapper
from .names import check_name, renamed
from .soc import AxiWrapper, dividing_thresholds

_SYMBOLS_BEFORE_RESET = 3.5  # enough to have a symbol in each of the slow blocks


def default_name(config: Config) -> str:
    """Different for each configuration, so that two cores never clash."""
    return f"doppler_{config_digest(config.to_dict())[:6]}"


def check_export(config: Config, name: str, axi: bool) -> None:
    """Raise what `export` would for a bad name or a missing tool, before vectors are made."""
    _core_files(config, name)
    if axi:
        AxiWrapper(config, name)


def export(
    folder: Path, config: Config, name: str, sets: Sequence[VectorSet], axi: bool = False
) -> str:
    """Every module and macro gets `name` as its prefix. Returns the top module's name."""
    files = _core_files(config, name) | _c_model_files(config, name)
    bench, readme = "export_tb.v", "export.md"
    sets = sorted(sets, key=lambda vectors: vectors.is_long)
    symbols = _copy_sets(folder, config, sets)
    values: dict[str, Any] = {
        "name": name,
        "top": name,
        "version": __version__,
        "config": config,
        "input": streams(config)["input"],
        "result": streams(config)["result"],
        "streams": list(streams(config))[1:],
        "flags": flag_names(2**FLAG_BITS - 1),
        "sets": symbols,
        "long_sets": list(symbols)[len(quick_sets(sets)) :],
        "words_before_reset": _words_before_reset(sets[0]),
        "quiet": longest_wait(config),
        "state_bytes": state_bytes(config),
    }
    if axi:
        soc = AxiWrapper(config, name)
        files |= {f"rtl/{file}": text for file, text in soc.verilog().items()}
        files |= {f"sw/{file}": text for file, text in soc.software().items()}
        files[f"{name}.rdl"] = soc.description
        bench, readme = "axi/tb.v", "axi/README.md"
        values |= soc.values | {"bench_thresholds": dividing_thresholds(sets)}

    values["sources"] = [path for path in files if path.endswith(".v")]
    values["software"] = [path for path in files if path.startswith("sw/")]
    files["files.f"] = "".join(f"{line}\n" for line in ["+incdir+rtl", *values["sources"]])
    files["config.toml"] = config.to_toml()
    for path, template in (
        (f"tb/{name}_tb.v", bench),
        (f"{name}.core", "export.core"),
        ("Makefile", "export.mk"),
        ("README.md", readme),
    ):
        files[path] = templates("dopplerfx.hdl").get_template(template).render(values)
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    return str(values["top"])


def _core_files(config: Config, name: str) -> dict[str, str]:
    """The text of each file of the core, by its path in the export."""
    texts = {path.name: path.read_text("utf-8") for path in [*rtl_files(), RTL / "dfx_defs.vh"]}
    top = wrapper(config, "NAME")  # the name goes in last, as it may itself start with dfx_
    check_name(name, texts.values(), top)
    files = {f"rtl/{renamed(file, name)}": renamed(text, name) for file, text in texts.items()}
    files[f"rtl/{name}.v"] = renamed(top, name).replace("module NAME ", f"module {name} ")
    return files


def _c_model_files(config: Config, name: str) -> dict[str, str]:
    files = {renamed(path, name): renamed(text, name) for path, text in c_files(config).items()}
    files |= bench_files(config, name, longest_wait(config))
    return {f"c/{path}": text for path, text in files.items()}


def _copy_sets(folder: Path, config: Config, sets: Sequence[VectorSet]) -> dict[str, int]:
    """The symbols of each set, by its new name, which is safe in a path and in Verilog."""
    symbols = {}
    for index, vectors in enumerate(sets):
        vectors.require(config)
        name = f"{index}_{re.sub(r'[^A-Za-z0-9_.]', '_', vectors.name)[:60]}"
        place = folder / "vectors" / name
        place.mkdir(parents=True)
        for file in [vectors.folder / MANIFEST, *map(vectors.path, vectors.streams)]:
            shutil.copyfile(file, place / file.name)
        symbols[name] = vectors.symbols
    return symbols


def _words_before_reset(vectors: VectorSet) -> int:
    """How many input words of the set take the core to the middle of an early symbol."""
    symbols = min(_SYMBOLS_BEFORE_RESET, vectors.symbols - 0.5)
    words = islice(vectors.iter_words("input"), int(symbols * vectors.config.pilots))
    tlast = 1 << vectors.streams["input"].width
    return max((count for count, word in enumerate(words, 1) if not word & tlast), default=1)
