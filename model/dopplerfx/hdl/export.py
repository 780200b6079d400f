"""A folder with one configured core that needs no Python."""

import re
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from .. import __version__
from ..config import Config
from ..errors import DopplerfxError
from ..vectors.vector_set import MANIFEST, VectorSet, config_digest
from ..words.flags import FLAG_BITS, flag_names
from ..words.streams import streams
from . import tools
from .design import RTL, TEMPLATES, check_module_name, rtl_files, wrapper
from .simulator import RANDOM_START, Design, build_verilator
from .timing import longest_wait

# Short words that a user might pick, and that no tool would take as a module's name
_RESERVED = re.compile(
    "always|and|assign|begin|bit|buf|byte|case|cell|class|config|default|design|edge|else|end|"
    "event|for|force|function|generate|if|initial|input|instance|int|integer|interface|library|"
    "logic|module|not|or|output|parameter|real|reg|signed|table|task|time|type|use|wait|while|wire"
)


def default_name(config: Config) -> str:
    """Different for each configuration, so that two cores never clash."""
    return f"doppler_{config_digest(config.to_dict())[:6]}"


def export(folder: Path, config: Config, name: str, sets: Sequence[VectorSet]) -> None:
    """Every module and macro gets `name` as its prefix."""
    if _RESERVED.fullmatch(check_module_name(name)):
        raise DopplerfxError(f"{name!r} is a Verilog keyword; choose another name")

    def renamed(text: str) -> str:
        prefixes = {"dfx_": f"{name}_", "DFX_": f"{name.upper()}_"}
        return re.sub(r"\b(dfx|DFX)_", lambda match: prefixes[match[0]], text)

    sources = {f"rtl/{renamed(p.name)}": renamed(p.read_text("utf-8")) for p in rtl_files()}
    top = renamed(wrapper(config, "NAME")).replace("module NAME ", f"module {name} ")
    sources[f"rtl/{name}.v"] = top

    places: list[tuple[str, int]] = []
    for vectors in sets:
        vectors.require(config)
        place = f"vectors/{len(places)}_{re.sub(r'[^A-Za-z0-9_.]', '_', vectors.name)[:60]}"
        (folder / place).mkdir(parents=True)
        for file in [vectors.folder / MANIFEST, *map(vectors.path, vectors.streams)]:
            shutil.copyfile(file, folder / place / file.name)
        places.append((place, vectors.symbols))

    values = _template_values(config, name, list(sources), places)
    files = sources | {
        f"rtl/{name}_defs.vh": renamed((RTL / "dfx_defs.vh").read_text("utf-8")),
        "files.f": "".join(f"{line}\n" for line in ["+incdir+rtl", *sources]),
        "config.toml": config.to_toml(),
    }
    for path, template in (
        (f"tb/{name}_tb.v", "export_tb.v"),
        (f"{name}.core", "export.core"),
        ("Makefile", "export.mk"),
        ("README.md", "export.md"),
    ):
        text = (TEMPLATES / template).read_text("utf-8")
        files[path] = re.sub(r"@([A-Z_]+)@", lambda match: str(values[match[1]]), text)
    for path, text in files.items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")


def _template_values(
    config: Config, name: str, sources: list[str], places: list[tuple[str, int]]
) -> dict[str, object]:
    ports = {"s_axis_tdata": streams(config)["input"], "m_axis_tdata": streams(config)["result"]}
    cases = [
        f"      {i}: begin\n"
        f'        inputs = $fopen("{place}/input.hex", "r");\n'
        f'        results = $fopen("{place}/result.hex", "r");\n'
        f"        symbols = {symbols};\n"
        "      end"
        for i, (place, symbols) in enumerate(places)
    ]
    hex_files = [f"{place}/{stream}.hex" for place, _ in places for stream in ("input", "result")]
    fields = [
        f"| `{port}` | `{field}` | {lsb + form.word - 1}:{lsb} | `{form}` |"
        for port, stream in ports.items()
        for field, form, lsb in stream.fields
    ]
    return {
        "NAME": name,
        "VERSION": __version__,
        "METHOD": config.method,
        "PILOTS": config.pilots,
        "IN_BITS": ports["s_axis_tdata"].width,
        "OUT_BITS": ports["m_axis_tdata"].width,
        "QUIET": longest_wait(config),
        "SET_COUNT": len(places),
        "SETS": "\n".join(cases),
        "RTL_FILES": "\n".join(f"      - {path}" for path in sources),
        "VECTOR_FILES": "\n".join(
            f"      - {p}: {{file_type: user, copyto: {p}}}" for p in hex_files
        ),
        "FIELDS": "\n".join(fields),
        "FLAGS": ", ".join(f"`{flag}`" for flag in flag_names(2**FLAG_BITS - 1)),
    }


def verilate_bench(folder: Path, name: str, optimise: str = "-O2") -> Callable[[], str]:
    """Build an exported bench in Verilator; the result runs it, and raises unless it passes."""
    design = Design(
        (folder / f"tb/{name}_tb.v", *rtl_files(folder / "rtl")), f"{name}_tb", (folder / "rtl",)
    )
    build_verilator(design, folder, ["--main", "--timing", "-O3"], optimise)

    def run() -> str:
        said = tools.run([folder / "obj/sim", *RANDOM_START], folder, "on the exported bench")
        verdicts = re.findall(r"^(?:PASS|FAIL).*", said, re.MULTILINE)
        if not verdicts or not verdicts[0].startswith("PASS"):
            raise DopplerfxError(f"the exported bench did not pass: {' '.join(said.split())}")
        return verdicts[0]

    return run
