"""The bytes of one state, from the library's headers and without a C compiler."""

import ctypes
import re
from collections.abc import Collection, Iterator
from typing import Any

from ..config import Config
from .constants import numbers_of
from .files import LIBRARY

_HEADERS = ("dfx_streams.h", "dfx_state.h", "dfx_model.h")  # each uses only those before it
_STRUCT = re.compile(r"^(struct \w+) \{(.*?)\};", re.MULTILINE | re.DOTALL)
_MEMBER = re.compile(r"^ +((?:struct )?\w+) (\w+)((?:\[\w+\])*);", re.MULTILINE)


def state_bytes(config: Config) -> int:
    """Where an int64_t is aligned to 8 bytes. Where it is aligned to 4, there are a few less."""
    numbers = {f"DFX_{name}": value for name, value in numbers_of(config).items()}
    types: dict[str, Any] = {
        "int32_t": ctypes.c_int32,
        "uint32_t": ctypes.c_uint32,
        "int64_t": ctypes.c_int64,
    }
    text = "".join((LIBRARY / name).read_text(encoding="utf-8") for name in _HEADERS)
    for name, body in _STRUCT.findall("\n".join(_chosen_lines(text, numbers))):
        fields = []
        for type_name, member, lengths in _MEMBER.findall(body):
            kind = types[type_name]
            for length in re.findall(r"\w+", lengths):
                kind *= numbers.get(length) or int(length)
            fields.append((member, kind))
        types[name] = type(name, (ctypes.Structure,), {"_fields_": fields})
    return ctypes.sizeof(types["struct dfx_model"])


def _chosen_lines(text: str, defined: Collection[str]) -> Iterator[str]:
    """Those that the preprocessor keeps. The headers choose only with #ifdef and #ifndef."""
    conditions: list[bool] = []
    for line in text.splitlines():
        match line.split():
            case ["#ifdef", name]:
                conditions.append(name in defined)
            case ["#ifndef", name]:
                conditions.append(name not in defined)
            case ["#else"]:
                conditions[-1] = not conditions[-1]
            case ["#endif"]:
                conditions.pop()
            case _ if all(conditions):
                yield line
