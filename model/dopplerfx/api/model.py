"""The bit-true model as callers see it: NumPy or fxpmath arrays in, every stage out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..config.streams import streams
from ..config.timed import TIME_BITS
from ..errors import DopplerfxError
from ..fixed.arith import Wide, Words
from ..fixed.core import Wires
from ..methods import model_of
from ..words.flags import Flag
from ..words.format import Format
from ..words.quantize import as_numbers, quantize, unit_pilots, whole_times
from .stages import Signal, Stages

_TRACED = ("z", "c", "coef", "a", "exponent", "work", "proj", "rsqrt", "q")
_REAL = ("exponent", "rsqrt")


class Model:
    """The core after a reset. Its state lasts between calls, so any chunking gives the same bits.

    With `trace=True` the stages also hold the inside of the trackers, at about 50 kB a symbol at
    the paper's size.
    """

    def __init__(self, config: Config | None = None, *, trace: bool = False) -> None:
        self.config = config or Config()
        self._trace = trace
        self._core: Any = model_of(self.config)
        self._clipped_inputs = {"rx": 0, "pilot": 0}

    def process(self, received: Any, known: Any = None, times: Any = None) -> Stages:
        """Take complex pilots `[symbols, pilots]` on a full scale of 1, and their known symbols.

        Without `known` they are LS estimates already. No gain is applied. A configuration with
        `lags` also takes `times`, each symbol's number.
        """
        if isinstance(received, np.ndarray) and received.dtype.kind in "iu":
            raise DopplerfxError("received holds integers; give raw words to process_words")
        f, values = self.config.formats, as_numbers("received", received)
        if values.ndim != 2 or values.shape[1] != self.config.pilots:
            raise DopplerfxError(
                f"received must be shaped [symbols, {self.config.pilots}], not {list(values.shape)}"
            )
        pilot, clipped = unit_pilots(len(values), self.config.pilots, f.pilot), 0
        if known is not None:
            pilot, clipped = quantize(_fitted(as_numbers("known", known), values.shape), f.pilot)
        self._clipped_inputs["pilot"] += clipped
        rx, clipped = quantize(values, f.rx)
        self._clipped_inputs["rx"] += clipped
        return self._run(rx, pilot, times)

    def process_words(self, received: Any, known: Any = None, times: Any = None) -> Stages:
        """As `process`, from integers shaped `[symbols, pilots, 2]` in `formats.rx` and `pilot`."""
        f, rx = self.config.formats, np.asarray(received)
        if rx.shape[1:] != (self.config.pilots, 2):
            raise DopplerfxError(
                f"received must be shaped [symbols, {self.config.pilots}, 2], not {list(rx.shape)}"
            )
        pilot = unit_pilots(len(rx), self.config.pilots, f.pilot)
        if known is not None:
            pilot = _words("known", _fitted(np.asarray(known), rx.shape), f.pilot)
        return self._run(_words("received", rx, f.rx), pilot, times)

    @property
    def saturations(self) -> dict[str, int]:
        """How many words of each signal have clipped so far."""
        return self._core.by_signal("saturations", sum) | self._clipped_inputs

    @property
    def peaks(self) -> dict[str, float]:
        """The largest magnitude so far, before saturation, of each signal that can clip inside."""
        peaks = self._core.by_signal("peak", max)
        names = ("h", "z", "c", "exponent", "work", "proj", "q", "diag", "mean")
        return {name: peaks[name] / 2 ** getattr(self.config.formats, name).frac for name in names}

    def _times(self, times: Any, symbols: int) -> Wide | None:
        """As the core's port has them. It is for the core to flag a repeated one."""
        if not self.config.lags:
            if times is not None:
                raise DopplerfxError("times need a configuration with lags")
            return None
        if times is None:
            raise DopplerfxError("the configuration has lags, so give times, each symbol's number")
        return whole_times("times", times, symbols) % 2**TIME_BITS

    def _run(self, rx: Words, pilot: Words, times: Any) -> Stages:
        time = self._times(times, len(rx))
        if not self._trace or len(rx) == 0:
            return Stages(self._signals(rx, pilot, self._core.run(rx, pilot, time=time)))
        steps = []
        for n, (y, x) in enumerate(zip(rx[:, None], pilot[:, None], strict=True)):
            wires = self._core.run(y, x, time=None if time is None else time[n : n + 1])
            held = bool(wires["result"]["flags"][0] & Flag.HELD)
            steps.append(self._signals(y, x, wires) | self._inside(held))
        return Stages({name: Signal.join([step[name] for step in steps]) for name in steps[0]})

    def _signals(self, rx: Words, pilot: Words, wires: Wires) -> dict[str, Signal]:
        f = self.config.formats
        signals = {
            "rx": Signal(f.rx, rx[:, 0], rx[:, 1]),
            "pilot": Signal(f.pilot, pilot[:, 0], pilot[:, 1]),
        }
        layout = streams(self.config)
        for stream, fields in wires.items():  # the last `flags` is the result's
            for name, form, _ in layout[stream].fields:
                if name.endswith("_re"):
                    signals[name[:-3]] = Signal(form, fields[name], fields[f"{name[:-3]}_im"])
                elif not name.endswith("_im"):
                    signals[name] = Signal(form, fields[name])
        return signals

    def _inside(self, held: bool) -> dict[str, Signal]:
        """The latest step, as [1, tracker, ...]; zeros if the symbol was held."""
        signals = {}
        for name in _TRACED:
            words = np.stack([getattr(s, name) for s in self._core.subspaces]) * (not held)
            if name in ("a", "exponent", "q"):
                words = words[:, self._core.history.state.bank]
            if name in ("a", "work", "q"):
                words = words.swapaxes(-1, -2)
            if name not in _REAL and name != "z":
                words = words.swapaxes(1, 2)  # stored by columns, shown as [row, column]
            parts = [words[None]] if name in _REAL else np.moveaxis(words[None], -1, 0)
            signals[name] = Signal(getattr(self.config.formats, name), *parts)
        return signals


def _fitted(known: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    if known.shape not in (shape, shape[1:]):
        raise DopplerfxError(
            f"known must be shaped {list(shape)} or {list(shape[1:])}, not {list(known.shape)}"
        )
    return np.broadcast_to(known, shape)


def _words(name: str, words: NDArray[Any], form: Format) -> Words:
    if words.dtype.kind not in "iu":
        raise DopplerfxError(f"{name} must hold integers, not {words.dtype}")
    outside = (words < form.min) | (words > form.max)
    if outside.any():
        where = np.argwhere(outside)[0].tolist()
        raise DopplerfxError(f"{name} has {words[tuple(where)]} at {where}, outside {form}")
    return words.swapaxes(1, 2).astype(np.int32, order="C")
