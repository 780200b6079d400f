"""Every stream of a core: one description for the model, the vectors and the benches."""

from collections.abc import Iterable
from dataclasses import replace

from ..words.format import Format
from ..words.stream import FLAGS, LAG, RANK, SNR, Field, Stream
from .configuration import Config, facts_of
from .timed import TIME_BITS

TIME = Format(False, TIME_BITS, 0)  # a symbol's number
_RESULT_SLOTS = (32, 32, 8, 8, 8, 16)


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
    facts = facts_of(config)
    second, second_format = facts.second_result()
    report = {"rank": RANK, "flags": FLAGS, "lag": LAG, "snr": SNR}
    time = {"time": TIME} if facts.takes_times else {}
    received = {"rx_re": f.rx, "rx_im": f.rx, "pilot_re": f.pilot, "pilot_im": f.pilot, **time}
    source = _stream("input", pilots, received, [-(-x.word // 8) * 8 for x in received.values()])
    chain = [
        replace(source, user_bits=TIME_BITS if time else 0),
        _stream("ls", pilots, {"h_re": f.h, "h_im": f.h, "flags": FLAGS, **time}),
        *(_stream(name, *words) for name, words in facts.front_streams(FLAGS).items()),
        _stream("diag", rank, {"diag": f.diag, "flags": FLAGS}),
        _stream("modes", *facts.modes_stream()),
        _stream("rank", 1, {"rank": RANK, "flags": FLAGS}),
        *(_stream(name, *words) for name, words in facts.later_streams(report).items()),
        _stream(
            "result", 1, {"doppler": f.doppler, second: second_format, **report}, _RESULT_SLOTS
        ),
    ]
    return {stream.name: stream for stream in chain}
