"""The words on every stream of the core: one description for the model, vectors and benches."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..config import Config
from ..config.timed import TIME_BITS
from ..methods import method_of
from .flags import FLAG_BITS
from .format import Format

FLAGS = Format(False, FLAG_BITS, 0)
RANK = Format(False, 4, 0)
LAG = Format(False, 8, 0)
SNR = Format(True, 16, 8)  # dB
TIME = Format(False, TIME_BITS, 0)  # a symbol's number
_RESULT_SLOTS = (32, 32, 8, 8, 8, 16)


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
        symbols = len(values[self.fields[0].name])
        last = np.arange(self.beats) == self.beats - 1
        words = [1 << self.width if end else 0 for end in last.tolist()] * symbols
        for name, form, lsb in self.fields if symbols else ():
            column = np.asarray(values[name]).reshape(symbols, -1)
            column = column * last if name == "flags" else column
            column = np.broadcast_to(column, (symbols, self.beats)).ravel().tolist()
            mask = (1 << form.word) - 1
            words = [w | (v & mask) << lsb for w, v in zip(words, column, strict=True)]
        return words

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


def _stream(
    name: str, beats: int, formats: dict[str, Format], slots: Iterable[int] | None = None
) -> Stream:
    """Fields from bit 0 up, back to back or each at the bottom of a slot."""
    fields, lsb = [], 0
    for (field, form), slot in zip(
        formats.items(), slots or [form.word for form in formats.values()], strict=True
    ):
        fields.append(Field(field, form, lsb))
        lsb += slot
    return Stream(name, beats, tuple(fields), lsb)


def streams(config: Config) -> dict[str, Stream]:
    """In the order of the data flow. The two at the core's ports are laid out in whole bytes."""
    f, pilots, rank = config.formats, config.pilots, config.max_rank
    method = method_of(config)
    second, second_format = method.second_result()
    report = {"rank": RANK, "flags": FLAGS, "lag": LAG, "snr": SNR}
    time = {"time": TIME} if method.takes_times else {}
    received = {"rx_re": f.rx, "rx_im": f.rx, "pilot_re": f.pilot, "pilot_im": f.pilot, **time}
    source = _stream("input", pilots, received, [-(-x.word // 8) * 8 for x in received.values()])
    chain = [
        replace(source, user_bits=TIME_BITS if time else 0),
        _stream("ls", pilots, {"h_re": f.h, "h_im": f.h, "flags": FLAGS, **time}),
        _stream("diag", rank, {"diag": f.diag, "flags": FLAGS}),
        _stream("modes", *method.modes_stream()),
        _stream("rank", 1, {"rank": RANK, "flags": FLAGS}),
        *(_stream(name, *words) for name, words in method.later_streams(report).items()),
        _stream(
            "result", 1, {"doppler": f.doppler, second: second_format, **report}, _RESULT_SLOTS
        ),
    ]
    return {stream.name: stream for stream in chain}
