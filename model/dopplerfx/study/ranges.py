"""The layout of the page's histograms. They share one axis, with the highest bit at the left."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..words.format import Format
from .histogram import kind_of

Row = Mapping[str, Any]

BIT_WIDTH = 8  # pixels
HEIGHT = 26
_LEAST_HEIGHT = 3  # so that one value in a million still shows
_TICK_BITS = 8
_SHOWN_BELOW = 8  # bits under a format's last; the lowest bar also holds all that is smaller


class Bar(NamedTuple):
    x: int
    height: int
    kind: str
    label: str


class Chart(NamedTuple):
    """One signal: the place of its format, of its bars, and of the mark at its peak."""

    format_x: int
    format_width: int
    bars: list[Bar]
    peak_x: int | None
    peak_kind: str


class Ranges:
    width: int
    ticks: list[tuple[int, int]]  # the place and the bit
    charts: dict[str, Chart]

    def __init__(self, signals: Sequence[Row], histograms: Sequence[Row]) -> None:
        counts = {row["signal"]: row for row in histograms}
        rows = [row for row in signals if row["signal"] in counts]
        forms = {
            row["signal"]: Format.parse(row.get("stored_format", row["format"])) for row in rows
        }
        tops = [form.integer for form in forms.values()]
        tops += [int(bit) for row in histograms for bit in row["bits"]]
        tops += [_bit_of(row["peak"]) for row in rows if row["peak"]]
        self._top = max(tops, default=0) + 1
        bottom = min((-form.frac for form in forms.values()), default=0) - _SHOWN_BELOW
        self.width = self._x(bottom - 1)
        self.ticks = [
            (self._x(bit) + BIT_WIDTH // 2, bit)
            for bit in range(bottom + 2, self._top - 1)
            if bit % _TICK_BITS == 0
        ]
        self.charts = {
            row["signal"]: self._chart(row, forms[row["signal"]], counts[row["signal"]])
            for row in rows
        }

    def _x(self, bit: int) -> int:
        """The left edge of a bit's bar."""
        return (self._top - bit) * BIT_WIDTH

    def _chart(self, row: Row, form: Format, histogram: Row) -> Chart:
        lowest, counts = -form.frac - _SHOWN_BELOW, dict[int, int]()
        for text, count in histogram["bits"].items():
            bit = max(int(text), lowest)
            counts[bit] = counts.get(bit, 0) + count
        total, bars = sum(counts.values()) + histogram["zeros"], []
        for bit, count in counts.items():
            height = max(round(HEIGHT * math.sqrt(count / max(counts.values()))), _LEAST_HEIGHT)
            span = f"under 2^{bit + 1}" if bit == lowest else f"2^{bit} to 2^{bit + 1}"
            if bit >= form.integer:
                span = f"2^{bit} or more"
            label = f"{span}: {count:,} of {total:,} values"
            bars.append(Bar(self._x(bit), height, kind_of(bit, form), label))
        # The peak is watched in more symbols than the histogram samples.
        peak = _bit_of(row["peak"]) if row["peak"] else lowest
        peak = max(peak, form.integer) if row["saturations"] else min(peak, form.integer - 1)
        return Chart(
            format_x=self._x(form.integer - 1),
            format_width=(form.integer + form.frac) * BIT_WIDTH,
            bars=bars,
            peak_x=self._x(peak) + BIT_WIDTH // 2 if row["peak"] or row["saturations"] else None,
            peak_kind="overflow" if row["saturations"] else "peak",
        )


def _bit_of(magnitude: float) -> int:
    return math.frexp(magnitude)[1] - 1
