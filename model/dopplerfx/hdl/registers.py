"""A SystemRDL description, reduced to what the templates of the register bank need."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..support.extras import from_extra
from ..support.scratch import scratch_folder

# The description's types of field, and how software may use each
ACCESS = {
    "constant": "constant",
    "status": "read",
    "setting": "read, write",
    "command": "write 1",
    "event": "read, write 1 to clear",
}
_ONLY_FIELD = "value"  # a field of this name goes by its register's name


class Part(NamedTuple):
    """The bits of a field that one write strobe covers, as Verilog selects them."""

    byte: int
    in_word: str
    in_field: str


@dataclass(frozen=True)
class Field:
    path: str  # `register.field`, or only `register`
    kind: str  # a key of ACCESS
    lsb: int
    width: int
    reset: int
    about: str
    tells_of_reads: bool

    @property
    def name(self) -> str:
        return self.path.replace(".", "_")

    @property
    def access(self) -> str:
        return ACCESS[self.kind]

    @property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << self.lsb

    @property
    def bits(self) -> str:
        return _span(self.lsb, self.lsb + self.width)

    @property
    def range(self) -> str:
        """For its declaration in Verilog."""
        return f"[{self.width - 1}:0] " if self.width > 1 else ""

    @property
    def parts(self) -> list[Part]:
        parts = []
        for byte in range(4):
            start, end = max(self.lsb, 8 * byte), min(self.lsb + self.width, 8 * byte + 8)
            if start < end:
                whole = end - start == self.width
                in_field = "" if whole else f"[{_span(start - self.lsb, end - self.lsb)}]"
                parts.append(Part(byte, f"[{_span(start, end)}]", in_field))
        return parts


@dataclass(frozen=True)
class Register:
    name: str
    offset: int  # in bytes
    fields: tuple[Field, ...]

    @property
    def constant(self) -> bool:
        return all(field.kind == "constant" for field in self.fields)

    @property
    def writable(self) -> bool:
        return any("write" in field.access for field in self.fields)

    @property
    def reset(self) -> int:
        return sum(field.reset << field.lsb for field in self.fields)


def read_registers(description: str) -> list[Register]:
    compiler = from_extra("soc", "systemrdl", "--bus needs systemrdl-compiler").RDLCompiler()
    with scratch_folder() as scratch:
        path = Path(scratch, "registers.rdl")
        path.write_text(description, encoding="utf-8")
        compiler.compile_file(str(path))
        return [
            Register(node.inst_name, node.address_offset, tuple(map(_field, node.fields())))
            for node in compiler.elaborate().top.registers()
        ]


def _field(node: Any) -> Field:
    register, reset = node.parent.inst_name, node.get_property("reset")
    return Field(
        path=register if node.inst_name == _ONLY_FIELD else f"{register}.{node.inst_name}",
        kind=str(node.orig_type_name),
        lsb=node.lsb,
        width=node.width,
        reset=reset if isinstance(reset, int) else 0,
        about=str(node.get_property("desc")),
        tells_of_reads=node.get_property("swacc"),
    )


def _span(start: int, end: int) -> str:
    return f"{end - 1}:{start}" if end - start > 1 else str(start)
