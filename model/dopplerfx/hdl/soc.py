"""The AXI wrapper around a configured core, with its registers and its C driver."""

from collections.abc import Sequence
from typing import Any

from ..config import Config
from ..config.streams import streams
from ..fixed import ARITHMETIC_REVISION
from ..support.templates import templates
from ..vectors.vector_set import VectorSet, config_digest
from ..words.flags import FLAG_BITS, INVALID, flag_names
from .design import wrapper
from .names import check_c_prefix, ports_of
from .registers import read_registers

ADDRESS_BITS = 12  # one page of a processor's memory, in which no register appears twice
STREAM_BITS = 128  # a width that DMA engines take
THRESHOLDS = ("low", "high")


class AxiWrapper:
    """Of the core `name`. It knows the result's fields and the core's ports, but not the method."""

    def __init__(self, config: Config, name: str) -> None:
        check_c_prefix(name)
        self.name = name
        self.top = f"{name}_axi"
        self.values = {"name": name, "top": self.top, **_values(config)}
        self.description = self.render("registers.rdl")
        self.registers = read_registers(self.description)
        self.values["registers"] = self.registers

    def verilog(self) -> dict[str, str]:
        """The text of each module, by its file's name."""
        return {
            f"{self.top}_lite.v": self.render("lite.v"),
            f"{self.top}_registers.v": self.render("registers.v"),
            f"{self.top}.v": self.render("top.v"),
        }

    def software(self) -> dict[str, str]:
        """Likewise for the driver."""
        files = ("registers.h", "driver.h", "driver.c")
        return {f"{self.name}_{file}": self.render(file) for file in files}

    def render(self, template: str) -> str:
        return templates("dopplerfx.hdl").get_template(f"axi/{template}").render(self.values)


def _values(config: Config) -> dict[str, Any]:
    result = streams(config)["result"]
    formats = {"rx": config.formats.rx, "pilot": config.formats.pilot}
    formats |= {field.name: field.format for field in result.fields[:2]}  # the rest never change
    return {
        "config": config,
        "arithmetic_revision": ARITHMETIC_REVISION,
        "checksum": config_digest(config.to_dict())[:8],
        "method_tag": config.method[:4].ljust(4),
        "symbol_rate_millihertz": config.symbol_rate_millihertz,
        "formats": formats,
        "doppler": formats["doppler"],
        "input": streams(config)["input"],
        "result": result,
        "details": [field for field in result.fields if field.name not in ("doppler", "flags")],
        "flags": flag_names(2**FLAG_BITS - 1),
        "invalid_flags": flag_names(INVALID),
        "invalid_mask": int(INVALID),
        "thresholds": THRESHOLDS,
        "events": [f"{way}_{threshold}" for threshold in THRESHOLDS for way in ("rose", "fell")],
        "input_payload": [
            port
            for port in ports_of(wrapper(config, "top"))
            if port.name.startswith("s_axis_") and not port.name.endswith(("valid", "ready"))
        ],
        "address_bits": ADDRESS_BITS,
        "stream_bits": STREAM_BITS,
    }


def dividing_thresholds(sets: Sequence[VectorSet]) -> tuple[int, int]:
    """Two Doppler words that a third and two thirds of the valid results do not exceed."""
    results = (
        vectors.streams["result"].unpack(word)
        for vectors in sets
        for word in vectors.iter_words("result")
    )
    words = sorted(each["doppler"] for each in results if not each["flags"] & INVALID) or [0]
    return words[len(words) // 3], words[2 * len(words) // 3]
