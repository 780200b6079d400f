"""Separate random streams for each part of a draw, so that changing one leaves the others."""

from collections.abc import Sequence

import numpy as np

from ..support.checks import check_int

Seed = int | Sequence[int]


def generators(seed: Seed) -> list[np.random.Generator]:
    """For the fading, the noise and the data."""
    return _root(seed).spawn(3)


def schedule_generator(seed: Seed) -> np.random.Generator:
    return _root(seed).spawn(4)[-1]


def receiver_generator(seed: Seed) -> np.random.Generator:
    return _root(seed).spawn(5)[-1]


def _root(seed: Seed) -> np.random.Generator:
    words = [check_int("seed", word, 0, 2**128) for word in np.array(seed, object, ndmin=1)]
    # NumPy pads a seed with zeros, so without the length [7] and [7, 0] would draw alike.
    return np.random.default_rng([len(words), *words])
