"""The words on one stream of the core, and the fields that all methods share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .flags import FLAG_BITS
from .format import Format

FLAGS = Format(False, FLAG_BITS, 0)
RANK = Format(False, 4, 0)
LAG = Format(False, 8, 0)
SNR = Format(True, 16, 8)  # dB
_LIMB_BITS = 64


class Field(NamedTuple):
    name: str
    format: Format
    lsb: int


@dataclass(frozen=True)
class Stream:
    """A word is `tdata`, then any `tuser`, then `tlast`.

    `flags` is zero except on a symbol's last beat.
    """

    name: str
    beats: int  # a symbol
    fields: tuple[Field, ...]
    width: int  # of tdata and tuser
    user_bits: int = 0

    @property
    def data_bits(self) -> int:
        return self.width - self.user_bits

    def pack(self, values: Mapping[str, Any]) -> list[int]:
        """Words from an array for each field, with a value for each beat or for each symbol."""
        return [int.from_bytes(row, "big") for row in map(bytes, self.pack_bytes(values))]

    def pack_bytes(self, values: Mapping[str, Any]) -> NDArray[np.uint8]:
        """The same words as rows of bytes, the highest first."""
        symbols = len(values[self.fields[0].name])
        last = np.arange(self.beats) == self.beats - 1
        limbs = np.zeros((self.width // _LIMB_BITS + 1, symbols, self.beats), np.uint64)
        limbs[-1, :, -1] = 1 << self.width % _LIMB_BITS
        for name, form, lsb in self.fields if symbols else ():
            column = np.asarray(values[name]).reshape(symbols, -1)
            column = column * last if name == "flags" else column
            mask = (1 << min(form.word, _LIMB_BITS)) - 1
            bits = column.astype(np.uint64) & np.uint64(mask)
            limb, shift = divmod(lsb, _LIMB_BITS)
            limbs[limb] |= bits << np.uint64(shift)
            if shift and shift + form.word > _LIMB_BITS:
                limbs[limb + 1] |= bits >> np.uint64(_LIMB_BITS - shift)
        rows = np.ascontiguousarray(limbs[::-1].reshape(len(limbs), -1).T, ">u8")
        return rows.view(np.uint8)

    def unpack(self, word: int) -> dict[str, int]:
        values = {}
        for name, form, lsb in self.fields:
            raw = word >> lsb & (1 << form.word) - 1
            values[name] = raw - (1 << form.word) if raw > form.max else raw
        return values | {"tlast": word >> self.width}

    @property
    def digits(self) -> int:
        """Of a word in hexadecimal."""
        return self.width // 4 + 1

    def layout(self) -> dict[str, Any]:
        fields = {name: {"lsb": lsb, "format": str(form)} for name, form, lsb in self.fields}
        user = {"tuser_lsb": self.data_bits} if self.user_bits else {}
        return {"beats_per_symbol": self.beats, "tlast_bit": self.width, **user, "fields": fields}
