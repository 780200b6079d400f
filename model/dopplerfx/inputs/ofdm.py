"""Time-domain samples cut into OFDM symbols, at the timing that the user gives."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import tee

import numpy as np

from ..errors import DopplerfxError
from .grid import BLOCK_VALUES, non_finite
from .matrix import Matrix, Spans


@dataclass(frozen=True, kw_only=True)
class Framing:
    """`samples` is one column. Of its symbols, the first and every `step`-th after it count."""

    samples: Matrix
    fft_size: int
    prefixes: tuple[int, ...]
    offset: int
    step: int
    sample_rate: float | None

    @cached_property
    def _ends(self) -> np.ndarray:
        return np.cumsum(np.add(self.prefixes, self.fft_size))

    @property
    def period_samples(self) -> float:
        return self.step * int(self._ends[-1]) / len(self.prefixes)

    @property
    def symbol_period(self) -> float | None:
        return self.period_samples / self.sample_rate if self.sample_rate else None

    @property
    def symbols(self) -> int:
        patterns, rest = divmod(max(0, self.samples.shape[0] - self.offset), int(self._ends[-1]))
        whole = patterns * len(self.prefixes) + int(np.count_nonzero(self._ends <= rest))
        return -(-whole // self.step)

    def time_chunks(self) -> Iterator[np.ndarray]:
        size = max(1, int(BLOCK_VALUES // self.period_samples))
        spans = ((at, min(at + size, self.symbols)) for at in range(0, self.symbols, size))
        return self._windows(spans, min(self.prefixes) + self.fft_size)

    def spectra(self) -> Matrix:
        """Every symbol's unitary FFT, with DC in column 0."""

        def read(spans: Spans) -> Iterator[np.ndarray]:
            cp = min(self.prefixes)
            for block in self._windows(spans, cp + self.fft_size):
                yield np.fft.fft(block[:, cp:], norm="ortho")

        spectra = Matrix.streamed(self.samples.name, (self.symbols, self.fft_size), read)
        return replace(spectra, warnings=self.samples.warnings)

    def _windows(self, spans: Spans, length: int) -> Iterator[np.ndarray]:
        """The last `length` samples of each symbol in each span."""
        size = max(1, int(BLOCK_VALUES // self.period_samples))
        pieces, ahead = tee(
            (self._starts(at, min(at + size, stop), length), at + size >= stop)
            for start, stop in spans
            for at in range(start, stop, size)
        )
        blocks = self.samples.read((int(at[0]), int(at[-1]) + length) for at, _ in ahead)
        rows = []
        for (starts, last), block in zip(pieces, blocks, strict=True):
            windows = np.lib.stride_tricks.sliding_window_view(block[:, 0], length)
            rows.append(windows[starts - starts[0]])
            if not np.isfinite(rows[-1]).all():
                row, column = np.argwhere(~np.isfinite(rows[-1]))[0]
                raise DopplerfxError(
                    f"{self.samples.name} has {non_finite(rows[-1][row, column])} at sample "
                    f"{starts[row] + column}, counting from 0"
                )
            if last:
                yield np.concatenate(rows, dtype=np.complex128)
                rows = []

    def _starts(self, start: int, stop: int, length: int) -> np.ndarray:
        pattern, place = np.divmod(np.arange(start, stop) * self.step, len(self.prefixes))
        return self.offset + pattern * self._ends[-1] + self._ends[place] - length
