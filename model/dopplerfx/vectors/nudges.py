"""Small random changes to a stimulus, by which the search closes in on a boundary."""

from dataclasses import replace

import numpy as np

from ..channel.fading import complex_normal
from ..config import Config
from .bands import Generator, intruder, range_clock
from .candidates import Candidate
from .suite import input_lsb

_KINDS = ("level", "gain", "turn", "glide", "ripple", "intruder", "noise", "word", "word")
_WHOLE_SHARE = 0.3  # of the nudges, which change every symbol
_TAIL_SHARE = 0.05  # which add symbols
_LONGEST_TAIL = 32
_FINEST = 1 / 16  # of an LSB. A smaller change would leave every word as it is.


def nudged(candidate: Candidate, config: Config, rng: Generator) -> Candidate:
    """A copy with one change of a random size, to all of its symbols or to its last ones."""
    if rng.random() < _TAIL_SHARE:
        return _with_faint_tail(candidate, rng)
    values, lsb = candidate.values.copy(), input_lsb(config)
    count = len(values) if rng.random() < _WHOLE_SHARE else int(len(values) ** rng.random())
    part, ramp = values[-count:], np.arange(1, count + 1)[:, None] / count
    rms = max(np.sqrt(np.mean(np.abs(part) ** 2)), lsb)
    size = rng.choice([-1, 1]) * (_FINEST * lsb / rms) ** rng.random()
    match rng.choice(_KINDS):
        case "level":  # fainter words bring a boundary nearer, and louder ones move finely
            values *= 2 ** rng.uniform(-2, 1)
        case "gain":
            part *= 2**size
        case "turn":
            part *= np.exp(2j * np.pi * size * ramp)
        case "glide":
            part *= np.exp(2j * np.pi * size * count**0.5 * ramp**2)
        case "ripple":
            part *= 1 + size * np.exp(2j * np.pi * (rng.random() + count ** rng.random() * ramp))
        case "intruder":
            path = values[rng.integers(len(values))]
            values += size * np.outer(intruder(range_clock(config, len(values)), rng), path)
        case "noise":
            part += size * rms * complex_normal(rng, *part.shape) * (part != 0)
        case _:
            pilot = rng.choice(np.flatnonzero(values.any(axis=0)) if values.any() else 1)
            part[0, pilot] += lsb * (rms / lsb) ** rng.random() * 1j ** rng.integers(4)
    return replace(candidate, values=values)


def _with_faint_tail(candidate: Candidate, rng: Generator) -> Candidate:
    """The state then stays near where it was, and each symbol is a new chance for a tie."""
    rows = rng.integers(len(candidate.values), size=rng.integers(1, _LONGEST_TAIL + 1))
    tail = candidate.values[rows] * 2 ** -rng.uniform(4, 12)
    return Candidate(
        np.concatenate([candidate.values, tail]),
        np.concatenate([candidate.known, candidate.known[rows]]),
    )
