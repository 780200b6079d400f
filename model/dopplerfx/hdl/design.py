"""The RTL's files, and the wrapper that sets a block's parameters."""

import re
from pathlib import Path

from ..config import ROUNDING_MODES, Config, facts_of
from ..config.streams import streams
from ..config.widths import TABLE_GUARD_BITS
from ..errors import DopplerfxError
from ..fixed.tables import inverse_j0_table, log_table, rsqrt_table
from ..hardware.rtl import RTL, table_text
from ..methods import hardware_of

TEMPLATES = Path(__file__).resolve().parent / "templates"
HANDSHAKE = ("tdata", "tlast", "tvalid", "tready")


def blocks_of(config: Config) -> list[str]:
    return [*facts_of(config).blocks, "core"]


def rtl_files(folder: Path = RTL) -> list[Path]:
    return sorted(folder.glob("*.v"))


def check_module_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,99}", name):
        raise DopplerfxError(f"{name!r} is not a Verilog module name: use letters, digits and _")
    return name


def parameters(config: Config) -> dict[str, str]:
    """Every parameter that some module takes for this method, as Verilog text."""
    f = config.formats
    numbers = {
        "SCALE_BY_LAG": int(facts_of(config).chooses_lag),
        "PILOTS": config.pilots,
        "MAX_RANK": config.max_rank,
        "LANES": config.lanes,
        "BETA": config.beta,
        "ALPHA": config.alpha_word,
        "GAIN_SHIFT": config.gain_shift,
        "MEAN_SHIFT": config.mean_shift,
        "LOADING_SHIFT": config.loading_shift,
        "MEMORY": config.memory,
        "WARMUP": config.warmup_updates,
        "ROUNDING": ROUNDING_MODES.index(config.rounding),
    }
    for name, form in f.items():
        if f"formats.{name}" not in config.foreign_settings:
            numbers |= {f"{name.upper()}_WORD": form.word, f"{name.upper()}_FRAC": form.frac}
    texts = hardware_of(config).parameters()
    for name, table, word in (
        ("RSQRT", rsqrt_table(config), f.rsqrt.word),
        ("LOG", log_table(config), f.log.frac + 1),
        ("J0", inverse_j0_table(config), f.doppler.word),
    ):
        if name.lower() not in facts_of(config).tables:
            continue
        rows = table.rows.tolist()
        slope_bits = max(2, *(max(slope, ~slope).bit_length() + 1 for _, slope in rows))
        numbers |= {
            f"{name}_INDEX_BITS": table.index_bits,
            f"{name}_STEP_BITS": table.step_bits,
            f"{name}_SLOPE_BITS": slope_bits,
        }
        texts[f"{name}_TABLE"] = table_text(rows, slope_bits, word + TABLE_GUARD_BITS + 1)
    return {name: str(value) for name, value in numbers.items()} | texts


def wrapper(config: Config, name: str, block: str = "core", tuser: bool = True) -> str:
    """A module without parameters around the block's module, whose instance is named `block`.

    Without `tuser`, those bits stay on top of `tdata`, as the block has them.
    """
    wrapped = facts_of(config).block(block)
    module = facts_of(config).module(block)
    source = (RTL / f"{module}.v").read_text(encoding="utf-8")
    values, layout = parameters(config), streams(config)
    declared = re.findall(r"^ +parameter (?:\[.*\] )?(\w+) =", source, re.MULTILINE)
    # The core also has the parameters of the other methods, which keep their defaults.
    settings = [f".{key}({values[key]})" for key in declared if key in values]
    ports = ["input wire clk", "input wire rst"]
    wired = {"clk": "clk", "rst": "rst"}
    for streams_of, forth, back in (
        (wrapped.inputs, "input", "output"),
        (wrapped.outputs, "output", "input"),
    ):
        for port, stream in streams_of.items():
            user_bits = layout[stream].user_bits if tuser else 0
            ports.append(f"{forth} wire [{layout[stream].width - user_bits - 1}:0] {port}_tdata")
            wired |= {f"{port}_{pin}": f"{port}_{pin}" for pin in HANDSHAKE}
            if user_bits:
                ports.append(f"{forth} wire [{user_bits - 1}:0] {port}_tuser")
                wired[f"{port}_tdata"] = f"{{{port}_tuser, {port}_tdata}}"
            ports += [
                f"{forth} wire {port}_tlast",
                f"{forth} wire {port}_tvalid",
                f"{back} wire {port}_tready",
            ]
    connections = [f".{pin}({wire})" for pin, wire in wired.items()]
    return (
        f"// {module} for `{config.method}` with {config.pilots} pilots. Made by dopplerfx from "
        "one configuration;\n// the parameters and tables belong together.\n"
        "`timescale 1ns / 1ps\n`default_nettype none\n\n"
        f"module {check_module_name(name)} (\n{_list(ports, 4)}\n);\n"
        f"  {module} #(\n{_list(settings, 6)}\n  ) block (\n{_list(connections, 6)}\n  );\n"
        "endmodule\n\n`default_nettype wire\n"
    )


def _list(items: list[str], indent: int) -> str:
    return ",\n".join(" " * indent + item for item in items)
