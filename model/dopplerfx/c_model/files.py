"""The files of an export's folder `c`, by their paths there."""

from pathlib import Path

from ..config import Config
from ..config.streams import streams
from ..methods import method_of
from ..support.templates import templates
from ..words.quantize import NOMINAL_RMS
from .constants import example_values, header

LIBRARY = Path(__file__).resolve().parent / "library"

_SHARED = (
    "dfx_model.h", "dfx_streams.h", "dfx_state.h", "dfx_blocks.h", "dfx_arith.h", "dfx_vectors.h",
    "dfx_core.c", "dfx_ports.c", "dfx_tables.c", "dfx_ls.c", "dfx_update.c", "dfx_mdl.c",
)  # fmt: skip
_USES = ("examples", "dpi", "mex")


def c_files(config: Config) -> dict[str, str]:
    """All that is C. The names in it still start with dfx_."""
    names = (*_SHARED, *method_of(config).c_parts(config).files)
    paths = {name: LIBRARY / name for name in names}
    for folder in _USES:
        found = sorted((LIBRARY.parent / folder).glob("*.[ch]"))
        paths |= {f"{folder}/{path.name}": path for path in found}
    texts = {name: path.read_text(encoding="utf-8") for name, path in paths.items()}
    return texts | {"dfx_constants.h": header(config)}


def bench_files(config: Config, name: str, quiet: int) -> dict[str, str]:
    """The SystemVerilog and the MATLAB. The core may be silent for `quiet` cycles."""
    values = {
        "name": name,
        "config": config,
        "input": streams(config)["input"],
        "result": streams(config)["result"],
        "quiet": quiet,
        "nominal_rms": NOMINAL_RMS,
        **{key.lower(): value for key, value in example_values(config).items()},
    }
    sources = {
        f"dpi/{name}_dpi.sv": "package.sv",
        f"dpi/{name}_dpi_tb.sv": "bench.sv",
        f"mex/{name}_example.m": "example.m",
    }
    environment = templates("dopplerfx.c_model")
    return {path: environment.get_template(each).render(values) for path, each in sources.items()}
