"""Whether a recording runs on a core for even symbols, or on the one that takes their times."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..config import METHODS, Config, facts_of
from ..config.choose_lags import ROWS_TO_CHOOSE_BY, choose_lags
from ..config.pattern import EVERY_SYMBOL, Pattern
from ..config.timed import ROWS_BACK
from ..config.times import numbers_of
from ..errors import DopplerfxError
from ..inputs import Capture
from ..inputs.times import Times
from ..methods import METHODS_WITH_TIMES


class Spacing(NamedTuple):
    lags: tuple[int, ...] = ()  # of the core that takes times
    times: Times | None = None  # of the rows, if they are known
    step: int = 1  # symbol numbers from one row to the next, for the other core
    warnings: tuple[str, ...] = ()
    places: Times | None = None  # of the rows, among the silent ones that stand for missing rows

    def numbers(self, rows: Times) -> Times:
        return rows if self.times is None else self.times[rows]

    def fill(self, done: int, received: Any, known: Any) -> tuple[Any, Any, Any]:
        """The rows from `done` on, with silent ones before and between them, and where they are."""
        if self.places is None:
            return received, known, slice(None)
        start = self.places[done - 1] + 1 if done else 0
        places = self.places[done : done + len(received)] - start

        def spread(rows: Any, filler: complex) -> Any:
            filled = np.full((places[-1] + 1, *rows.shape[1:]), filler, complex)
            filled[places] = rows
            return filled

        return spread(received, 0), None if known is None else spread(known, 1), places

    def filled(self, chunks: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
        done = 0
        for received, known in chunks:
            yield self.fill(done, received, known)[:2]
            done += len(received)

    def symbols(self, rows: int) -> int:
        """That the core gets for all of them."""
        return rows if self.places is None else int(self.places[-1]) + 1


def with_silent_rows(times: Times, longest_gap: int) -> Spacing:
    """A longer gap starts the window again whatever its length, so it is cut short."""
    steps = np.diff(times)
    step = int(np.gcd.reduce(steps))
    places = np.concatenate([[0], np.cumsum(np.minimum(steps // step, longest_gap + 2))])
    return Spacing((), times, step, (), places)


def choose_spacing(capture: Capture, config: Config, method: str) -> Spacing:
    """A configuration's own lags stay. Otherwise uneven times choose them."""
    if config.lags:
        _require_times(method, "the configuration has lags, which are for uneven ones")
        return _as_configured(capture, config)
    times = np.arange(capture.symbols) if capture.times is None else capture.times
    steps, warnings = np.diff(times), []
    if len(steps) and steps.min() < steps.max():
        if method in METHODS and (gap := facts_of(config.replace(method=method)).longest_gap):
            return with_silent_rows(times, gap)
        row = int((steps != steps[0]).argmax()) + 1
        _require_times(method, f"the step between the times changes at row {row}, counting from 0")
    elif method in METHODS_WITH_TIMES and _comes_in_bursts(capture.heard):
        warnings.append(
            f"{np.count_nonzero(~capture.heard):,} of the {capture.symbols:,} symbols are all "
            "zero, so the others are taken as unevenly spaced"
        )
    else:
        return Spacing((), capture.times, int(steps[0]) if len(steps) else 1)
    heard = times[capture.heard] if capture.heard.any() else times
    return Spacing(choose_lags(heard[:ROWS_TO_CHOOSE_BY].tolist()), times, 1, tuple(warnings))


def _as_configured(capture: Capture, config: Config) -> Spacing:
    if capture.times is not None:
        return Spacing(config.lags, capture.times)
    pattern = Pattern.parse(config.pattern) if config.pattern else EVERY_SYMBOL
    assumed = f"no times were given, so the rows are taken to follow {pattern} from its start"
    return Spacing(config.lags, numbers_of(pattern, np.arange(capture.symbols)), 1, (assumed,))


def _comes_in_bursts(heard: np.ndarray) -> bool:
    """Silent symbols come so often that the history of the core for even symbols never fills."""
    silent = np.flatnonzero(np.concatenate([[True], ~heard, [True]]))
    longest_run = np.diff(silent).max() - 1
    return bool(longest_run <= ROWS_BACK < np.count_nonzero(heard) // 2)


def _require_times(method: str, why: str) -> None:
    if method not in METHODS_WITH_TIMES:
        raise DopplerfxError(
            f"the method {method} needs evenly spaced pilots, but {why}; use the method "
            f"{METHODS_WITH_TIMES[0]}, or for short gaps spectral with --guard, or keep an evenly "
            "spaced part, such as one row of each burst"
        )
